"""Where the progress of one job goes: to the caller's function, or to a bar."""

import threading
import time
from collections.abc import Sequence
from typing import Any, Protocol

from ._config import CURRENT, Progress

Report = tuple[str, int, int]

# Quicker work shows no bar, and does not pay for importing tqdm.
SECONDS_BEFORE_BAR = 1.0


class Listener(Protocol):
    def hear(self, reports: Sequence[Report]) -> None:
        """Is called now and then, with what is new."""

    def close(self, last: Sequence[Report] | None) -> None:
        """Is called at the end, with `None` if the job has failed."""


def listener(is_brief: bool) -> Listener | None:
    """One for a job that starts now, unless nobody would hear of it."""
    progress = CURRENT.get().progress
    if callable(progress):
        return _Relay(progress)
    # Other threads are those of a pool, such as Dask's, whose bars would pile up.
    if progress and not is_brief and threading.current_thread() is threading.main_thread():
        return _Bar()
    return None


class _Relay:
    def __init__(self, progress: Progress) -> None:
        self._progress, self._has_reported = progress, False

    def hear(self, reports: Sequence[Report]) -> None:
        for report in reports:
            self._has_reported = True
            self._progress(*report)

    def close(self, last: Sequence[Report] | None) -> None:
        if last is not None:
            self.hear(last if last or self._has_reported else [("work", 1, 1)])


class _Bar:
    def __init__(self) -> None:
        self._due = time.monotonic() + SECONDS_BEFORE_BAR
        self._latest: Report = ("work", 0, 0)
        self._bar: Any = None

    def hear(self, reports: Sequence[Report]) -> None:
        if reports:
            self._latest = reports[-1]
        if time.monotonic() >= self._due:
            self._bar, self._due = _new_bar(), float("inf")
        if self._bar is None:
            return
        stage, done, total = self._latest
        # A total that has been reached may be that of an iteration, and tells nothing of the end.
        count, share = (f"{done}/{total}", done / total) if done < total else (done or "", 0)
        self._bar.set_description_str(f"{stage} {count}", refresh=False)
        self._bar.n = share
        self._bar.refresh()

    def close(self, last: Sequence[Report] | None) -> None:
        if self._bar is not None:
            self._bar.n = 1  # A notebook takes a bar that is not full for a failure.
            self._bar.close()


def _new_bar() -> Any:
    try:
        from tqdm.auto import tqdm
    except ImportError:
        return None
    # With `disable=None` it shows only on a terminal or in a notebook.
    return tqdm(total=1, leave=False, disable=None, bar_format="{desc:24}{bar} {elapsed}")
