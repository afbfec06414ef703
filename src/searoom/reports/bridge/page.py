"""The tables and charts of a bridge's report."""

import pandas as pd

from searoom.reports.bridge import charts
from searoom.reports.bridge.ais import ais_section
from searoom.reports.bridge.charts import layout_on_the_line
from searoom.reports.bridge.features import risk_measure, shares_of_risk
from searoom.reports.bridge.plan import plans
from searoom.reports.bridge.precision import RoughUnits, estimated_share, units_for_results, with_real_vessels
from searoom.reports.bridge.reduction import reduction_plan
from searoom.reports.bridge.routes import routes_section
from searoom.reports.bridge.topics import topics
from searoom.reports.bridge.verdict import PIER_COLUMNS
from searoom.reports.formats import Sheet, Show, Units
from searoom.reports.page import Page
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.placing import place_of

MOST_PIERS_AT_THE_HEAD = 12

_CLASS = Show("class_id", "Class", "d")
_ENCOUNTER = (Show("pier", "Pier"), Show("lane", "Lane"), _CLASS, Show("dwt_t", "DWT", ".0f", "t", True))

_PIER, _DESIGN_SHIP = PIER_COLUMNS[0], Show("design_vessel_dwt_t", "Design DWT", "5s", "t")

_RESULTS = {
    "piers": (
        _PIER,
        Show("unrated_collisions", "Collisions a year", "e", hide_empty=True),
        *PIER_COLUMNS[1:3],
        Show("meets_share", "Within allowed AF", "yes", hide_empty=True),
        *PIER_COLUMNS[3:],
        Show("design_tow_t", "Design tow", "5s", "t", True),
    ),
    "design_loads": (
        _PIER,
        Show("design_resistance_mn", "Design resistance", ".2up", "mn"),
        Show("minimum_impact_mn", "Minimum impact", ".2up", "mn"),
        Show("governed_by", "Governed by"),
        Show("along_channel_mn", "Along the channel", ".2up", "mn"),
        Show("across_channel_mn", "Across the channel", ".2up", "mn"),
    ),
    "design_ships": (
        _PIER,
        _DESIGN_SHIP,
        Show("displacement_t", "W", "5s", "t"),
        Show("ch", "CH", ".2f"),
        Show("energy_mj", "KE", "3s", "mj"),
        Show("bow_damage_m", "Bow damage", ".1f", "m"),
    ),
    "superstructure": (
        _PIER,
        _DESIGN_SHIP,
        *(Show(f"{part}_force_mn", part.title(), ".2up", "mn") for part in ("ship", "bow", "deckhouse", "mast")),
    ),
    "bases": (_PIER, Show("resistance_mn", "Resistance", ".2f", "mn"), Show("basis", "Basis, as the study states it")),
    "fleet": (
        Show("ship_type", "Type"),
        Show("strikes_as", "Strikes as"),
        Show("n_per_year", "Transits a year", "3s"),
        Show("median_t", "Median tonnage", "5s", "t"),
        Show("heaviest_t", "Heaviest", "5s", "t"),
        Show("longest_m", "Longest", ".0f", "m"),
        Show("estimated_share", "Tonnage estimated", ".0%"),
        Show("collisions_per_year", "Collisions a year", "e"),
        Show("af", "AF a year", "e", hide_empty=True),
        Show("share", "Share of the risk", ".0%"),
    ),
}
"""These tables have fewer digits if the result rests on estimates."""

