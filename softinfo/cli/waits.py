"""Says what the program is doing whenever it has been quiet for two seconds.

A thread looks at where the main one stands, so that no step can be forgotten.
"""

import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import FrameType

from softinfo.progress import is_showing

PATIENCE, _LOOK_EVERY = 1.8, 0.2  # seconds
LOADING = "Loading libraries"
_WAITS = {"importlib": LOADING, "numba.core": "Compiling, which is done once after an install"}


def add_waits(waits: Mapping[str, str]) -> None:
    """What to call the time spent in each module or package."""
    _WAITS.update(waits)


def activity(frame: FrameType | None) -> str | None:
    """The name of the innermost module that has one. A library that is loaded midway is part of the step."""
    found = None
    while frame:
        parts = str(frame.f_globals.get("__name__", "")).split(".")
        packages = (".".join(parts[:length]) for length in range(len(parts), 0, -1))
        named = next((_WAITS[name] for name in packages if name in _WAITS), None)
        if named == LOADING or found in (None, LOADING):
            found = named or found
        frame = frame.f_back
    return found


@contextmanager
def waits_named(patience: float = PATIENCE) -> Iterator[None]:
    watched, is_done = threading.get_ident(), threading.Event()

    def watch() -> None:
        # Nobody waits at a log, so there the start-up goes unsaid.
        said, since = {None, *([] if sys.stderr.isatty() else [LOADING])}, time.monotonic()
        while not is_done.wait(min(_LOOK_EVERY, patience)):
            doing = activity(sys._current_frames().get(watched))
            if is_showing() or doing in said:
                since = time.monotonic() if doing != LOADING or is_showing() else since
            elif time.monotonic() - since >= patience:
                print(f"{doing}...", file=sys.stderr, flush=True)
                said.add(doing)
                since = time.monotonic()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_done.set()
        watcher.join()
