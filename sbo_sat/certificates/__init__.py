"""Proofs of answers. `checker` reads them and stands alone; the rest writes them and need not be trusted."""