_WORKING = {
    "lanes": (
        Show("lane", "Lane"),
        Show("position_m", "Centre", "g", "m"),
        Show("y_m", "y", "g", "m", True),
        Show("width_m", "Width", "g", "m"),
        Show("skew_deg", "Skew", ".1f", "deg"),
        Show("skew_from", "Source of skew"),
        Show("toward", "Only toward", hide_empty=True),
        Show("share", "Share of transits", ".1%"),
        Show("track_mean_m", "Mean track", "g", "m"),
        Show("sigma", "σ"),
        Show("speed", "Transit speed", "g", "knots"),
    ),
    "layout": (
        Show("name", "Pier"),
        Show("position_m", "Position", "g", "m"),
        Show("y_m", "y", "g", "m", True),
        Show("width_m", "Width", "g", "m"),
        Show("length_m", "Length", "g", "m", True),
        Show("corners", "Corners of outline", "g", hide_empty=True),
        Show("resistance_mn", "Resistance", ".2f", "mn"),
        Show("depth", "Depth", "g", "m", True),
        Show("protection_factor", "Protection factor", "g", hide_empty=True),
        Show("diameter", "Dolphin diameter", "g", "m", True),
        Show("distance", "Dolphin distance", "g", "m", True),
        Show("stops", "Dolphin resistance", ".2f", "mn", True),
        Show("replacement_cost", "Replacement cost", "g", hide_empty=True),
    ),
    "spans": (
        Show("name", "Span"),
        Show("from_m", "From", ".1f", "m"),
        Show("to_m", "To", ".1f", "m"),
        Show("clearance_m", "Clearance", "g", "m"),
        Show("structure_depth_m", "Depth of structure", "g", "m", True),
        Show("resistance_mn", "Resistance", ".2f", "mn"),
        Show("water_depth_m", "Depth of water", "g", "m", True),
        Show("protection_factor", "Protection factor", "g", hide_empty=True),
        Show("replacement_cost", "Replacement cost", "g", hide_empty=True),
    ),
    "heights": (
        _CLASS,
        Show("bow_height_m", "Bow", ".1f", "m"),
        Show("deckhouse_height_m", "Deckhouse", ".1f", "m"),
        Show("air_draught_m", "Air draught", ".1f", "m"),
    ),
    "dolphins": (
        Show("pier", "Dolphin of pier"),
        Show("x_m", "x", "g", "m"),
        Show("y_m", "y", "g", "m"),
        Show("diameter_m", "Diameter", "g", "m"),
        Show("resistance_mn", "Resistance", ".2f", "mn"),
    ),
    "traffic_classes": (
        _CLASS,
        Show("name", "Name", hide_empty=True),
        Show("vessel_type", "Type"),
        Show("loading", "Loading", hide_empty=True),
        Show("lane", "Lane", hide_empty=True),
        Show("dwt_t", "DWT", ".0f", "t", True),
        Show("displacement_t", "Displacement", ".0f", "t", True),
        Show("lightest_t", "Lightest", ".0f", "t", True),
        Show("heaviest_t", "Heaviest", ".0f", "t", True),
        Show("n_per_year", "N a year", "g"),
        Show("loa_m", "LOA", ".1f", "m"),
        Show("beam_m", "Beam", ".1f", "m"),
        Show("draught_m", "Draught", ".1f", "m", True),
        Show("speed_knots", "Speed", ".1f", "knots", True),
        Show("basis", "Estimated", hide_empty=True),
    ),
    "aberrancy": (
        Show("vessel_type", "Type"),
        Show("br", "BR", "e", hide_empty=True),
        *(Show(name, name.upper(), ".4f", hide_empty=True) for name in ("rb", "rc", "rxc", "rd")),
        Show("pa", "PA", "e"),
    ),
    "geometry": (
        *_ENCOUNTER,
        Show("sigma_m", "σ", ".1f", "m"),
        Show("x1_m", "x₁", ".1f", "m"),
        Show("x2_m", "x₂", ".1f", "m"),
        Show("pg", "PG", "p"),
        Show("protection_factor", "Unprotected", "p"),
        Show("reach", "Afloat", "p"),
        Show("pf", "PF", "p"),
    ),
    "impact": (
        *_ENCOUNTER,
        Show("distance_m", "x", ".1f", "m"),
        Show("speed_m_s", "V", ".3f", "m_s"),
        Show("ch", "CH", ".3f", hide_empty=True),
        Show("energy_mj", "KE", ".2f", "mj", True),
        Show("force_mn", "P", ".2f", "mn"),
        Show("resistance_ratio", "H/P", ".3f"),
        Show("pc", "PC", "p"),
    ),
    "risk": (
        *_ENCOUNTER,
        Show("n_per_year", "N", "g"),
        Show("pa", "PA", "e"),
        *(Show(name, name.upper(), "p") for name in ("pg", "pc", "pf")),
        Show("collisions_per_year", "Collisions", "e"),
        Show("af", "AF", "e"),
    ),
    "design": (
        Show("pier", "Pier"),
        Show("collisions_per_year", "Collisions a year", "e"),
        Show("af", "AF", "e"),
        Show("af_by_vessel", "AF, vessel by vessel", "e", hide_empty=True),
        Show("risk_share", "Share", ".1%"),
        Show("share_given", "Share is given", "yes"),
        Show("allowed_af", "Allowed AF", "e"),
        Show("design_resistance_mn", "Design resistance", ".2up", "mn"),
        Show("design_vessel_dwt_t", "Design DWT", "5s", "t", True),
        Show("resisted_dwt_t", "DWT resisted now", "5s", "t", True),
    ),
}
"""These tables keep their digits, so that a checker can follow the arithmetic."""


