"""A quick first pass over CSV, which counts the plain fixes that are far from the bridge and leaves all other lines.

Nearly all fixes of a national file are far away, and only their times and positions matter. The pass changes nothing
in an extract.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple, TypeVar

import numpy as np

from searoom.cores import usable_cores
from searoom.models.tracks.line import BridgeLine
from searoom.readers.ais.columns import FarFixes, Layout
from searoom.readers.ais.line_buffers import scratch

WORTHWHILE_FROM_BYTES = 1 << 24
"""The pass is used once a process has been given this much AIS, since its compiled code takes a while to load."""

_THREADS = min(usable_cores(), 4)
_PIECES_ALONE = 4
"""A file of so few pieces does not repay its threads. Such files are read side by side."""
_bytes_given = 0

Piece = bytes | memoryview
ResultT = TypeVar("ResultT")


class Sifted(NamedTuple):
    """What the pass makes of one piece of a file."""

    far: FarFixes | None
    rest: bytes
    """The lines that are not plain fixes far from the bridge, in their order."""
    odd: bytes
    """The lines of `rest` that are not plain. Only those can be headers."""


@dataclass(frozen=True)
class Sieve:
    """The first pass for one bridge. A fix is far if it is outside the box that holds `reach` m around the line."""

    line: BridgeLine
    reach: float
    date_order: str | None

    def suits(self, layout: Layout) -> bool:
        """Return whether the time, the position and the kind of station are enough to count a far fix."""
        names = layout.indices.keys()
        return {"time", "lat", "lon"} <= names and not {"date", "message_type"} & names

    def sift(self, piece: Piece, layout: Layout, delimiter: str) -> Sifted:
        """Return the far fixes and the other lines of a piece that ends at a line's end."""
        from searoom.readers.ais import line_scan  # This imports Numba, which takes a while.

        is_day_first = self.date_order == "day_first" or (self.date_order is None and layout.is_danish)
        places = {name: layout.indices.get(name, -1) for name in ("time", "lat", "lon", "station")}
        cells = line_scan.Cells(ord(delimiter), layout.width, **places, is_day_first=is_day_first)
        box = line_scan.Box(float(self.line.start[0]), float(self.line.start[1]), *self.line.box(self.reach))
        clock = scratch(len(piece) // line_scan.TIME_BYTES + 1, float)
        rest, odd = scratch(len(piece)), scratch(len(piece))
        far, rest_size, odd_size, lat, lon = line_scan.scan_lines(
            np.frombuffer(memoryview(piece).toreadonly(), np.uint8),
            cells,
            box,
            np.empty(layout.width + 2, np.int64),
            clock,
            rest,
            odd,
        )
        fixes = FarFixes(clock[:far], lat, lon) if far else None
        return Sifted(fixes, rest[:rest_size].tobytes(), odd[:odd_size].tobytes())


def is_worthwhile(file_bytes: int) -> bool:
    """Return whether to use the pass for one more file. Many small files repay the loading as a large file does."""
    global _bytes_given
    _bytes_given += file_bytes
    return _bytes_given >= WORTHWHILE_FROM_BYTES


def worked_ahead(
    pieces: Iterator[Piece], work: Callable[[Piece], ResultT]
) -> Generator[tuple[Piece, ResultT], None, None]:
    """Yield each piece with the result of some work on it. Other threads read and work on the next few pieces."""

    def finish(reading: Future[Piece | None]) -> tuple[Piece, ResultT] | None:
        piece = reading.result()
        return None if piece is None else (piece, work(piece))

    for piece in islice(pieces, _PIECES_ALONE):
        yield piece, work(piece)
    following = next(pieces, None)
    if following is None:
        return
    pieces = chain([following], pieces)
    with ThreadPoolExecutor(1) as reader, ThreadPoolExecutor(_THREADS) as workers:
        ahead: deque[Future[tuple[Piece, ResultT] | None]] = deque()
        while True:
            while len(ahead) < 2 * _THREADS:
                ahead.append(workers.submit(finish, reader.submit(next, pieces, None)))
            result = ahead.popleft().result()
            if result is None:
                return
            yield result
