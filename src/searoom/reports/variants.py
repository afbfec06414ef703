"""The report's section on the variants of any kind of study."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from searoom.messages.findings import counted, quoted
from searoom.reports.charts import INK, RED, SERIES, as_rows, brief, chart, legend, plain_ticks
from searoom.reports.formats import EMPTY, Sheet, Units
from searoom.reports.topics import Drawn, Listed, Topic
from searoom.store.manifest import Figure, Headline, verdict_label

__all__: list[str] = []

Measures = Mapping[str, str | None]
"""The keys of the headline figures that variants are compared by, the chief one first. Each maps to the key of its
limit.
"""

KEY = "variants"
MOST_MEASURES, MOST_SWEEPS, MOST_BARS = 2, 6, 24


@dataclass(frozen=True)
class VariedFigure:
    """A headline figure that some variant changes."""

    figure: Figure
    own: float
    limit: float | None
    rows: pd.DataFrame
    """The table of variants, with `value` and `text`."""

    @property
    def name(self) -> str:
        """The figure's label up to its first comma."""
        return self.figure.label.partition(",")[0]

    def scale(self, units: Units) -> float:
        """Return the factor that converts the figure to the report's units."""
        return units.scale(self.figure.unit.lower())

    def title(self, units: Units) -> str:
        """Return the figure's label and unit, for an axis."""
        return self.figure.label + (f" ({units.symbol(self.figure.unit.lower())})" if self.figure.unit else "")


def _varied_figures(headline: Headline, tables: dict[str, pd.DataFrame], measures: Measures) -> Iterator[VariedFigure]:
    """Yield each of the measures that some variant changes."""
    figures, values = {figure.key: figure for figure in headline.figures}, tables["variant_figures"]
    for key, limit in measures.items():
        rows = tables["variants"].merge(values[values["figure"] == key].dropna(subset="value"))
        own = headline.summary[key] if key in figures else None
        if own is not None and not np.allclose(rows["value"], own, rtol=1e-9, atol=0):
            yield VariedFigure(figures[key], own, headline.summary[limit] if limit else None, rows)


def with_variants(headline: Headline, tables: dict[str, pd.DataFrame], measures: Measures) -> Headline:
    """Return a kind's headline, with the sentence about its variants if it has any."""
    if "variants" not in tables:
        return headline
    table = tables["variants"]
    varied = list(_varied_figures(headline, tables, measures))
    if varied:
        opening = _range_in_words(varied[0], len(table))
    else:
        opening = f"No headline figure moves in the {counted(len(table), 'variant')}"
    changed = table.loc[table["verdict"].fillna("") != (headline.verdict or ""), "variant"]
    if len(changed) > 1:
        ending = f", and {len(changed)} of them change the verdict."
    elif len(changed) == 1:
        ending = f", and {quoted(changed.iloc[0])} changes the verdict."
    else:
        ending = ", and none changes the verdict." if headline.verdict else "."
    for other in varied[1:]:
        if other.limit and measures[other.figure.key] == measures[varied[0].figure.key]:
            ending += f" {_range_in_words(other, 1)}."  # This figure is held against the same limit.
    return headline.model_copy(update={"advice": headline.advice | {KEY: opening + ending}})


def _range_in_words(varied: VariedFigure, variants: int) -> str:
    """Return the start of a sentence that gives a figure's lowest and highest value in so many `variants`."""
    values = varied.rows["value"]
    ends = varied.rows.loc[list(dict.fromkeys([values.idxmin(), values.idxmax()]))]
    span = [f"{row.text} in {quoted(row.variant)}" for row in ends.itertuples()]
    if len(span) == 1:
        span.insert(0, f"{varied.figure.text} in the study")
    name = varied.name if varied.name[:2].isupper() else varied.name[0].lower() + varied.name[1:]
    text = f"The figure for {name} goes from {' to '.join(span)}"
    return f"{text} over the {variants} variants" if variants > 1 else text


def variant_topics(
    headline: Headline, tables: dict[str, pd.DataFrame], measures: Measures, units: Units
) -> list[Topic]:
    """Return the report's section on variants, if there are any."""
    if "variants" not in tables:
        return []
    varied, table = list(_varied_figures(headline, tables, measures))[:MOST_MEASURES], tables["variants"]
    parts: list[Drawn | Listed | str] = []
    some = f" Only the {MOST_BARS} widest ranges are drawn." if table["group"].nunique() > MOST_BARS else ""
    for each in varied:
        parts.append(Drawn(tornado(each, units), f"{each.name} in the variants, beside the study's own value.{some}"))
    for each in varied[:1]:
        sweeps = list(each.rows.dropna(subset="swept").groupby("group", sort=False))[:MOST_SWEEPS]
        parts += [Drawn(sweep(each, rows, units), f"The sweep {quoted(name)}.") for name, rows in sweeps]
    parts += [
        Listed(_sheet(headline, tables), "variants"),
        "Each variant is the whole study with these settings changed. The study keeps its own verdict.",
    ]
    return [Topic(KEY, "Sensitivity", parts)]


