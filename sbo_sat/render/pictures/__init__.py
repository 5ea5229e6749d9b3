"""Plants and structures as DOT, SVG and TikZ."""
