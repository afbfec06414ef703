"""Finding a byte among 64 bytes at once, for compiled code. Importing this module imports Numba.

Numba does not turn such a search into vector instructions by itself. These functions state it in LLVM's own terms,
and LLVM chooses the instructions that the processor has.
"""

import sys
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic

WINDOW = 64
"""The number of bytes that are searched at once."""
WORD = 8
"""The number of bytes in one whole number."""


def _instruction(define: Callable[..., Any]) -> Callable[..., Any]:
    """Return a function for compiled code. `define` is given its types, and returns its signature and its generator."""
    return cast(Callable[..., Any], intrinsic(define))


@_instruction
def pointer_to(_typing: Any, array: Any) -> Any:
    """Return a pointer to the items of a contiguous array, which the caller must keep alive.

    Numba counts the references to an array at each call, and that costs more than reading a cell does.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), generate  # type: ignore[no-untyped-call]


@_instruction
def places_of(_typing: Any, text: Any, start: Any, byte: Any) -> Any:
    """Return a mask whose bit i is set if `text[start + i]` is `byte`. The whole window must lie in the text."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        window_type = ir.VectorType(ir.IntType(8), WINDOW)
        address = builder.bitcast(builder.gep(arguments[0], [arguments[1]]), window_type.as_pointer())
        in_first_lane = builder.insert_element(window_type(None), arguments[2], ir.IntType(32)(0))
        in_all_lanes = builder.shuffle_vector(in_first_lane, in_first_lane, ir.VectorType(ir.IntType(32), WINDOW)(None))
        is_equal = builder.icmp_unsigned("==", builder.load(address, align=1), in_all_lanes)
        return builder.bitcast(is_equal, ir.IntType(WINDOW))

    return types.int64(text, types.intp, types.uint8), generate


@_instruction
def word_before(_typing: Any, text: Any, end: Any) -> Any:
    """Return the eight bytes before `text[end]` as one number, whose lowest byte is the first of them."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        start = builder.sub(arguments[1], arguments[1].type(WORD))
        address = builder.bitcast(builder.gep(arguments[0], [start]), ir.IntType(64).as_pointer())
        word = builder.load(address, align=1)
        return word if sys.byteorder == "little" else builder.bswap(word)

    return types.int64(text, types.intp), generate


@_instruction
def count_bits(_typing: Any, mask: Any) -> Any:
    """Return the number of bits that are set in a mask."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


@_instruction
def lowest_bit(_typing: Any, mask: Any) -> Any:
    """Return the place of the lowest bit that is set in a mask, or 64 if none is set."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate
