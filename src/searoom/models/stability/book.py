"""Curves that have been computed once are looked up, and not computed again."""

from collections.abc import Hashable
from dataclasses import fields, replace

import numpy as np

from searoom.models.arrays import Floats, floats
from searoom.models.stability.arrangement import Arrangement
from searoom.models.stability.hull import Curves, upward
from searoom.models.stability.reading import HEELS

__all__: list[str] = []

_ROWS = [field.name for field in fields(Curves) if field.name != "heels"]


class Book:
    """The curves of one arrangement. A flooding is a row of the share of each space that is open to the sea."""

    def __init__(self) -> None:
        self._pages: dict[Hashable, dict[Hashable, tuple[Curves, int]]] = {}

    def _keys(self, arrangement: Arrangement, shares: Floats) -> list[Hashable]:
        return [row.tobytes() for row in shares]

    def open(self, volume: float, centre: Floats) -> None:
        """From now on, keep the curves of this condition. Those of any other are forgotten."""
        self._pages.setdefault((volume, *centre), {})

    def enter(self, arrangement: Arrangement, volume: float, centre: Floats, shares: Floats, curves: Curves) -> None:
        """Take curves from elsewhere."""
        page = self._pages.get((volume, *centre), {})
        page.update((key, (curves, row)) for row, key in enumerate(self._keys(arrangement, shares)))

    def curves(self, arrangement: Arrangement, volume: float, centre: Floats, shares: Floats) -> Curves:
        """A row for each flooding."""
        page, keys = self._pages.get((volume, *centre), {}), self._keys(arrangement, shares)
        missing = {key: row for row, key in enumerate(keys) if key not in page}
        new = arrangement.hull.curves(volume, centre, HEELS, arrangement.lost(shares[list(missing.values())]))
        page.update((key, (new, row)) for row, key in enumerate(missing))
        if len(missing) == len(keys):
            return new
        found = [page[key] for key in keys]
        return Curves(HEELS, *(np.array([getattr(curves, name)[row] for curves, row in found]) for name in _ROWS))


class BookByShape(Book):
    """For a search: it serves every arrangement of a hull, and knows a flooding by its volume and its centre.

    Moving a bulkhead then costs only the floodings that it bounds. Two floodings could share both
    and differ, so whatever a search finds is recomputed without this.
    """

    def _keys(self, arrangement: Arrangement, shares: Floats) -> list[Hashable]:
        cells = floats([[cell.volume, *(cell.volume * cell.centre)] for cell in arrangement.cells])
        moments = shares[:, arrangement.space_of] @ cells / arrangement.hull.volume_m3
        return [row.tobytes() for row in moments.round(9) + 0.0]


class RaisedBook(Book):
    """For a search: another book's curves, with the centre of gravity moved up and the trim left as it was."""

    def __init__(self, book: Book, rise: float, heights: list[float]) -> None:
        """`heights` are those of the centres that `book` knows."""
        super().__init__()
        self._book, self._rise, self._heights = book, rise, {height + rise: height for height in heights}

    def curves(self, arrangement: Arrangement, volume: float, centre: Floats, shares: Floats) -> Curves:
        known = self._book.curves(arrangement, volume, floats([*centre[:2], self._heights[centre[2]]]), shares)
        level = known.level - self._rise * upward(HEELS, known.trim)[..., 2]
        return replace(known, gz=known.gz - self._rise * np.sin(HEELS), level=level)
