"""Settings that hold for the calls within a `with` block."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from typing import NamedTuple

from ._native import TubalError

Progress = Callable[[str, int, int], object]


class Config(NamedTuple):
    threads: int | None = None
    progress: Progress | bool = True


_DEFAULT = Config()
CURRENT = ContextVar("tubal.config", default=_DEFAULT)


def thread_limit() -> int | None:
    return CURRENT.get().threads


@contextmanager
def config_context(
    *, threads: int | None = None, progress: Progress | bool | None = None
) -> Iterator[None]:
    """Sets how the calls within it run, in this thread. What is `None` stays as it was.

    `threads` is the most that a job in memory uses, and changes no result. By default it uses all
    cores.

    `progress(stage, done, total)` is called at least once for each job, on the caller's thread, and
    an exception in it ends the work. The total of an iteration is its count of steps so far. `True`
    is the default: a bar for work of over a second, if tqdm is installed. `False` shows nothing.
    """
    config = CURRENT.get()
    if threads is not None:
        if not isinstance(threads, Integral) or threads < 1:
            raise TubalError(f"threads is {threads!r}, but must be a count of at least 1")
        config = config._replace(threads=int(threads))
    if progress is not None:
        if not (isinstance(progress, bool) or callable(progress)):
            raise TubalError(f"progress is {progress!r}, but must be a function, True or False")
        config = config._replace(progress=progress)
    token = CURRENT.set(config)
    try:
        yield
    finally:
        CURRENT.reset(token)
