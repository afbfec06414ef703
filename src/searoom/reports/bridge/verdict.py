"""A bridge's verdict and headline figures."""

from typing import Any

import pandas as pd

from searoom.messages.findings import counted, quoted
from searoom.models.bridge.design import meets, passes, utilisation
from searoom.reports.bridge.advice import advice, further_summary
from searoom.reports.bridge.precision import units_for_results, with_real_vessels
from searoom.reports.formats import Show, Units, number, short_scientific
from searoom.reports.variants import Measures
from searoom.store.manifest import Figure, Headline, Verdict
from searoom.studies.bridge import BridgeStudy

MEASURES: Measures = {
    "af": "limit",
    "route_af": "limit",
    "route_collisions_per_year": None,
    "design_resistance_mn": None,
    "collisions_per_year": None,
}
PIER_COLUMNS = (
    Show("pier", "Pier"),
    Show("af", "AF a year", "e"),
    Show("allowed_af", "Allowed AF", "e"),
    Show("resistance_mn", "Resistance", ".2f", "mn"),
    Show("design_resistance_mn", "Design resistance", ".2up", "mn"),
    Show("design_vessel_dwt_t", "Design DWT", "5s", "t", hide_empty=True),
)


_UNITS = {"design_resistance_mn": "MN", "design_vessel_dwt_t": "t", "design_tow_t": "t"}


def headline(study: BridgeStudy, tables: dict[str, pd.DataFrame]) -> Headline:
    """Return a bridge's verdict, its sentence and its chief figures."""
    piers, units, limit = tables["piers"], units_for_results(study, tables), study.bridge.limit
    rated = piers[piers["af"].notna()]
    whole = len(rated) == len(piers)
    total = float(rated["af"].sum())
    verdict, sentence = _verdict(piers, limit, study.binding_shares(), units)
    worst = piers.loc[piers["design_resistance_mn"][: len(study.piers)].idxmax()]
    has_design_ship = pd.notna(worst["design_vessel_dwt_t"])
    summary: dict[str, Any] = {
        "af": total if whole else None,
        "limit": limit,
        "collisions_per_year": float(piers["collisions_per_year"].sum()),
        "transits_per_year": float(tables["traffic_classes"]["n_per_year"].sum()),
        "design_resistance_mn": float(worst["design_resistance_mn"]),
        "design_vessel_dwt_t": float(worst["design_vessel_dwt_t"]) if has_design_ship else None,
    }
    largest = "" if len(piers) == 1 else ", largest"
    figures = [
        ("af", "Collapses a year (AF)", units.value(total, "e") if whole else "unknown"),
        ("limit", "Limit a year", short_scientific(limit)),
        ("collisions_per_year", "Collisions a year", units.value(summary["collisions_per_year"], "e")),
        (
            "design_resistance_mn",
            f"Design resistance{largest}",
            units.quantity(worst["design_resistance_mn"], ".2up", "mn"),
        ),
    ]
    shown = with_real_vessels(tables)
    key, vessel, unit = ("design_vessel_dwt_t", "vessel", "DWT") if has_design_ship else ("design_tow_t", "tow", "t")
    summary[key] = float(worst[key])
    if pd.notna(shown.at[worst.name, key]):
        figures.append((key, f"Design {vessel}{largest}", f"{units.value(worst[key], '5s')} {unit}"))
    if "route_piers" in tables:
        routes = tables["route_piers"].groupby("mechanism", sort=False)[["af", "collisions_per_year"]].sum()
        summary["route_collisions_per_year"] = float(routes.loc["all", "collisions_per_year"])
        summary["route_af"] = float(routes.loc["all", "af"]) if whole else None
        if whole:
            summary["route_af_by_mechanism"] = {str(name): float(af) for name, af in routes["af"].drop("all").items()}
            figures.append(("route_af", "AF along the routes", units.value(summary["route_af"], "e")))
            sentence += f" Beside that, AF along the routes is {units.value(summary['route_af'], 'e')}."
        else:
            collisions = units.value(summary["route_collisions_per_year"], "e")
            figures.append(("route_collisions_per_year", "Collisions along the routes", collisions))
    if "period" in tables:
        period = tables["period"].iloc[0]
        summary |= {f"period_{end}": f"{period[end]:%Y-%m-%d}" for end in ("start", "end")}
        summary["years_observed"] = float(period["years_observed"])
    if "comparison" in tables and whole:
        totals = tables["comparison"].groupby("basis", sort=False)["af"].sum().drop("standard")
        summary["af_by_basis"] = {str(basis): float(af) for basis, af in totals.items()}
        if observed := [f"{units.value(af, 'e')} with {basis}" for basis, af in totals.items() if "observed" in basis]:
            sentence += f" This is the standard result. AF is {'; '.join(observed[:3])}."
    columns = list(PIER_COLUMNS)
    if not whole:
        columns.insert(1, Show("collisions_per_year", "Collisions a year", "e"))
    sheet = units.sheet(shown, columns)
    return Headline(
        verdict=verdict,
        sentence=sentence,
        summary=summary | further_summary(tables),
        advice=advice(study, tables),
        utilisation=float(utilisation(piers["af"], limit, study.binding_shares())) if verdict else None,
        figures=[Figure(key=key, label=label, text=text, unit=_UNITS.get(key, "")) for key, label, text in figures],
        columns=sheet.columns,
        rows=sheet.rows,
    )


def _names(piers: pd.DataFrame) -> str:
    """Return the names of a few piers, or the number of many."""
    return (
        ", ".join(map(quoted, piers["pier"]))
        if len(piers) <= 3
        else counted(len(piers), "pier") + (" and spans" if (piers["member"] == "span").any() else "")
    )


def _verdict(piers: pd.DataFrame, limit: float, binding: list[float], units: Units) -> tuple[Verdict | None, str]:
    """Return the verdict and its sentence. A pier with no resistance leaves the verdict open, unless other piers
    fail the bridge.
    """
    unrated = piers[piers["af"].isna()]
    total = float(piers["af"].sum())
    over = piers[piers["share_given"] & ~piers["meets_share"].fillna(True)]
    stated_limit = f"the limit of {short_scientific(limit)}"
    if unrated.empty:
        years = (
            f" (once in {units.value(float(f'{1 / total:.3g}'), '5s' if total < 0.01 else 'g')} years)"
            if total > 1e-12
            else ""
        )
        opening = f"The annual frequency of collapse is {units.value(total, 'e')}{years}"
    else:
        opening = f"With no resistance given for {_names(unrated)}, AF is at least {units.value(total, 'e')}"
    if not passes(piers["af"], limit, binding):
        if meets(total, limit):
            return "exceeded", f"{opening}, against {stated_limit}. The share given to {_names(over)} is exceeded."
        times = f"{number(total / limit, '3s')} times" if total > 1.01 * limit else "just above"
        return "exceeded", f"{opening}, {times} {stated_limit}."
    if unrated.empty:
        return "within", f"{opening}, within {stated_limit}."
    collisions = units.value(piers["collisions_per_year"].sum(), "e")
    return (
        None,
        f"The verdict is open: no resistance is given for {_names(unrated)}. Collisions a year: {collisions}.",
    )
