"""A bridge's AF in the years to come, from stated growth or from the trend in its traffic."""

import math
from datetime import date

import numpy as np
import pandas as pd

from searoom.findings import counted
from searoom.models.arrays import Floats, floats
from searoom.models.bridge import years_observed
from searoom.models.bridge.design import meets, utilisation
from searoom.models.bridge.evidence import Trend
from searoom.store.schemas.bridge_analyses import FORECAST
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.analyses import FEWEST_YEARS, Forecast
from searoom.tasks.bridge.ais.coverage import years_of
from searoom.tasks.bridge.classes import summarise, tonnes_of
from searoom.tasks.bridge.factors import af_of
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

LEAST_OF_A_YEAR = 0.8
"""Traffic has seasons, so a year of which less was observed has no part in a trend."""


@stage("forecast")
def forecast(run: Run[BridgeStudy], vessels: pd.DataFrame, classes: pd.DataFrame, risk: pd.DataFrame) -> pd.DataFrame:
    """The transits grow. Nothing else changes over the years."""
    study, settings = run.study, run.study.forecast
    assert settings
    af = risk.pivot_table("af", "pier", "class_id", "sum", sort=False)[classes["class_id"]].to_numpy()
    if settings.trend:
        table, factors = _by_trend(run, settings, vessels, classes, af.sum(axis=0))
        by_pier = af @ factors
    else:
        table, by_pier = _by_growth(run, settings, vessels, classes, af)
    used = utilisation(by_pier, study.bridge.limit, study.binding_shares())
    return run.keep(FORECAST, table.assign(af=by_pier.sum(axis=0), utilisation=used, exceeded=~meets(used, 1)))


def _base_year(run: Run[BridgeStudy], settings: Forecast) -> float:
    """The year that the traffic stands for. A whole number is the middle of that year."""
    if settings.base_year:
        return settings.base_year
    if "period" not in run.tables:
        raise run.refusal("it is missing, and the traffic has no dates that would give it.", "forecast.base_year")
    run.applies("base year")
    shares = _observed(run)
    first, last = (run.table("period")[end].item().date() for end in ("start", "end"))
    start = shares.index[0] + 0.5 - years_observed(first, date(first.year, 12, 31))
    return float(start + years_observed(first, last) / 2)


def _observed(run: Run[BridgeStudy]) -> "pd.Series[float]":
    """The share of each calendar year that the traffic covers."""
    if "coverage" in run.tables:
        days = run.table("coverage")
        return pd.Series({int(year): years_of(own) for year, own in days.groupby(days["day"].dt.year)})
    first, last = (run.table("period")[end].item().date() for end in ("start", "end"))
    years = range(first.year, last.year + 1)
    return pd.Series({y: years_observed(max(first, date(y, 1, 1)), min(last, date(y, 12, 31))) for y in years})


def _by_growth(
    run: Run[BridgeStudy], settings: Forecast, vessels: pd.DataFrame, classes: pd.DataFrame, af: Floats
) -> tuple[pd.DataFrame, Floats]:
    """The years, and each pier's AF in them."""
    base, growth = _base_year(run, settings), np.full(len(vessels), settings.growth_per_year)
    for size in sorted(settings.sizes, key=lambda size: size.above_dwt_t):
        growth[tonnes_of(vessels) > size.above_dwt_t] = size.growth_per_year
    years = math.floor(base + 0.5) + np.arange(settings.years + 1)
    rates = pd.Series(growth).groupby(vessels["class_id"].to_numpy())
    if rates.nunique().max() == 1:
        factors = (1 + rates.first()[classes["class_id"]].to_numpy()[:, None]) ** (years - base)
        return pd.DataFrame({"year": years}), floats(af @ factors)

    def recomputed(year: int) -> Floats:
        """Where the vessels of one class grow apart, its mean tonnage moves as well as its transits."""
        grown = vessels.assign(n_per_year=vessels["n_per_year"] * (1 + growth) ** (year - base))
        return af_of(run, run.study, grown, summarise(run.trial(run.study), grown))

    return pd.DataFrame({"year": years}), np.column_stack([recomputed(year) for year in years.tolist()])


def _by_trend(
    run: Run[BridgeStudy], settings: Forecast, vessels: pd.DataFrame, classes: pd.DataFrame, af: Floats
) -> tuple[pd.DataFrame, Floats]:
    """One factor for all classes. With dates it follows each year's AF, in which large ships weigh most."""
    exponential, pivot = settings.trend == "exponential", None
    if settings.transits_by_year:
        series = pd.Series({int(year): count for year, count in settings.transits_by_year.items()}).sort_index()
        pivot = _base_year(run, settings)
        level = Trend.fit(series.index, series, exponential).at([pivot]).item(1)
        if level <= 0:
            raise run.refusal(f"the trend has fallen to nothing by {pivot:.0f}, the traffic's year.", "forecast.trend")
    else:
        series, level = _yearly_af(run, vessels, classes, af), float(af.sum()) or 1
        if exponential and not series.all():
            raise run.refusal(
                f'AF is zero in {series.idxmin()}, which no exponential fits. Use "linear".', "forecast.trend"
            )
    series /= level
    trend = Trend.fit(series.index, series, exponential)
    if trend.slopes[0] < 0 < trend.slopes[2]:
        run.warn(
            f"over its {len(series)} years the traffic shows no clear trend: its interval holds both rise and fall."
        )
    years = np.arange(series.index[0], max(series.index[-1], math.ceil(pivot or 0)) + settings.years + 1)
    lines = trend.at(years, pivot)
    bands = {"af_low": lines.min(axis=0), "af_high": lines.max(axis=0), "af_observed": series.reindex(years).to_numpy()}
    table = pd.DataFrame({"year": years} | {name: af.sum() * factor for name, factor in bands.items()})
    return table, np.broadcast_to(lines[1], (len(classes), len(years)))


def _yearly_af(run: Run[BridgeStudy], vessels: pd.DataFrame, classes: pd.DataFrame, af: Floats) -> "pd.Series[float]":
    if vessels["time"].isna().any():
        raise run.refusal("some of the traffic has no date. Give the years as transits_by_year.", "forecast.trend")
    observed = _observed(run)
    if len(whole := observed[observed >= LEAST_OF_A_YEAR]) < FEWEST_YEARS:
        cause = f"the traffic covers most of {counted(len(whole), 'year')}, and a trend needs {FEWEST_YEARS}."
        raise run.refusal(f"{cause} Give transits_by_year, or growth_per_year.", "forecast.trend")
    if partial := observed.index.difference(whole.index).tolist():
        run.note(f"The trend leaves out the years observed only in part: {', '.join(map(str, partial))}.")
    each = pd.Series(af, classes["class_id"]) / classes.set_index("class_id")["n_per_year"]
    parts = vessels["class_id"].map(each) * vessels["n_per_year"] * observed.sum()
    return parts.groupby(vessels["time"].dt.year).sum().reindex(whole.index, fill_value=0) / whole
