"""The stage that gives each sea area its two figures: how often the sea is calm, and its 99th percentile."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.messages.findings import quoted
from searoom.models.arrays import floats
from searoom.models.stability.climate import SEASONS
from searoom.models.stability.waves import Bins, Records, exceedance_curve, sea_figures
from searoom.store.schemas.stability import SEA_SEASONS, SEA_STATES, WAVE_HEIGHTS
from searoom.studies.stability import StabilityStudy
from searoom.studies.stability.areas import Area
from searoom.studies.stability.study import files_key
from searoom.tasks.feeds import note_record_days
from searoom.tasks.run import Run
from searoom.tasks.stability.climate import DAYS_A_YEAR, check_months, climate_of, days_of, seasons_of
from searoom.tasks.stability.intake import StabilityInputs
from searoom.tasks.stage import stage


@stage("sea states", reads=["areas", "damage.methods"])
def sea_states(run: Run[StabilityStudy], inputs: StabilityInputs) -> pd.DataFrame:
    """Return the `sea_states` table. Areas with files also add to `sea_seasons` and `wave_heights`."""
    rows, seasons, curves = [], [], []
    for area in run.study.areas:
        if not area.files:
            rows.append(_stated(run, area))
            continue
        frame = inputs.seas[area.name].frame
        note_record_days(run, f"areas.{area.name}", area.stale_after_days, frame["time"])
        heights: Records | Bins
        if frame["hs_bin"].notna().any():
            heights, source = _scatter_diagram(run, area, frame), {"source": "scatter diagram"}
        else:
            dated = frame.loc[frame["time"].notna(), ["time", "hs_m"]]
            heights, source = climate_of(run, area.name, frame), _span_of_records(len(frame), dated["time"])
            seasons += _by_season(area, dated)
        rows.append({"area": area.name, **source, **sea_figures(heights)})
        levels, exceeded = exceedance_curve(heights)
        curves.append(pd.DataFrame({"area": area.name, "hs_m": levels, "exceeded": exceeded}))
    if rows and "naval" not in run.study.damage.methods:
        run.log.warn("areas have no effect on the SOLAS method.")
    run.add_table(SEA_SEASONS, pd.DataFrame(seasons))
    run.add_table(WAVE_HEIGHTS, pd.concat(curves) if curves else pd.DataFrame())
    return run.add_table(SEA_STATES, pd.DataFrame(rows))


def _stated(run: Run[StabilityStudy], area: Area) -> dict[str, Any]:
    """Return the row of an area that has no files."""
    if area.p_calm is None or area.hs99_m is None:
        run.log.note(f"Area {quoted(area.name)} takes the paper's figures where the study gives none.")
    states_nothing = area.p_calm is None and area.hs99_m is None
    p_calm, hs99 = area.figures
    return {"area": area.name, "source": "built in" if states_nothing else "stated", "p_calm": p_calm, "hs99_m": hs99}


def _scatter_diagram(run: Run[StabilityStudy], area: Area, cells: pd.DataFrame) -> Bins:
    """Return the distribution of wave heights that the cells of a scatter diagram give."""
    bins = Bins(floats(cells["low_m"]), floats(cells["high_m"]), floats(cells["occurrences"].fillna(0)))
    if np.isinf(sea_figures(bins)["hs99_m"]):
        cause = "over 1% of the sea lies in a bin with no top, so the 99th percentile is unknown. Give that bin a top."
        raise run.refusal(cause, files_key(area))
    run.log.note(f"Area {quoted(area.name)}: wave heights are taken as spread evenly within each bin.")
    check_months(run, area.name, cells, bins)
    return bins


def _span_of_records(records: int, times: "pd.Series[Any]") -> dict[str, Any]:
    """Return the columns that say how many records there are, and what time they cover."""
    columns: dict[str, Any] = {"source": "records", "records": records}
    if len(times):
        columns |= {"first": times.min(), "last": times.max(), "years": days_of(times) / DAYS_A_YEAR}
    return columns


def _by_season(area: Area, dated: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a row of `sea_seasons` for each season that has records."""
    return [
        {"area": area.name, "season": SEASONS[season], "records": len(heights), **sea_figures(Records(heights))}
        for season, heights in dated["hs_m"].groupby(seasons_of(dated["time"]))
    ]
