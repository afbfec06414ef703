"""The part of a bridge's report that shows its AIS: charts and tables."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from searoom.reports.bridge.calendar import calendar
from searoom.reports.bridge.charts import draw_layout, extent, layout_on_the_line
from searoom.reports.charts import INK, SERIES, chart, legend, plain_ticks, stack
from searoom.reports.formats import Show, Units
from searoom.reports.page import Page
from searoom.studies.bridge import BridgeStudy

MOST_SHIPS = 15
MOST_GAPS = 200
_BANDS = {
    0: "Under 20,000 DWT",
    20_000: "20,000 to 60,000 DWT",
    60_000: "60,000 to 100,000 DWT",
    100_000: "100,000 DWT and over",
}
_COLOURS = dict(zip(_BANDS.values(), ("#a9cbe8", "#5aa9e6", SERIES[0], "#0d2b47"), strict=True)) | {
    "Tugs and tows": SERIES[1],
    "Too small to count": SERIES[-1],
}

_SHOWS = {
    "comparison": (
        Show("basis", "Basis"),
        Show("collisions_per_year", "Collisions a year", "e"),
        Show("af", "AF a year", "e", hide_empty=True),
        Show("ratio", "Ratio to standard AF", "3s", hide_empty=True),
        Show("design_resistance_mn", "Largest design resistance", ".2up", "mn"),
    ),
    "observed_tracks": (
        Show("lane", "Nearest lane"),
        Show("direction", "Direction"),
        Show("transits", "Transits", "d"),
        Show("centre_m", "Centre", ".1f", "m"),
        Show("spread_m", "Spread", ".1f", "m"),
        Show("speed_knots", "Mean speed", ".1f", "knots"),
    ),
    "ship_risk": (
        Show("label", "MMSI"),
        Show("imo", "IMO", hide_empty=True),
        Show("name", "Name", hide_empty=True),
        Show("ship_type", "Type"),
        Show("loa_m", "LOA", ".0f", "m"),
        Show("tonnes", "Tonnage", "5s", "t"),
        Show("tonnage_from", "Tonnage from"),
        Show("transits", "Transits", "d"),
        Show("af", "AF a year", "e", hide_empty=True),
        Show("share", "Share", ".1%"),
    ),
    "data_quality": (Show("subject", "Subject"), Show("outcome", "Outcome"), Show("count", "Count", "d")),
    "skipped": (Show("file", "File"), Show("skipped", "Reason")),
}


def _size_bands(transits: pd.DataFrame) -> "pd.Series[str]":
    """Return the band of size that each transit is drawn in."""
    band = pd.cut(transits["dwt_t"], [*_BANDS, np.inf], right=False, labels=list(_BANDS.values())).astype("str")
    return band.mask(transits["vessel_type"] == "barge", "Tugs and tows").mask(
        ~transits["counted"], "Too small to count"
    )


def _stack_by_size(axes: Axes, places: Any, counts: pd.DataFrame, width: float) -> list[tuple[Artist, str]]:
    """Draw stacked bars of counts by band of size, and return the legend's entries."""
    return stack(
        axes, places, [(band, counts[band], colour) for band, colour in _COLOURS.items() if band in counts], width
    )


