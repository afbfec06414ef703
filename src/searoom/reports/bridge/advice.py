"""One plain sentence for each analysis of a bridge, and its figures for the summary."""

from typing import Any

import pandas as pd

from searoom.messages.findings import counted, quoted
from searoom.reports.bridge.precision import units_for_results
from searoom.reports.formats import Units, number, scientific, short_scientific
from searoom.studies.bridge import BridgeStudy

Tables = dict[str, pd.DataFrame]


def advice(study: BridgeStudy, tables: Tables) -> dict[str, str]:
    """Return the sentence of each analysis that was run, by the name of its table."""
    sentences = {"remedies": _remedies, "local_aberrancy": _aberrancy, "uncertainty": _spread, "forecast": _forecast}
    return {name: sentence(study, tables) for name, sentence in sentences.items() if name in tables}


def further_summary(tables: Tables) -> dict[str, Any]:
    """Return the figures that the analyses add to the summary."""
    summary: dict[str, Any] = {}
    if "local_aberrancy" in tables:
        summary["local_aberrancy"] = float(tables["local_aberrancy"]["pa"][1])
    if "uncertainty" in tables:
        summary |= {key: float(tables["uncertainty"][key][0]) for key in ("af_p05", "af_p50", "af_p95", "p_exceed")}
    if "forecast" in tables:
        summary["year_exceeded"] = _first(tables["forecast"].query("exceeded"))
    return summary


def _first(rows: pd.DataFrame) -> int | None:
    """Return the first year of some rows of the forecast, or None if there are no rows."""
    return int(rows["year"].iloc[0]) if len(rows) else None


def measure_of(row: Any, units: Units) -> str:
    """Return in words what a row of `remedies` asks for."""
    if row.remedy == "resistance":
        return f"a resistance of {units.quantity(row.resistance_mn, '.2up', 'mn')}"
    if row.remedy == "protection":
        return f"a protection factor of {number(row.protection_factor, '3s')}"
    if row.remedy == "largest vessel":
        return "none" if pd.isna(row.largest_dwt_t) else f"no vessel above {units.value(row.largest_dwt_t, '.0down')} t"
    above = "" if pd.isna(row.above_dwt_t) else f" above {units.value(row.above_dwt_t, '.0down')} t"
    return f"none{above}" if pd.isna(row.speed_knots) else f"a speed limit of {row.speed_knots:g} knots{above}"


def _remedies(study: BridgeStudy, tables: Tables) -> str:
    """Return the sentence that names the remedies which work."""
    table = tables["remedies"]
    working = table[table["works"] & table["remedy"].isin(["resistance", "speed limit", "largest vessel"])]
    members, ways = "piers and spans" if study.spans else "piers", []
    for name, rows in working.groupby("remedy", sort=False):
        row = next(rows.itertuples())
        way = measure_of(row, units_for_results(study, tables))
        if name == "resistance":
            way = f"{way} at {quoted(row.pier)}" if len(rows) == 1 else f"more resistance at {len(rows)} {members}"
        if rows["below_steerage"].any():
            way += " (too slow for steerage)"
        ways.append(way)
    if not ways:
        return "No remedy was found that makes the bridge pass."
    subject = "The bridge" if tables["piers"]["af"].notna().all() else "The piers that have a resistance"
    return f"{subject} would pass with {', or '.join(ways)}."


def _aberrancy(study: BridgeStudy, tables: Tables) -> str:
    """Return the sentence about the PA that the waterway's record gives."""
    assert study.incidents
    low, best, high = tables["local_aberrancy"].itertuples()
    record = f"{counted(study.incidents.count, 'incident')} in {counted(study.incidents.transits, 'transit')}"
    interval = f"{100 * study.incidents.confidence:g}% interval {scientific(low.pa, 3)} to {scientific(high.pa, 3)}"
    ending = "" if pd.isna(best.af) else f", at which AF would be {scientific(best.af, 3)}"
    return f"The record of {record} gives a PA of {scientific(best.pa, 3)} ({interval}){ending}."


def chance(probability: float) -> str:
    """Return a sampled probability as text. It is never shown as a certainty."""
    if probability > 0.999:
        return "over 99.9%"
    if probability < 0.001:
        return "under 0.1%"
    return f"{probability:.1%}"


def _spread(study: BridgeStudy, tables: Tables) -> str:
    """Return the sentence about the distribution of AF."""
    whole = tables["uncertainty"].iloc[0]
    low, median, high = (scientific(whole[f"af_p{n}"], 3) for n in ("05", "50", "95"))
    return (
        f"With a probability of 90%, AF lies between {low} and {high}. Its median is {median}. The probability that AF "
        f"exceeds the limit of {short_scientific(study.bridge.limit)} is {chance(whole['p_exceed'])}."
    )


def _forecast(study: BridgeStudy, tables: Tables) -> str:
    """Return the sentence that says when the bridge passes or fails in the years to come."""
    years = tables["forecast"]
    first, last = years.iloc[0], years.iloc[-1]
    outlook = f"AF would be {scientific(last['af'], 3)} in {last['year']}"
    if not years["exceeded"].any():
        return f"The bridge stays within its limit: {outlook}."
    if not first["exceeded"]:
        crossed = years[years["exceeded"]].iloc[0]
        what = "The limit" if crossed["af"] > study.bridge.limit else "A pier's share of the limit"
        return f"{what} is crossed in {crossed['year']}, and {outlook}."
    back = _first(years[~years["exceeded"]])
    recovery = f" and passes from {back}" if back else ""
    return f"The bridge fails already in {first['year']}{recovery}, and {outlook}."
