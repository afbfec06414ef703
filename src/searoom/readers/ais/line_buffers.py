"""Reading a stream of UTF-8 text in large pieces, with as little copying as possible."""

from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa

from searoom.readers.unpack import UnreadableError

_USUAL_LINE_BYTES = 1 << 12
_LONG_LINE = "the file is corrupt, or is not text: a line is megabytes long."


def scratch(size: int, dtype: Any = np.uint8) -> Any:
    """Return an array that is not filled. Arrow reuses its memory, whereas NumPy asks the system for new pages."""
    return np.frombuffer(pa.allocate_buffer(size * np.dtype(dtype).itemsize), dtype)


def line_buffers(head: bytes, stream: IO[bytes], size: int) -> Iterator[memoryview]:
    """Yield `head` and the stream in pieces of about `size` bytes. Each piece but the last ends at a line's end."""
    if isinstance(stream, pa.BufferReader):
        stream.seek(stream.tell() - len(head))
        yield from _slices(memoryview(stream.read_buffer()).cast("B"), size)
        return
    rest = head
    while True:
        buffer = memoryview(scratch(len(rest) + size))
        buffer[: len(rest)] = rest
        added = stream.readinto(buffer[len(rest) :])  # type: ignore[attr-defined]
        text = buffer[: len(rest) + added]
        cut = _after_last_line(text)
        if cut:
            yield text[:cut]
        rest = bytes(text[cut:])
        if len(rest) > size:
            raise UnreadableError(_LONG_LINE)
        if not added:
            break
    if rest:
        yield memoryview(rest)


def _slices(text: memoryview, size: int) -> Iterator[memoryview]:
    """Yield the same pieces of a text that is in memory already, without a copy."""
    while len(text):
        cut = _after_last_line(text[:size])
        if not cut and len(text) > size:
            raise UnreadableError(_LONG_LINE)
        yield text[: cut or size]
        text = text[cut or size :]


def _after_last_line(text: memoryview) -> int:
    """Return the place after the last line end, or 0 if there is none."""
    for start in (max(len(text) - _USUAL_LINE_BYTES, 0), 0):
        if cut := bytes(text[start:]).rfind(b"\n") + 1:
            return start + cut
    return 0