@chart("Transits by month and size of vessel")
def by_month(axes: Axes, transits: pd.DataFrame, days: pd.DataFrame) -> None:
    """Draw the transits of every month of the period, stacked by size."""
    months = pd.period_range(days["date"].min(), days["date"].max(), freq="M")
    own_day = days["day"].searchsorted(transits["time"], side="right") - 1
    own = pd.Series(days["date"].to_numpy()[own_day], transits.index).dt.to_period("M")
    counts = pd.crosstab(own, _size_bands(transits)).reindex(months, fill_value=0)
    legend(axes, _stack_by_size(axes, np.arange(len(months)), counts, 0.85)[::-1])
    step = next((each for each in (1, 2, 3, 6) if len(months) <= 8 * each), 12 * (len(months) // 96 + 1))
    marked = [index for index, month in enumerate(months) if (12 * month.year + month.month - 1) % step == 0]
    axes.set_xticks(marked, [str(months[index]) for index in marked])
    axes.set_xlim(-1, len(months))
    axes.set_ylabel("Transits")
    axes.grid(axis="y")
    plain_ticks(axes.yaxis, 5)


@chart("Where vessels cross the bridge, by direction, over its piers and lanes")
def positions(axes: Axes, study: BridgeStudy, tables: dict[str, pd.DataFrame], units: Units) -> None:
    """Draw a histogram of where the counted transits cross, for each direction, above the layout."""
    lanes, piers = layout_on_the_line(study, tables)
    entries = draw_layout(axes, lanes, piers, units)
    transits = tables["transits"][tables["transits"]["counted"]].dropna(subset="position_m")
    low, high = extent(lanes, piers)
    edges = np.linspace(min(low, transits["position_m"].min()), max(high, transits["position_m"].max()), 121)
    counts = {way: np.histogram(rows, edges)[0] for way, rows in transits.groupby("direction")["position_m"]}
    peak = max((each.max() for each in counts.values()), default=1) / 0.88
    for (way, each), colour in zip(counts.items(), SERIES, strict=False):
        axes.stairs(each / peak, edges * units.scale("m"), fill=True, color=colour, alpha=0.6)
        entries.append((Patch(color=colour, alpha=0.6), f"{way.capitalize()}, {each.sum():,}"))
    axes.set_xlim(edges[0] * units.scale("m"), edges[-1] * units.scale("m"))
    axes.set_ylabel("Transits", y=0.62)
    legend(axes, entries)


@chart("Speeds at the bridge, by size of vessel", height=3.0)
def speeds(axes: Axes, transits: pd.DataFrame, assumed: float) -> None:
    """Draw a histogram of the speeds, stacked by size, and mark the study's transit speed."""
    step = 0.5 if transits["speed_knots"].max() < 25 else 1.0
    counts = pd.crosstab((transits["speed_knots"] // step + 0.5) * step, _size_bands(transits))
    entries = _stack_by_size(axes, counts.index.to_numpy(), counts, 0.9 * step)[::-1]
    entries.append((axes.axvline(assumed, color=INK, linestyle="--", linewidth=1.2), "Transit speed assumed"))
    axes.set_xlim(left=0)
    axes.set_xlabel("Speed at the bridge (knots)")
    axes.set_ylabel("Transits")
    axes.grid(axis="y")
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis, 5)
    legend(axes, entries)


def _missing_days(days: pd.DataFrame) -> list[str]:
    """Return each run of days that have no fix, as text."""
    missing = days["fixes"] == 0
    spells = days.loc[missing, "date"].groupby((~missing).cumsum()).agg(["min", "max"])
    return [
        f"{first:%Y-%m-%d}" + (f" to {last:%Y-%m-%d}" if last > first else "")
        for first, last in spells.itertuples(index=False)
    ]


def bases(comparison: pd.DataFrame) -> pd.DataFrame:
    """Return the whole bridge's result on each basis. AF is empty unless every pier has a resistance."""
    groups = comparison.groupby("basis", sort=False)
    totals = groups[["collisions_per_year", "af"]].sum(skipna=False).join(groups["design_resistance_mn"].max())
    return totals.assign(ratio=totals["af"] / (totals.at["standard", "af"] or np.nan)).reset_index()


def ais_section(page: Page[BridgeStudy], units: Units) -> dict[str, Any]:
    """Return the tables, charts and figures that the AIS templates show."""
    study, tables = page.study, page.tables
    transits, ships = tables["transits"], tables["ship_risk"].head(MOST_SHIPS)
    frames = tables | {
        "comparison": bases(tables["comparison"]),
        "ship_risk": ships.assign(
            tonnes=ships["dwt_t"].fillna(ships["displacement_t"]),
            label=ships["identifier"].fillna(ships["mmsi"].astype("str")),
        ),
        "skipped": tables["ais_files"].dropna(subset="skipped"),
    }
    gaps = _missing_days(tables["coverage"])
    return {
        "sheets": {name: units.sheet(frames[name], shows) for name, shows in _SHOWS.items()},
        "counted": int(transits["counted"].sum()),
        "small": int((~transits["counted"]).sum()),
        "ships": len(tables["ship_risk"]),
        "top_share": ships["share"].sum(),
        "days": tables["period"]["days_observed"].item(),
        "gaps": gaps[:MOST_GAPS],
        "more_gaps": len(gaps[MOST_GAPS:]),
        "calendar": calendar(tables["coverage"]),
        "outage_hours": tables["coverage"].query("fixes > 0")["outage_hours"].sum(),
        "to_look_up": len(tables["ships_to_look_up"]),
        "by_month": by_month(transits, tables["coverage"]),
        "positions": positions(study, tables, units),
        "speeds": speeds(transits, study.waterway.transit_speed_knots),
    }