def report(page: Page[BridgeStudy]) -> str:
    """Return the report as HTML."""
    study, tables, units = page.study, page.tables, units_for_results(page.study, page.tables)
    risk, classes = tables["risk"], tables["traffic_classes"]
    rated = risk_measure(risk) == "af"
    measure, title = ("af", "AF a year") if rated else ("collisions_per_year", "Collisions a year")
    labels = charts.class_labels(classes, units)
    by_class = risk.groupby("class_id")[measure].sum()
    leading, total = int(by_class.idxmax()), by_class.sum() or 1
    return page.render(
        "bridge/report.html",
        topics(page, units),
        sheets=_result_sheets(page, units) | _working_sheets(page),
        plans=plans(study, tables, units),
        reduction=reduction_plan(page, units),
        routes=routes_section(study, tables, units) if study.routes else None,
        is_rough=isinstance(units, RoughUnits),
        without_basis=sum(bool(each.resistance_mn and not each.resistance_basis) for each in study.members),
        ais=ais_section(page, units) if "transits" in tables else None,
        rated=rated,
        leading=labels[leading],
        leading_share=by_class[leading] / total,
        estimated_share=estimated_share(tables),
        totals=page.manifest.headline.summary,
        tows=bool((classes["vessel_type"] == "barge").any()),
        converted=bool((tables["vessels"]["tonnage_from"] == "gross tonnage").any()),
        by_length=bool((tables["vessels"]["tonnage_from"] == "length").any()),
        skewed=bool(tables["lanes"]["skew_deg"].round(1).any()),
        far_piers=int((tables["piers"]["risk_share"] == 0).sum()),
        most_series=charts.MOST_SERIES,
        aberrant_tracks=charts.aberrant_tracks(study, tables, leading, labels[leading], units),
        by_class=charts.by_class(risk, labels, measure, title),
        against_resistance=charts.against_resistance(tables, study.bridge.limit, units),
    )


def _not_measured(estimated_share: float, is_fitted: bool) -> str | None:
    """Return which of a class's tonnage and size are estimates, or None if both are known."""
    estimates = {"tonnage": estimated_share > 0, "size": is_fitted}
    return ", ".join(name for name, is_estimate in estimates.items() if is_estimate) or None


