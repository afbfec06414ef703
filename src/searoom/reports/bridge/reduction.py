"""The risk reduction plan: the bridge as it is, beside each remedy and each variant, pier by pier."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from searoom.reports.bridge.advice import measure_of
from searoom.reports.charts import brief
from searoom.reports.formats import Sheet, Show, Units
from searoom.reports.page import Page
from searoom.store.manifest import verdict_label
from searoom.studies.bridge import BridgeStudy
from searoom.studies.variants import cases

MOST_OPTIONS, OPTIONS_ACROSS, MOST_PIERS = 28, 7, 25


@dataclass(frozen=True, eq=False)
class Option:
    """The bridge as it is, or with one remedy or variant."""

    label: str
    measure: str
    verdict: str
    risk: "pd.Series[float]"
    """Each pier's AF or, if no pier has one, its collisions a year."""
    route_risk: "pd.Series[float] | None" = None
    """The same along the routes, if they were computed."""


def reduction_plan(page: Page[BridgeStudy], units: Units) -> dict[str, Any] | None:
    """Return the tables of the plan, or None if the run has neither a remedy nor a variant of the study's own."""
    tables, headline = page.tables, page.manifest.headline
    column = "af" if tables["piers"]["af"].notna().any() else "collisions_per_year"
    others = [*_remedies(tables, units), *_variants(page.study, tables, column)]
    if not others:
        return None
    verdict = verdict_label(headline.verdict, headline.provisional)
    present = Option(
        "As it is", "", verdict, _by_pier(tables["piers"], column), _routes(tables.get("route_piers"), column)
    )
    options = [present, *others[:MOST_OPTIONS]]
    totals = pd.DataFrame(
        {
            "label": [option.label for option in options],
            "measure": [option.measure for option in options],
            "total": [option.risk.sum(min_count=1) for option in options],
            "routes": [None if option.route_risk is None else option.route_risk.sum() for option in options],
            "verdict": [option.verdict for option in options],
        }
    )
    risk = "AF" if column == "af" else "Collisions"
    shows = (
        Show("label", "Option"),
        Show("measure", "Measure"),
        Show("total", f"{risk} a year", "e"),
        Show("change", "Change", ".0%"),
        Show("routes", f"{risk} along the routes", "e", hide_empty=True),
        Show("verdict", "Verdict"),
    )
    change = (totals["total"] / (totals["total"][0] or float("nan")) - 1)[1:]
    with_routes = {option.label: option.route_risk for option in options if option.route_risk is not None}
    return {
        "risk": risk,
        "options": units.sheet(totals.assign(change=change), shows),
        "by_pier": list(_side_by_side({option.label: option.risk for option in options}, units)),
        "routes_by_pier": list(_side_by_side(with_routes, units)) if len(with_routes) > 1 else [],
        "has_remedies": "remedy_piers" in tables,
        "is_partial": bool(column == "af" and tables["piers"]["af"].isna().any()),
        "left_out": len(others[MOST_OPTIONS:]),
    }


def _by_pier(rows: pd.DataFrame, column: str) -> "pd.Series[float]":
    return rows.set_index("pier")[column]


def _routes(rows: pd.DataFrame | None, column: str) -> "pd.Series[float] | None":
    """Return each pier's total over the mechanisms, or None if there are no rows."""
    return None if rows is None or rows.empty else _by_pier(rows[rows["mechanism"] == "all"], column)


def _remedies(tables: dict[str, pd.DataFrame], units: Units) -> Iterator[Option]:
    """Yield each remedy that has a solution."""
    if "remedy_piers" not in tables:
        return
    keys = ["remedy", "above_dwt_t"]
    results = dict(list(tables["remedy_piers"].fillna({"above_dwt_t": 0}).groupby(keys)))
    solved = tables["remedies"].dropna(subset="settings")
    for number, (key, rows) in enumerate(solved.groupby(["remedy", solved["above_dwt_t"].fillna(0)], sort=False), 1):
        ways = [measure_of(row, units) + (f" at {row.pier}" if pd.notna(row.pier) else "") for row in rows.itertuples()]
        measure = "; ".join(_first_few(ways)) + (" (too slow for steerage)" if rows["below_steerage"].any() else "")
        verdict = "within" if rows["works"].all() else "exceeded"
        yield Option(f"R{number}", measure[0].upper() + measure[1:], verdict, _by_pier(results[key], "af"))


def _first_few(ways: Sequence[str]) -> list[str]:
    return list(ways) if len(ways) <= 4 else [*ways[:3], f"and {len(ways) - 3} more, as listed under Remedies"]


def _variants(study: BridgeStudy, tables: dict[str, pd.DataFrame], column: str) -> Iterator[Option]:
    """Yield each variant that the study gives. Those of the standard sensitivity analysis are no measures."""
    for number, case in enumerate(cases(study), 1):
        row = tables["variants"].set_index("variant").loc[case.name]
        piers, routes = (
            tables[name][tables[name]["variant"] == case.name] if name in tables else None
            for name in ("sensitivity", "sensitivity_route_piers")
        )
        assert piers is not None
        verdict = verdict_label(None if pd.isna(row["verdict"]) else row["verdict"], bool(row["provisional"]))
        measure = f"{case.name}: {brief(row['settings'], 160)}"
        yield Option(f"V{number}", measure, verdict, _by_pier(piers, column), _routes(routes, column))


def _side_by_side(risks: "dict[str, pd.Series[float]]", units: Units) -> Iterator[Sheet]:
    """Yield tables with a row for each pier. Each has the first option, and as many others as fit across a page."""
    grid = pd.concat(risks, axis=1, sort=False)
    rows = [grid]
    if len(grid) > MOST_PIERS:
        is_shown = grid.index.isin(grid.max(axis=1).nlargest(MOST_PIERS - 1).index)
        rows = [grid[is_shown], grid[~is_shown].sum(min_count=1).to_frame(f"{(~is_shown).sum():,} others").T]
    table = pd.concat([*rows, grid.sum(min_count=1).to_frame("Total").T]).rename_axis("pier").reset_index()
    first, *others = risks
    for start in range(0, len(others), OPTIONS_ACROSS):
        labels = [first, *others[start : start + OPTIONS_ACROSS]]
        yield units.sheet(table, [Show("pier", "Pier"), *(Show(label, label, "e") for label in labels)])