def _sheet(headline: Headline, tables: dict[str, pd.DataFrame]) -> Sheet:
    """Return the table of the study and its variants, with the figures that differ among them."""
    own = {figure.key: figure.text for figure in headline.figures}
    figures = tables["variant_figures"]
    labels = figures[figures["text"] != figures["figure"].map(own)].groupby("figure", sort=False)["label"].first()
    keys = [key for key in figures["figure"].unique() if key in labels]
    texts = figures.set_index(["variant", "figure"])["text"].to_dict()
    own_verdict = verdict_label(headline.verdict, headline.provisional) if headline.verdict else EMPTY
    rows = [["The study", *(own.get(key, EMPTY) for key in keys), own_verdict, ""]]
    for row in tables["variants"].fillna({"verdict": EMPTY}).itertuples():
        cells = (texts.get((row.variant, key), EMPTY) for key in keys)
        rows.append([row.variant, *cells, verdict_label(row.verdict, row.provisional), brief(row.settings, 160)])
    headers = ["Variant", *labels[keys], "Verdict", "Settings"]
    return Sheet([(header, "") for header in headers], [False, *[True] * len(keys), False, False], rows)


def _references(axes: Axes, varied: VariedFigure, scale: float, upright: bool) -> list[tuple[Artist, str]]:
    """Draw lines at the study's own value and at its limit, and return their entries for the legend."""
    draw = axes.axvline if upright else axes.axhline
    entries: list[tuple[Artist, str]] = [(draw(varied.own * scale, color=INK, linewidth=1), "The study")]
    if varied.limit:
        entries.append((draw(varied.limit * scale, color=RED, linestyle="--", linewidth=1.2), "The limit"))
    return entries


@chart("A headline figure in each variant, as a tornado chart")
def tornado(axes: Axes, varied: VariedFigure, units: Units) -> None:
    """Draw bars from the study's value to the lowest and the highest value of each group. The widest range is on
    top.
    """
    scale = varied.scale(units)
    rows, own = varied.rows.assign(value=varied.rows["value"] * scale), varied.own * scale
    spans = rows.groupby("group", sort=False)["value"].agg(["min", "max"])
    widths = spans["max"].clip(lower=own) - spans["min"].clip(upper=own)
    shown = widths.sort_values(ascending=False, kind="stable").index[:MOST_BARS]
    as_rows(axes, list(shown))
    for place, group in enumerate(shown):
        cases = rows[rows["group"] == group]
        axes.plot(cases["value"], [place] * len(cases), "|", color=INK, markersize=11, markeredgewidth=0.8)
        for index, side, colour in ((cases["value"].idxmin(), -1, SERIES[0]), (cases["value"].idxmax(), 1, SERIES[1])):
            value = cases["value"][index]
            if side * (value - own) > 1e-9 * abs(own):
                axes.barh(place, value - own, 0.55, own, color=colour)
                label = brief(cases["variant"][index].removeprefix(group), 18)
                align = "left" if side > 0 else "right"
                axes.annotate(
                    label, (value, place), (4 * side, 0), textcoords="offset points", ha=align, va="center", fontsize=8
                )
    entries = _references(axes, varied, scale, upright=True)
    ends = [own, *spans.loc[shown].to_numpy().ravel(), *([varied.limit * scale] if varied.limit else [])]
    room = np.ptp(ends) * (0.3 if len(rows) > len(spans) else 0.04)
    axes.set_xlim(min(ends) - room, max(ends) + room)
    axes.set_xlabel(varied.title(units))
    plain_ticks(axes.xaxis, 6)
    axes.set_xticks([tick for tick in axes.get_xticks() if max(min(ends) - room, 0) <= tick <= max(ends) + room])
    mark = Line2D([], [], color=INK, marker="|", linestyle="", markersize=11)
    legend(axes, [(Patch(color=SERIES[0]), "Lower"), (Patch(color=SERIES[1]), "Higher"), (mark, "A variant"), *entries])


@chart("A headline figure along a sweep", height=2.8)
def sweep(axes: Axes, varied: VariedFigure, rows: pd.DataFrame, units: Units) -> None:
    """Draw a figure against the setting that a sweep varies."""
    rows, scale = rows.sort_values("swept_value"), varied.scale(units)
    [line] = axes.plot(rows["swept_value"], rows["value"] * scale, "o-", color=SERIES[0], markersize=4)
    entries = _references(axes, varied, scale, upright=False)
    axes.set_xlabel(brief(rows["swept"].iloc[0], 70))
    axes.set_ylabel(brief(varied.title(units), 40))
    axes.grid()
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis, 5)
    legend(axes, [(line, brief(rows["group"].iloc[0])), *entries])
