"""Everything the library raises or warns of."""


class SboSatError(Exception):
    """The root of the library's errors."""


class InputError(SboSatError, ValueError):
    """A model, file or argument is wrong. The message names the place and the cause."""


class LimitError(SboSatError):
    """A limit of time, size or memory was reached before the work was done."""


class CheckError(SboSatError):
    """An answer failed an independent check. This is a bug in sbo-sat or in a solver."""


class CertificateError(SboSatError):
    """A certificate does not prove its claim. The message names the step that fails."""


class ModelWarning(UserWarning):
    """A file was read or written, but part of it was ignored, assumed or lost; or an answer is of no use."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C was pressed. This is a `KeyboardInterrupt`, so it still ends a caller's own loop.

    Attributes:
        result: The best answer known.
    """

    def __init__(self, result: object) -> None:
        super().__init__()
        self.result = result
