"""The sections of a bridge's report for its remedies, local aberrancy, uncertainty and forecast."""

import math

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from searoom.reports.bridge.advice import chance, measure_of
from searoom.reports.charts import INK, RED, SERIES, WATER, as_rows, chart, decade_ticks, legend, plain_ticks
from searoom.reports.formats import Show, Units, scientific
from searoom.reports.page import Page
from searoom.reports.topics import Drawn, Listed, Topic
from searoom.studies.bridge import BridgeStudy

MOST_SOURCES, MOST_YEARS = 16, 12


def topics(page: Page[BridgeStudy], units: Units) -> list[Topic]:
    """Return a section for each analysis whose table the run has."""
    makers = {"remedies": _remedies, "local_aberrancy": _aberrancy, "uncertainty": _spread, "forecast": _forecast}
    return [make(page, page.tables[name], units) for name, make in makers.items() if name in page.tables]


def _remedies(page: Page[BridgeStudy], table: pd.DataFrame, units: Units) -> Topic:
    """Return the section on remedies."""
    rows = table.assign(measure=[measure_of(row, units) for row in table.itertuples()])
    shows = (
        Show("remedy", "Remedy"),
        Show("pier", "Pier"),
        Show("measure", "What it takes"),
        Show("share_affected", "Transits affected", ".1%"),
        Show("af", "AF with the remedy", "e"),
        Show("works", "Works", "yes"),
        Show("remark", "Remark", hide_empty=True),
    )
    method = (
        "Each remedy is enough by itself. A remedy that changes piers must be applied at all the piers that are "
        "listed for it. Each value is rounded to the safe side, and the study is then computed again with it. A "
        "remedy works only if the bridge also passes vessel by vessel. A protection factor replaces the pier's "
        "present protection. Every vessel is taken to obey a speed limit, and the limit does not change PA. No "
        "smaller ships replace the ships that are turned away."
    )
    return Topic("remedies", "Remedies", [Listed(units.sheet(rows, shows), "remedies"), method])


def _aberrancy(page: Page[BridgeStudy], table: pd.DataFrame, units: Units) -> Topic:
    """Return the section on the PA from the waterway's own record."""
    shows = (
        Show("bound", "Bound"),
        Show("pa", "PA", "e"),
        Show("collisions_per_year", "Collisions a year", "e"),
        Show("af", "AF a year", "e", hide_empty=True),
    )
    own = " and ".join(map(scientific, page.tables["aberrancy"]["pa"].unique()))
    method = (
        "The estimate is (k + ½)/(n + 1) for k incidents in n transits, and the interval is Clopper and Pearson's. "
        f"The verdict uses the study's own PA, {own}. To use the estimate instead, give it as waterway.aberrancy."
    )
    return Topic("local_aberrancy", "Local aberrancy", [Listed(units.sheet(table, shows), "local_aberrancy"), method])


def _spread(page: Page[BridgeStudy], table: pd.DataFrame, units: Units) -> Topic:
    """Return the section on the uncertainty of AF."""
    whole, indices = table.iloc[0], page.tables["sobol_indices"]
    rows = table.assign(pier=table["pier"].fillna("The whole bridge"), chance=table["p_exceed"].map(chance))
    of_piers = (
        Show("pier", "Pier"),
        *(Show(f"af_p{n:02}", f"{n}th percentile", "e") for n in (5, 50, 95)),
        Show("af_mean", "Mean", "e"),
        Show("allowed_af", "Allowed AF", "e"),
        Show("chance", "Probability of exceeding"),
    )
    of_sources = (
        Show("source", "Source"),
        Show("distribution", "Distribution"),
        Show("first_order", "Alone", ".2f"),
        Show("total_order", "With other sources", ".2f"),
        Show("standard_error", "Standard error", ".3f"),
    )
    method = (
        f"The figures come from {whole['samples']:,} samples of a scrambled Sobol sequence with the seed "
        f"{whole['seed']}. The sources of uncertainty are taken as independent of each other. The spread includes "
        "only the sources that are listed, and not the error of Method II itself."
    )
    if whole["p_fail"] > whole["p_exceed"]:
        method += (
            f" With the shares given to piers, the probability that the bridge fails is {chance(whole['p_fail'])}."
        )
    curve = distribution(page.tables["af_distribution"], page.study.bridge.limit, page.manifest.headline.summary["af"])
    parts: list[Drawn | Listed | str] = [
        Drawn(curve, "The distribution of the whole bridge's AF. The band runs from the 5th percentile to the 95th."),
        Listed(units.sheet(rows, of_piers), "uncertainty"),
        Drawn(sobol(indices[:MOST_SOURCES]), "Sobol indices: each source's share of the variance of AF."),
        Listed(units.sheet(indices, of_sources), "sobol_indices"),
        method,
    ]
    return Topic("uncertainty", "Uncertainty", parts)


