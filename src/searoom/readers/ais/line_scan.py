"""Reading only the time and the position of each line of CSV. The functions here are compiled.

A line is read only if it is plain: it has the right number of cells, no quotes, a time to the second and a position in
decimal digits. Its values are then exactly those that the general reader would find.
"""

from typing import Any, NamedTuple

import numpy as np

from searoom.models.arrays import Floats
from searoom.models.compiled import compiled, inlined
from searoom.readers.ais.byte_masks import WINDOW, WORD, count_bits, lowest_bit, places_of, pointer_to, word_before

TIME_BYTES = len("2024-03-14T00:57:30")

_NEWLINE, _RETURN, _QUOTE, _HASH, _ZERO, _NINE, _POINT, _MINUS, _COLON, _SLASH, _SPACE, _T = b'\n\r"#09.-:/ T'
_CLASS = np.frombuffer(b"Class ", np.uint8)
_EACH_BYTE = 0x0101010101010101
_MOST_DIGITS = 15
"""A float holds this many digits exactly, so that one division gives the correctly rounded number."""
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_MOST_DIGITS + 1)])
_FIRST_YEAR, _YEARS = 1990, 110
_FIRST_DAYS = (np.datetime64(f"{_FIRST_YEAR}-01") + np.arange(12 * _YEARS + 1)).astype("datetime64[D]").astype(np.int64)
"""The first day of each month, in days since 1970."""


class Cells(NamedTuple):
    """The places of the cells in a line."""

    delimiter: int
    width: int
    time: int
    lat: int
    lon: int
    station: int
    """This is -1 if there is no such column."""
    is_day_first: bool
    """Whether a time may also be written as 14/03/2024 00:57:30."""


class Box(NamedTuple):
    """The bridge's surroundings, in degrees."""

    lat: float
    lon: float
    half_lat: float
    half_lon: float


@compiled
def scan_lines(
    piece: Any, cells: Cells, box: Box, room: Any, clock: Floats, rest: Any, odd: Any
) -> tuple[int, int, int, tuple[float, float], tuple[float, float]]:
    """Put the time of each plain fix outside the box in `clock`, and copy all other lines to `rest`.

    The lines that are not plain are copied to `odd` too. Return how much of each of the three arrays is filled, and
    the spans of the far latitudes and longitudes. `room` is working space for `cells.width + 2` numbers.
    """
    text, ends = pointer_to(piece), pointer_to(room)
    # A station in the last column is found from the line's end, so that the cells before it need only be counted.
    is_station_last = cells.station == cells.width - 1
    wanted = max(cells.time, cells.lat, cells.lon, -1 if is_station_last else cells.station) + 1
    start = far = rest_size = odd_size = 0
    south, north, west, east = np.inf, -np.inf, np.inf, -np.inf
    while start < len(piece):
        end, following = _split(text, len(piece), start, cells.delimiter, cells.width, wanted, ends)
        is_plain = end >= 0 and ends[cells.time + 1] - ends[cells.time] - 1 == TIME_BYTES
        if is_plain and is_station_last:
            before = end - 1
            while text[before] != cells.delimiter:
                before -= 1
            is_plain = _is_vessel(text, before + 1, end)
        elif is_plain and cells.station >= 0:
            is_plain = _is_vessel(text, ends[cells.station] + 1, ends[cells.station + 1])
        seconds = lat = lon = np.nan
        if is_plain:
            seconds = _time(text, ends[cells.time] + 1, cells.is_day_first)
            lat = _decimal(text, ends[cells.lat] + 1, ends[cells.lat + 1])
            lon = _decimal(text, ends[cells.lon] + 1, ends[cells.lon + 1])
        if not np.isnan(seconds) and _is_far(lat, lon, box):
            clock[far] = seconds
            far += 1
            south, north, west, east = min(south, lat), max(north, lat), min(west, lon), max(east, lon)
        else:
            rest_size += _copy(text, start, following, pointer_to(rest), rest_size)
            if np.isnan(seconds + lat + lon):
                odd_size += _copy(text, start, following, pointer_to(odd), odd_size)
        start = following
    return far, rest_size, odd_size, (south, north), (west, east)


@inlined
def _is_far(lat: float, lon: float, box: Box) -> bool:
    """Return whether a position is a place on the Earth, and is outside the box."""
    if not (abs(lat) <= 90 and abs(lon) <= 180) or (lat == 0 and lon == 0):
        return False
    east = abs(lon - box.lon)
    return (abs(lat - box.lat) > box.half_lat) | (min(east, 360 - east) > box.half_lon)


@inlined
def _copy(text: Any, start: int, end: int, target: Any, place: int) -> int:
    """Copy some bytes to a place in `target`, and return their number."""
    for step in range(end - start):
        target[place + step] = text[start + step]
    return end - start


