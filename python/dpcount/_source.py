"""Where a text comes from, and what is doubtful in it."""

import logging
import os
from collections.abc import Iterable
from typing import IO, TypeAlias

Source: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes]
"""A path, or an open file such as an `io.StringIO`. It may be compressed."""

_LOGGER = logging.getLogger("dpcount")
_LOGGER.addHandler(logging.NullHandler())


def native_source(source: Source) -> str | tuple[bytes, str]:
    """A path, or else the content and a name."""
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    if not hasattr(source, "read"):
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
    return of_content(source.read(), str(getattr(source, "name", "<stream>")))


def of_content(content: str | bytes, name: str) -> tuple[bytes, str]:
    """A text that is in no file."""
    return (content.encode(errors="replace") if isinstance(content, str) else content), name


def logged(warnings: Iterable[str]) -> tuple[str, ...]:
    """The warnings. A program that has set up logging gets them there too."""
    warnings = tuple(warnings)
    for warning in warnings:
        _LOGGER.warning("%s", warning)
    return warnings