def _forecast(page: Page[BridgeStudy], table: pd.DataFrame, units: Units) -> Topic:
    """Return the section on the forecast. Its table shows some regular years, and each year in which the verdict
    changes.
    """
    settings = page.study.forecast
    assert settings
    turns = table["exceeded"] != table["exceeded"].shift(fill_value=table["exceeded"][0])
    regular = table.index % math.ceil(len(table) / MOST_YEARS) == 0
    rows = table[regular | turns | table["af_observed"].notna() | (table.index == len(table) - 1)]
    shows = (
        Show("year", "Year"),
        Show("af_observed", "AF with that year's traffic", "e", hide_empty=True),
        Show("af", "AF a year", "e"),
        Show("af_low", "Low", "e", hide_empty=True),
        Show("af_high", "High", "e", hide_empty=True),
        Show("exceeded", "Fails", "yes"),
    )
    if settings.trend:
        basis = "the stated yearly transits" if settings.transits_by_year else "the AF of each year's own traffic"
        method = (
            f"The trend is {settings.trend}, and is fitted to {basis}. The 90% band shows only the uncertainty of the "
            "fitted slope."
        )
    else:
        sizes = "".join(f", and {100 * s.growth_per_year:g}% above {s.above_dwt_t:,g} t" for s in settings.sizes)
        method = f"Transits grow by {100 * (settings.growth_per_year or 0):g}% a year{sizes}."
    parts: list[Drawn | Listed | str] = [
        Drawn(outlook(table, page.study.bridge.limit), "AF year by year."),
        Listed(units.sheet(rows, shows), "forecast"),
        f"{method} No ship is larger than today's, and nothing else changes.",
    ]
    return Topic("forecast", "Forecast", parts)


def _limit(line: Artist) -> tuple[Artist, str]:
    """Style a line as the bridge's limit, and return its entry for the legend."""
    line.set(color=RED, linestyle="--", linewidth=1.2)
    return line, "The bridge's limit"


@chart("The cumulative distribution of AF", height=3)
def distribution(axes: Axes, curve: pd.DataFrame, limit: float, own: float) -> None:
    """Draw the cumulative distribution of AF. The axis is logarithmic if the values span several powers of ten."""
    af, probability = curve["af"].to_numpy(), curve["probability"].to_numpy()
    band = axes.axvspan(*np.interp([0.05, 0.95], probability, af), color=WATER)
    entries = [
        (axes.plot(af, probability, color=SERIES[0])[0], "Sampled AF"),
        (band, "90% of the samples"),
        (axes.axvline(own, color=INK, linewidth=1), "The study's own AF"),
        _limit(axes.axvline(limit)),
    ]
    low, high = min(af[0], limit, own), max(af[-1], limit, own)
    if 0 < 20 * low < high < 1e9 * low:
        axes.set_xscale("log")
        decade_ticks(axes.xaxis, math.floor(math.log10(low)), math.ceil(math.log10(high)))
    else:
        axes.set_xlim(left=0)
        plain_ticks(axes.xaxis)
    axes.set_ylim(0, 1)
    axes.set_xlabel("AF a year")
    axes.set_ylabel("Cumulative probability")
    axes.grid()
    legend(axes, entries)


@chart("Sobol indices")
def sobol(axes: Axes, indices: pd.DataFrame) -> None:
    """Draw the first-order and the total Sobol index of each source of uncertainty."""
    as_rows(axes, indices["source"].tolist(), 32)
    entries = []
    for column, name, shift, colour in (
        ("first_order", "Alone", -0.17, SERIES[0]),
        ("total_order", "With other sources", 0.17, SERIES[4]),
    ):
        axes.barh(np.arange(len(indices)) + shift, indices[column], 0.34, color=colour)
        entries.append((Patch(color=colour), name))
    axes.set_xlim(0, max(1, indices["total_order"].max()))
    axes.set_xlabel("Share of the variance")
    legend(axes, entries)


@chart("AF in the years to come", height=3)
def outlook(axes: Axes, table: pd.DataFrame, limit: float) -> None:
    """Draw AF year by year, with the years that were observed and the interval of a trend."""
    years = table["year"]
    entries: list[tuple[Artist, str]] = [(axes.plot(years, table["af"], color=SERIES[0])[0], "Forecast")]
    if table["af_low"].notna().any():
        entries.append((axes.fill_between(years, table["af_low"], table["af_high"], color=WATER), "90% interval"))
        entries.append((axes.plot(years, table["af_observed"], "o", color=INK, markersize=4)[0], "Observed years"))
    entries.append(_limit(axes.axhline(limit)))
    axes.set_ylim(0, 1.15 * max(table["af"].max(), table["af_observed"].fillna(0).max(), limit))
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True))
    axes.xaxis.set_major_formatter("{x:.0f}")
    plain_ticks(axes.yaxis, 5)
    axes.set_xlabel("Year")
    axes.set_ylabel("AF a year")
    axes.grid()
    legend(axes, entries)
