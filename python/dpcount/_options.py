"""The keywords that many calls share."""

import re
from collections.abc import Callable, Mapping
from threading import Event
from typing import Literal, NamedTuple, TypeAlias, TypedDict

from . import _native
from ._errors import CancelledError, OptionsError

Engine: TypeAlias = Literal["auto", "add", "dense", "search"]
Clustering: TypeAlias = Literal["mono", "be-list", "be-tree", "bm-list", "bm-tree"]
Order: TypeAlias = Literal["random", "mcs", "lexp", "lexm", "inv-mcs", "inv-lexp", "inv-lexm"]

_SIZE = re.compile(r"(\d+\.?\d*) *([kmgt])(i?b)?", re.IGNORECASE)
_LEAST_BYTES = 1 << 10
"""A smaller number was meant in some other unit."""
_MOST_THREADS = 4096


class Progress(NamedTuple):
    """How far a call has come.

    Attributes:
        stage: A word or two for people, such as "planning". It is empty at first.
        fraction: An estimate of how much of the stage is done, from 0 to 1.
        seconds_left: An estimate for the whole call, if there is one.
    """

    stage: str
    fraction: float
    seconds_left: float | None


class Limits(TypedDict, total=False):
    """The keywords that bound a call, or watch it.

    Attributes:
        timeout: The seconds after which it raises `TimeLimitError`.
        memory: The budget for tables, diagrams and caches, in bytes or as in "4G". The default is
            80% of what the machine or its cgroup allows.
        threads: The default is one for each core.
        cancel: Once any thread sets this event, the call raises `CancelledError`.
        progress: The calling thread calls this at the start, and then 20 times a second.
    """

    timeout: float | None
    memory: int | str | None
    threads: int | None
    cancel: Event | None
    progress: Callable[[Progress], object] | None


class Method(Limits, total=False):
    """The keywords that choose how to count, and those of `Limits`.

    Attributes:
        engine: The default, "auto", mixes the methods by their predicted cost.
        simplify: Whether to simplify first, as is the default.
        seed: The seed of every random choice. The default is 0.
    """

    engine: Engine | None
    simplify: bool
    seed: int


def start(keywords: Method | Limits, known: type = Limits, /, **options: object) -> _native.Run:
    """Starts the clock of a call that takes the `known` keywords, besides its own `options`."""
    for name in keywords.keys() - known.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    timeout, threads = keywords.get("timeout"), keywords.get("threads")
    if timeout is not None and not timeout > 0:
        raise OptionsError(f"timeout must be above 0, not {timeout}")
    if threads is not None and not 1 <= threads <= _MOST_THREADS:
        raise OptionsError(f"threads must be from 1 to {_MOST_THREADS}, not {threads}")
    given: Mapping[str, object] = keywords
    memory = _bytes(keywords.get("memory"))
    return _native.Run({**given, **options, "memory": memory}, _watcher(keywords))


def _bytes(size: int | str | None) -> int | None:
    if isinstance(size, str) and (match := _SIZE.fullmatch(size.strip())):
        size = int(float(match[1]) * 1024 ** (1 + "kmgt".index(match[2].lower())))
    if isinstance(size, str) or (size is not None and not size >= _LEAST_BYTES):
        raise OptionsError(f"memory must be in bytes, or a size such as '4G', not {size!r}")
    return None if size is None else int(size)


def _watcher(limits: Limits) -> Callable[[str, float, float | None], None] | None:
    cancel, progress = limits.get("cancel"), limits.get("progress")

    def watch(stage: str, fraction: float, seconds_left: float | None) -> None:
        if cancel is not None and cancel.is_set():
            raise CancelledError("cancelled")
        if progress is not None:
            progress(Progress(stage, fraction, seconds_left))

    return None if cancel is None and progress is None else watch
