"""Catches the warnings of one thread. `warnings.catch_warnings` mixes up those of tasks that share a process."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from connectors.base.errors import COLLECTED, DataWarning


class _Routing:
    """While any thread collects, every warning is sent to the list of the thread that gave it."""

    def __init__(self) -> None:
        self._lock, self._users, self._undo = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1
            if self._users > 1:
                return
            self._undo.enter_context(warnings.catch_warnings())
            show = warnings.showwarning

            def route(message: Warning | str, category: type[Warning], *place: Any, **named: Any) -> None:
                if (collected := COLLECTED.get()) is None:
                    show(message, category, *place, **named)
                elif issubclass(category, DataWarning):
                    collected.append(str(message))

            warnings.simplefilter("always")
            warnings.showwarning = route

    def __exit__(self, *error: Any) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


_ROUTING = _Routing()


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The messages of the `DataWarning`s that this thread gives in the block. None of its warnings is shown."""
    collected: list[str] = []
    token = COLLECTED.set(collected)
    try:
        with _ROUTING:
            yield collected
    finally:
        COLLECTED.reset(token)
