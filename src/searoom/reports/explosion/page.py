"""An explosion report: which tables and charts, with which columns."""

from collections.abc import Iterator

import pandas as pd
from markupsafe import Markup

from searoom.reports.explosion import charts
from searoom.reports.explosion.geojson import MOST_ZONES
from searoom.reports.explosion.verdict import largest_first, radius_of, side_by_side, threshold_of
from searoom.reports.formats import Show, Units
from searoom.reports.page import Page
from searoom.studies.explosion import ExplosionStudy

MOST_ROWS, MOST_DRAWN, MOST_POINTS = 200, 30, 2000

_SCENARIO, _RECEPTOR = Show("scenario", "Scenario"), Show("receptor", "Receptor")
_SHOWS = {
    "receptors": (
        _RECEPTOR,
        Show("kind", "Kind"),
        Show("people", "People", "g"),
        Show("pressure", "Overpressure"),
        Show("heat_flux_kw_m2", "Heat", "3s", "kw_m2", True),
        Show("death_probability", "Death", "3s", hide_empty=True),
        Show("damage", "Damage"),
        Show("knock_on", "Knock-on", "yes"),
        Show("meets_limits", "Within limits", "yes", hide_empty=True),
    ),
    "casualties": (
        _SCENARIO,
        Show("deaths", "Deaths", "3s"),
        Show("injuries", "Injuries", "3s"),
        Show("knock_on", "Equipment at knock-on risk", "d"),
    ),
    "harm": (
        _SCENARIO,
        _RECEPTOR,
        Show("model", "Probit"),
        Show("probability", "Probability", "3s"),
        Show("in_range", "In range", "yes"),
    ),
    "sources": (
        _SCENARIO,
        Show("model", "Model"),
        Show("method", "By"),
        Show("substance", "Substance", hide_empty=True),
        Show("leak_rate_kg_s", "Leak", "4s", "kg/s", True),
        Show("lfl_distance_m", "To LFL", ".0f", "m", True),
        Show("ufl_distance_m", "To UFL", ".0f", "m", True),
        Show("mass_kg", "Mass", "4s", "kg", True),
        Show("efficiency", "η", "g", hide_empty=True),
        Show("tnt_kg", "TNT", "4s", "kg", True),
    ),
    "cautions": (_SCENARIO, Show("caution", "Outside a model's range")),
    "properties": (_SCENARIO, Show("property", "Property"), Show("value", "Value", "g"), Show("source", "From")),
    "energies": (_SCENARIO, Show("method", "Method"), Show("tnt_kg", "TNT", "4s", "kg")),
    "fireballs": (
        _SCENARIO,
        Show("fireball_diameter_m", "Diameter", ".0f", "m"),
        Show("fireball_duration_s", "Duration", ".1f", "s"),
        Show("emissive_power_kw_m2", "Emissive power", ".0f", "kw_m2"),
    ),
    "debris": (
        _SCENARIO,
        Show("piece_speed_m_s", "Speed", ".0f", "m_s"),
        Show("piece_range_m", "Range", ".0up", "m"),
        Show("death_if_struck", "Death if struck", "3s"),
    ),
    "harm_radii": (
        _SCENARIO,
        Show("level", "Harm"),
        Show("reach", "Radius"),
        Show("caution", "Caution", hide_empty=True),
    ),
}
_CURVES = {
    "overpressure_kpa": ("Side-on pressure", "kpa"),
    "impulse_pa_s": ("Impulse", "Pa·s"),
    "heat_flux_kw_m2": ("Heat flux", "kw_m2"),
    "dose_tdu": ("Thermal dose", "s·(kW/m²)^4/3"),
}


def _pressure(least: float, most: float, units: Units) -> str:
    if pd.isna(most):
        return f"> {units.quantity(least, '3s', 'kpa')}"
    lower = "" if least == most else f"{units.value(least, '3s', 'kpa')} to " if least else "< "
    return lower + units.quantity(most, "3s", "kpa")


def report(page: Page[ExplosionStudy]) -> str:
    """The report as HTML."""
    tables, units = page.tables, page.units
    sources, radii = tables["sources"], tables["impact_radii"]
    receptors = tables["receptors"].sort_values(["utilisation", "least_kpa"], ascending=False, kind="stable")
    by_harm = radii[radii["unit"] == "probability"]
    likely = tables["harm"].query("probability >= 0.01")
    equipment = tables["receptors"].query("kind == 'equipment'")["receptor"]
    listed = by_harm[:MOST_ROWS]
    frames = tables | {
        "receptors": receptors.assign(
            pressure=[_pressure(r.least_kpa, r.most_kpa, units) for r in receptors.itertuples()]
        ),
        "casualties": tables["casualties"].sort_values("deaths", ascending=False, kind="stable"),
        "harm": likely[~likely["receptor"].isin(equipment)].sort_values("probability", ascending=False, kind="stable"),
        "cautions": sources.dropna(subset="caution"),
        "fireballs": sources.dropna(subset="fireball_diameter_m"),
        "debris": sources.dropna(subset="piece_range_m"),
        "harm_radii": by_harm.join(
            pd.DataFrame(
                [
                    (
                        threshold_of(row, units),
                        f"{radius_of(row, units)} {units.symbol('m')}".replace(f"never {units.symbol('m')}", "never"),
                    )
                    for row in listed.itertuples()
                ],
                listed.index,
                ["level", "reach"],
            )
        ),
    }
    drawn = largest_first(tables)[:MOST_DRAWN]
    return page.render(
        "explosion/report.html",
        sheets={
            name: units.sheet(frames[name], shows, 30 if name == "harm" else MOST_ROWS)
            for name, shows in _SHOWS.items()
            if len(frames[name])
        },
        radii=side_by_side(tables, units, 50),
        zoned=bool(sources["tnt_kg"].isna().any()),
        mapped=bool(sources["lat"].notna().all()),
        unmapped=max(int((radii["radius_m"] > 0).sum()) - MOST_ZONES, 0),
        partly=len(drawn) < len(sources) or len(receptors) > MOST_POINTS,
        plan=charts.site_plan(drawn, radii[radii["scenario"].isin(drawn["scenario"])], receptors[:MOST_POINTS], units),
        curves=list(_curves(tables["effects"], drawn["scenario"], units)),
    )


def _curves(effects: pd.DataFrame, names: "pd.Series[str]", units: Units) -> Iterator[tuple[str, Markup]]:
    for column, (label, unit) in _CURVES.items():
        known = effects[effects[column] > 0]
        chosen = names[names.isin(known["scenario"])][: charts.MOST_SERIES]
        if curves := {name: known[known["scenario"] == name].assign(value=known[column]) for name in chosen}:
            axis = f"{label} ({units.symbol(unit)})"
            yield f"{label} against distance.", charts.against_distance(curves, axis, units.scale(unit), units)
            if column == "overpressure_kpa":
                name, rows = next(iter(curves.items()))
                kinds = {"Reflected": "reflected_kpa", "Side-on": column, "Dynamic": "dynamic_kpa"}
                three = {kind: rows.assign(value=rows[own]) for kind, own in kinds.items()}
                yield (
                    f"The three pressures of {name}.",
                    charts.against_distance(three, f"Pressure ({units.symbol(unit)})", units.scale(unit), units),
                )
