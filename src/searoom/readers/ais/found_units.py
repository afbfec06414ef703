"""Finding the unit of a table's speeds and draughts from its own records.

AIS sends both in tenths, and some providers leave them so under a header that states no unit.
"""

from typing import Any, NamedTuple

import numpy as np

from searoom.messages.findings import quoted
from searoom.models.arrays import Floats
from searoom.models.tracks.fixes import Fixes
from searoom.readers.ais.columns import Layout, SettingNeededError
from searoom.readers.ais.descriptions import VALID
from searoom.units import KNOT, convert

_MOST_FIXES = 50_000
"""The unit of speed is judged from this many fixes of vessels that are under way."""
_SHORTEST_LEG_S, _LONGEST_LEG_S, _SLOWEST_LEG_KNOTS = 20, 1800, 2
_FIRM_LEGS, _FIRM_VESSELS = 10, 3
_SPEED_UNITS = {
    "tenths of a knot": 10,
    "hundredths of a knot": 100,
    "km/h": convert(1, "knots", "km_h"),
    "m/s": convert(1, "knots", "m_s"),
}
"""One knot in each unit."""
_LENGTH_TO_BEAM = 5
_NARROWEST_SHIP_M = 10
"""Narrower craft often report a wrong draught, so they are judged only if there is no wider vessel."""
_DEEPEST_IN_METRES, _SHALLOWEST_IN_TENTHS, _DEEPEST_IN_TENTHS = 0.8, 1.6, 8
"""Limits on draught / beam. That is about 0.3 for a ship, so it is about 1 for feet and about 3 for tenths."""


class FoundUnit(NamedTuple):
    """What a file's records show about the unit of one column."""

    divisor: float = 1
    """The values are divided by this number."""
    note: str | None = None


def speed_unit(columns: dict[str, Any], layout: Layout) -> FoundUnit:
    """Return the unit of the reported speeds, by comparing them with the speeds that the positions imply."""
    reported = columns["speed_knots"]
    moving = np.flatnonzero((reported > 0.5) & np.isfinite(reported) & ~np.isnan(columns["lat"]))[:_MOST_FIXES]
    fixes = Fixes(*(columns[name][moving] for name in ("mmsi", "time", "along_m", "across_m", "speed_knots")))
    ratios, vessels = _reported_to_implied(fixes.take(~np.isin(fixes.speed, (102.3, 1023))))
    if not len(ratios):
        return FoundUnit()
    low, median, high = np.quantile(ratios, [0.25, 0.5, 0.75])
    header = quoted(layout.headers["speed_knots"])
    is_firm = len(ratios) >= _FIRM_LEGS and vessels >= _FIRM_VESSELS
    for name, knot in _SPEED_UNITS.items():
        fits_closely = low > 0.9 * knot and high < 1.1 * knot
        # A factor of ten needs little evidence, if the speeds are whole numbers as AIS sends them.
        is_raw = knot >= 10 and 0.7 < median / knot < 1.5 and (is_firm or _are_whole(fixes.speed))
        if is_raw or (fits_closely and is_firm and "speed_knots" not in layout.with_unit):
            return FoundUnit(knot, f"The speeds in {header} are read as {name}, since the positions show that unit.")
    if len(ratios) >= _FIRM_LEGS and (low > 1.5 or high < 0.6) and high < 1.25 * low:
        return FoundUnit(
            note=f"The speeds in {header} do not agree with the positions, and are used as they are. If they are in "
            f"another unit, state it, as in traffic.columns = {{ speed_km_h = {header} }}."
        )
    return FoundUnit()


def _reported_to_implied(fixes: Fixes) -> tuple[Floats, int]:
    """Return the reported speed over the implied speed in knots for each usable leg, and the number of vessels."""
    fixes = fixes.take(np.lexsort([fixes.time, fixes.vessel]))
    # With one fix in each minute, the legs keep their true length even if the times are cut to the minute.
    is_first = np.ones(len(fixes), dtype=bool)
    is_first[1:] = (np.diff(fixes.vessel) != 0) | (np.diff(np.floor(fixes.time / 60)) != 0)
    fixes = fixes.take(is_first)
    same, duration, distance = fixes.legs()
    usable = same & (duration >= _SHORTEST_LEG_S) & (duration <= _LONGEST_LEG_S)
    usable &= distance >= _SLOWEST_LEG_KNOTS * KNOT * duration
    reported = (fixes.speed[1:] + fixes.speed[:-1])[usable] / 2
    return reported * KNOT * duration[usable] / distance[usable], len(np.unique(fixes.vessel[1:][usable]))


def draught_unit(columns: dict[str, Any], layout: Layout) -> FoundUnit:
    """Return the unit of the draughts, by comparing each vessel's draught with its beam or its length."""
    stated = np.flatnonzero((columns["draught_m"] > 0) & (columns["draught_m"] != 25.5))
    if not len(stated):
        return FoundUnit()
    rows = stated[np.unique(columns["mmsi"][stated], return_index=True)[1]]
    draught, beam, loa = (columns[name][rows] for name in ("draught_m", "beam_m", "loa_m"))
    beam = np.where(
        (beam > 0) & (beam != 126), beam, np.where((loa > 0) & (loa != 1022), loa, np.nan) / _LENGTH_TO_BEAM
    )
    is_ship = beam >= _NARROWEST_SHIP_M
    ratios = (draught / beam)[is_ship if is_ship.any() else ~np.isnan(beam)]
    ratio = float(np.median(ratios)) if len(ratios) else np.nan
    typical = float(np.median(draught))
    if typical <= VALID["draught_m"][1] and not ratio > _DEEPEST_IN_METRES:
        return FoundUnit()
    header = quoted(layout.headers["draught_m"])
    could_be_tenths = _are_whole(columns["draught_m"][stated]) and typical < 255
    if could_be_tenths and (np.isnan(ratio) or _SHALLOWEST_IN_TENTHS <= ratio <= _DEEPEST_IN_TENTHS):
        return FoundUnit(
            10, f"The draughts in {header} are read as tenths of a metre, since they are too deep for metres."
        )
    # If one size states its unit, all of them must.
    sizes = {name: quoted(own) for name, own in layout.headers.items() if name.endswith("_m")}
    mapping = ", ".join(f"{name.replace('draught_m', 'draught_ft')} = {own}" for name, own in sizes.items())
    advice = f"If they are in feet, set traffic.columns = {{ {mapping} }}, with _ft for each size that is in feet."
    if is_ship.sum() < _FIRM_VESSELS or "draught_m" in layout.with_unit:
        return FoundUnit(note=f"The draughts in {header} are too deep for their vessels. {advice}")
    raise SettingNeededError(
        f"the draughts in {header} are too deep to be metres: a typical one is {quoted(f'{typical:g}')}. {advice} "
        "If they are in tenths of a metre, divide them "
        "by 10. To use them as they are, name the column draught_m."
    )


def _are_whole(values: Floats) -> bool:
    """Return whether all values are whole numbers."""
    return bool((values == np.round(values)).all())
