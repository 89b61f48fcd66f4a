"""The package's exceptions. A file that cannot be opened raises the usual `OSError`."""


class Error(Exception):
    """The base of all the package's exceptions."""


class InputError(Error, ValueError):
    """A file is malformed, ambiguous or past a stated limit.

    Attributes:
        file: Its name.
        line: The line at fault, from 1, where one line is.
        message: The cause and, where there is one, the remedy.
    """

    def __init__(self, file: str, line: int | None, message: str) -> None:
        super().__init__(file, line, message)
        self.file = file
        self.line = line
        self.message = message

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.message}"


class InvalidError(Error, ValueError):
    """A problem, plan, network or number makes no sense, or does not allow the question."""


class OptionsError(Error, ValueError):
    """A keyword is out of range, or contradicts another."""


class StoppedError(Error):
    """The work ended without an answer."""


class TimeLimitError(StoppedError, TimeoutError):
    """The `timeout` passed."""


class MemoryLimitError(StoppedError, MemoryError):
    """The next step would not fit in `memory`, or the system has no more."""


class CancelledError(StoppedError):
    """The `cancel` event was set."""


class InternalError(Error):
    """A fault in dpcount itself."""
