"""Remembers which articles have been seen, in eight bytes for each."""

from collections.abc import Sequence

import numpy as np

_RECENT = 50_000


class Seen:
    def __init__(self) -> None:
        self._sorted = np.empty(0, np.int64)
        self._recent: set[int] = set()

    def first_times(self, marks: Sequence[int]) -> list[bool]:
        """Whether each hash is new. All are then remembered."""
        recent = self._recent
        if len(recent) > _RECENT:
            added = np.sort(np.fromiter(recent, np.int64, len(recent)))
            self._sorted = np.insert(self._sorted, self._sorted.searchsorted(added), added)
            recent.clear()
        are_new = [True] * len(marks)
        if len(self._sorted):
            sought = np.array(marks, np.int64)
            are_new = (self._sorted.take(self._sorted.searchsorted(sought), mode="clip") != sought).tolist()
        for place, mark in enumerate(marks):
            if mark in recent:
                are_new[place] = False
            elif are_new[place]:
                recent.add(mark)
        return are_new