@inlined
def _split(text: Any, size: int, start: int, delimiter: int, width: int, wanted: int, ends: Any) -> tuple[int, int]:
    """Return where a line ends, and where the next one starts. The end is -1 if the line does not have `width` cells,
    or has an unusual byte.

    For the first `wanted` cells, cell i lies between the places `ends[i]` and `ends[i + 1]`. A text that is shorter
    than one window counts as one unusual line.
    """
    ends[0] = start - 1
    found, noted, unusual, first_return = 1, 1, 0, size
    window = start
    while window < size and size >= WINDOW:
        # The last window is moved back so that it ends with the text. The bytes that it then repeats are left out.
        repeated = max(window + WINDOW - size, 0)
        window -= repeated
        newlines = places_of(text, window, _NEWLINE) & (-1 << repeated)
        in_line = (newlines - 1) & ~newlines & (-1 << repeated)
        unusual |= (places_of(text, window, _QUOTE) | places_of(text, window, 0)) & in_line
        returns = places_of(text, window, _RETURN) & in_line
        if returns:
            first_return = min(first_return, window + lowest_bit(returns))
        delimiters = places_of(text, window, delimiter) & in_line
        found += count_bits(delimiters)
        while noted <= wanted and delimiters:
            ends[noted] = window + lowest_bit(delimiters)
            delimiters &= delimiters - 1
            noted += 1
        if newlines:
            newline = window + lowest_bit(newlines)
            if found != width or unusual or first_return < newline - 1 or text[start] == _HASH:
                return -1, newline + 1
            ends[noted] = min(newline, first_return)
            return ends[noted], newline + 1
        window += WINDOW
    return -1, size


@inlined
def _is_vessel(text: Any, start: int, end: int) -> bool:
    """Return whether a cell that names the kind of station is empty, a single letter, or such as "Class A"."""
    if end - start <= 1:
        return True
    is_class = end - start == len(_CLASS) + 1
    for place in range(len(_CLASS)):
        is_class = is_class and text[start + place] == _CLASS[place]
    return is_class


@inlined
def _digits(word: int, count: int) -> int:
    """Return the number in the last 1 to 8 bytes of a word, or -1 if they are not all digits."""
    unused = 8 * (WORD - count)
    digits = (word ^ (_ZERO * _EACH_BYTE)) >> unused << unused
    if (digits | (digits + 6 * _EACH_BYTE)) & ~(0x0F * _EACH_BYTE):
        return -1
    pairs = (10 * digits + (digits >> 8)) & 0x00FF00FF00FF00FF
    fours = (100 * pairs + (pairs >> 16)) & 0x0000FFFF0000FFFF
    return (10_000 * fours + (fours >> 32)) & 0xFFFFFFFF


@inlined
def _decimal(text: Any, start: int, end: int) -> float:
    """Return the number in a cell such as -79.99404, or NaN.

    A usual position is read eight bytes at once, since a loop over digits of varying number is slow.
    """
    is_negative = text[start] == _MINUS
    first = start + is_negative
    point = first + 2 + (text[first + 2] != _POINT) if end - first > 3 else end
    decimals = end - point - 1
    if first < WORD or not 0 < decimals <= WORD or text[point] != _POINT:
        return _any_decimal(text, start, end)
    whole, fraction = _digits(word_before(text, point), point - first), _digits(word_before(text, end), decimals)
    if (whole | fraction) < 0:
        return np.nan
    scale = _POWERS_OF_TEN[np.uint64(decimals)]
    size = float((whole * scale + fraction) / scale)
    return -size if is_negative else size


@inlined
def _any_decimal(text: Any, start: int, end: int) -> float:
    """Return the number in a cell with any number of digits, or NaN."""
    is_negative = text[start] == _MINUS
    place = start + is_negative
    value, first = np.int64(0), place
    while place < end and _ZERO <= text[place] <= _NINE:
        value = 10 * value + np.int64(text[place]) - _ZERO
        place += 1
    whole_digits, decimals = place - first, 0
    if place < end and text[place] == _POINT:
        place += 1
        while place < end and _ZERO <= text[place] <= _NINE:
            value = 10 * value + np.int64(text[place]) - _ZERO
            place += 1
            decimals += 1
    if place < end or whole_digits == 0 or whole_digits + decimals > _MOST_DIGITS:
        return np.nan
    size = float(value / _POWERS_OF_TEN[np.uint64(decimals)])
    return -size if is_negative else size


@inlined
def _pair(text: Any, start: int) -> int:
    """Return the number in two digits, or a number far below zero if they are not both digits."""
    tens, units = np.int64(text[start]) - _ZERO, np.int64(text[start + 1]) - _ZERO
    return int(10 * tens + units) if (np.uint64(tens) <= 9) & (np.uint64(units) <= 9) else -100_000


@inlined
def _time(text: Any, start: int, is_day_first: bool) -> float:
    """Return the seconds since 1970 that a clock shows, or NaN."""
    if text[start + 4] == _MINUS and text[start + 7] == _MINUS:
        year_at, month_at, day_at = start, start + 5, start + 8
    elif is_day_first and text[start + 2] == _SLASH and text[start + 5] == _SLASH:
        year_at, month_at, day_at = start + 6, start + 3, start
    else:
        return np.nan
    if text[start + 10] != _T and text[start + 10] != _SPACE:
        return np.nan
    if text[start + 13] != _COLON or text[start + 16] != _COLON:
        return np.nan
    year = 100 * _pair(text, year_at) + _pair(text, year_at + 2) - _FIRST_YEAR
    month, day = _pair(text, month_at), _pair(text, day_at)
    hour, minute, second = _pair(text, start + 11), _pair(text, start + 14), _pair(text, start + 17)
    if not (0 <= year < _YEARS and 1 <= month <= 12 and 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 60):
        return np.nan
    months = 12 * year + month - 1
    days = _FIRST_DAYS[np.uint64(months)] + day - 1
    if day < 1 or days >= _FIRST_DAYS[np.uint64(months + 1)]:
        return np.nan
    return float(86_400 * days + 3600 * hour + 60 * minute + second)
