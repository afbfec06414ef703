"""Turning whole columns of raw cells into numbers, with NaN for what cannot be read."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from searoom.models.arrays import Bools, Floats, Ints, floats
from searoom.readers.table.numbers import is_missing

_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def is_text(column: pa.Array) -> bool:
    """Return whether a column holds text."""
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def plain(column: pa.ChunkedArray) -> pa.Array:
    """Return a column in one piece, with no dictionary encoding."""
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array


def as_floats(array: pa.Array) -> Floats:
    """Return a column of numbers as floats, with NaN for null."""
    return floats(pc.cast(array, pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def numbers(array: pa.Array) -> Floats:
    """Return each cell as a number. AIS has no separators of thousands, so a comma is a decimal mark."""
    if not is_text(array):
        return as_floats(array)
    nothing = pa.scalar(None, array.type)
    is_filled = pc.binary_length(array).cast(pa.bool_())
    try:
        return as_floats(array if is_filled.true_count == len(array) else pc.if_else(is_filled, array, nothing))
    except pa.ArrowInvalid:
        tidy = pc.replace_substring(pc.replace_substring(pc.ascii_trim(array, " \t'\""), ",", "."), "−", "-")
        return as_floats(pc.if_else(pc.match_substring_regex(tidy, _NUMBER), tidy, nothing))


def is_garbled(array: pa.Array, values: Floats) -> Bools:
    """Return which cells hold something, but gave no number in `values`."""
    garbled = np.isnan(values) & is_text(array)
    if garbled.any():
        garbled[garbled] = ~each_distinct(array.filter(pa.array(garbled)), is_missing, bool)
    return garbled


def distinct_cells(array: pa.Array) -> tuple[list[str], Ints]:
    """Return the different cells of a column as text, and for each row the index of its cell."""
    encoded = pc.dictionary_encode(
        array.cast(pa.string()) if pa.types.is_null(array.type) else array, null_encoding="encode"
    )
    cells = pc.cast(pc.cast(encoded.dictionary, pa.string()), pa.binary()).to_pylist()
    return [(cell or b"").decode(errors="replace").strip() for cell in cells], encoded.indices.to_numpy()


def each_distinct(array: pa.Array, parse: Callable[[str], Any], dtype: Any = float) -> Any:
    """Return each cell's parsed value. The column's few different cells are parsed in Python, each once."""
    cells, index = distinct_cells(array)
    return np.array([parse(cell) for cell in cells], dtype=dtype)[index]


def text_of(array: pa.Array, row: int) -> str:
    """Return one cell as text, to be quoted in a message."""
    cell = pc.cast(pc.cast(array.slice(row, 1), pa.string()), pa.binary())[0].as_py() or b""
    return cell[:200].decode(errors="replace").strip()
