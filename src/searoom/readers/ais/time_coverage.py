"""Counting a file's fixes by slot of time, near the bridge or not."""

from collections import Counter

import numpy as np

from searoom.models.arrays import Floats, Ints
from searoom.models.bridge.exposure import SLOT
from searoom.readers.ais.clock import Times
from searoom.readers.ais.summary import Summary


class TimeCoverage:
    """The counter of the times of one file's fixes."""

    def __init__(self, summary: Summary) -> None:
        self._summary = summary
        self._by_slot: Counter[int] = Counter()
        self._repeated: Counter[tuple[int, int]] = Counter()
        """The number of fixes that may lie in either of two slots, because the clock was put back."""

    def add(self, times: Times) -> None:
        """Count the times of one or more fixes."""
        seconds, repeat = times
        first, last = seconds.min(), seconds.max()
        self._summary.add_span("time", first, last)
        slots = _slots(seconds)
        slots -= int(first / SLOT)
        counts = np.bincount(slots)
        filled = np.flatnonzero(counts)
        self._by_slot.update(dict(zip((filled + int(first / SLOT)).tolist(), counts[filled].tolist(), strict=True)))
        if repeat.any():
            earlier, later = seconds[repeat > 0], (seconds + repeat)[repeat > 0]
            self._summary.add_span("time", first, later.max())
            self._repeated.update(zip(_slots(earlier).tolist(), _slots(later).tolist(), strict=True))

    def finish(self) -> None:
        """Write the counts into the summary. The two hours that a clock shows alike share their fixes equally."""
        for (earlier, later), count in self._repeated.items():
            self._by_slot[earlier] -= count // 2
            self._by_slot[later] += count // 2
        self._summary.fixes_by_slot = Counter({str(slot): count for slot, count in self._by_slot.items() if count})


def _slots(seconds: Floats) -> Ints:
    """Return the number of each time's slot since 1970."""
    return (seconds / SLOT).astype(np.int64)