def _result_sheets(page: Page[BridgeStudy], units: Units) -> dict[str, Sheet]:
    """Return the tables of results, formatted, by the name that the template uses."""
    tables, piers, fleet = page.tables, with_real_vessels(page.tables), page.tables["fleet"]
    with_ship = piers["pier"][piers["design_vessel_dwt_t"].notna()]
    bases = [
        (each.name, each.resistance_mn, each.resistance_basis) for each in page.study.members if each.resistance_basis
    ]
    frames = {
        "piers": piers.assign(unrated_collisions=piers["collisions_per_year"] if piers["af"].isna().any() else None),
        "design_loads": tables["design_loads"],
        "design_ships": tables["design_loads"][tables["design_loads"]["pier"].isin(with_ship)],
        "superstructure": tables["superstructure"][tables["superstructure"]["pier"].isin(with_ship)],
        "bases": pd.DataFrame(bases, columns=["pier", "resistance_mn", "basis"]),
        "fleet": fleet.assign(share=shares_of_risk(fleet), strikes_as=fleet["vessel_type"].replace("barge", "tow")),
    }
    sheets = {name: units.sheet(frames[name], shows) for name, shows in _RESULTS.items()}
    if len(piers) > MOST_PIERS_AT_THE_HEAD:
        riskiest = piers.nlargest(
            MOST_PIERS_AT_THE_HEAD, [risk_measure(piers), "collisions_per_year"]
        ).index.sort_values()
        sheets["piers"] = units.sheet(frames["piers"].loc[riskiest], _RESULTS["piers"])
    return sheets


def _working_sheets(page: Page[BridgeStudy]) -> dict[str, Sheet]:
    """Return the tables of the calculation, formatted, by the name that the template uses."""
    study, tables, units = page.study, page.tables, page.units
    classes = tables["traffic_classes"]
    dwt = classes.set_index("class_id")["dwt_t"]
    carried = tables["geometry"].groupby("lane")["n_per_year"].sum()
    lanes = tables["lanes"]
    lanes = lanes.assign(
        y_m=lanes["y_m"].where(lanes["y_m"] != 0),
        share=lanes["lane"].map(carried).fillna(0) / carried.sum(),
        track_mean_m=lanes["track_position_m"].fillna(layout_on_the_line(study, tables)[0]["position_m"]),
        sigma=[
            units.quantity(lane.sigma_m, "g", "m") if lane.sigma_m else f"{lane.sigma_loa or 1:g} × LOA"
            for lane in study.lanes
        ],
        speed=lanes["transit_speed_knots"].fillna(study.waterway.transit_speed_knots),
    )
    line = study.bridge.line
    piers = [
        pier.model_dump()
        | {
            "y_m": round(place_of(line, pier)[1], 2) or None,
            "corners": len(pier.outline_m or ()) or None,
            "depth": study.depth_at(pier),
            "diameter": pier.dolphin and pier.dolphin.diameter_m,
            "distance": pier.dolphin and pier.dolphin.distance_m,
            "stops": pier.dolphin and pier.dolphin.resistance_mn,
        }
        for pier in study.piers
    ]
    dolphins = [
        (pier.name, *place_of(line, dolphin), dolphin.diameter_m, dolphin.resistance_mn)
        for pier in study.piers
        for dolphin in pier.dolphins
    ]
    spans = []
    for span in study.spans:
        (start, _), (end, _) = sorted(span.ends(line, study.piers))
        spans.append(span.model_dump() | {"from_m": start, "to_m": end})
    design = with_real_vessels(tables)
    is_binned = study.traffic.format != "classes"
    basis = list(map(_not_measured, classes["estimated_share"], classes["fitted"]))
    frames = tables | {
        "lanes": lanes,
        "dolphins": pd.DataFrame(dolphins, columns=["pier", "x_m", "y_m", "diameter_m", "resistance_mn"]),
        "spans": pd.DataFrame(spans, columns=[show.column for show in _WORKING["spans"]]),
        "heights": classes.dropna(subset=["bow_height_m", "deckhouse_height_m", "air_draught_m"], how="all"),
        "layout": pd.DataFrame(piers),
        "traffic_classes": classes.assign(
            basis=basis, **({} if is_binned else {"lightest_t": None, "heaviest_t": None})
        ),
        "geometry": tables["geometry"].join(dwt, on="class_id"),
        "impact": tables["impact"].join(dwt, on="class_id"),
        "design": design if is_binned else design.assign(af_by_vessel=None),
    }
    return {name: units.sheet(frames[name], shows) for name, shows in _WORKING.items()}
