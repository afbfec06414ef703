"""The page of a study's runs over time."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.lines import Line2D

from searoom.models.arrays import Floats, floats
from searoom.reports.charts import AMBER, GREEN, MUTED, RED, SERIES, chart, legend, plain_ticks
from searoom.reports.formats import EMPTY, MOST_ROWS
from searoom.reports.page import render
from searoom.store.durable import write_whole
from searoom.store.history import Entry, read_failures
from searoom.store.pruned import pruned_among
from searoom.store.results import HISTORY, Results

__all__: list[str] = []

MOST_MARKED = 60
MOST_FAILURES = 20
_VERDICTS = {
    "within": ("Within the limit", GREEN),
    "provisional": ("Provisionally within", AMBER),
    "exceeded": ("Limit exceeded", RED),
    None: ("No verdict", MUTED),
}


def _time_of(entry: Entry) -> datetime:
    """Return the time that a run stands for: the day of its `--as-of`, or else the time at which it started."""
    return datetime.fromisoformat(entry.as_of or str(entry.started_at)).replace(tzinfo=UTC)


@chart("A figure of each run, against the time of the run", height=2.3)
def _over_time(axes: Axes, entries: list[Entry], values: Floats, label: str, limit: float | None = None) -> None:
    """Draw one figure of each run against the run's time, with the verdicts marked."""
    times = date2num([_time_of(entry) for entry in entries])
    axes.plot(times, values, color=SERIES[0], drawstyle="steps-post", linewidth=1.2)
    verdicts = ["provisional" if entry.provisional else entry.verdict for entry in entries]
    # With many runs, only those that changed the verdict are marked.
    marked = [len(entries) <= MOST_MARKED or i == 0 or each != verdicts[i - 1] for i, each in enumerate(verdicts)]
    keys: list[tuple[Line2D, str]] = []
    for verdict, (name, colour) in _VERDICTS.items():
        which = np.array([each == verdict for each in verdicts]) & marked
        if which.any():
            keys.append((axes.plot(times[which], values[which], "o", color=colour, markersize=4.5)[0], name))
    if limit is not None:
        keys.append((axes.axhline(limit, color=RED, linestyle="--", linewidth=1.2), "The limit"))
    margin = max((times.max() - times.min()) / 30, 3 / 86_400)
    axes.set_xlim(times.min() - margin, times.max() + margin)
    locator = AutoDateLocator(minticks=3, maxticks=8)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    axes.set_ylim(min(0, 1.1 * np.nanmin(values)), 1.1 * max(np.nanmax(values), limit or 0) or 1)
    axes.set_ylabel(label)
    axes.grid(axis="y")
    plain_ticks(axes.yaxis, 4)
    legend(axes, keys)


def figure_columns(entries: list[Entry]) -> dict[str, dict[str, str]]:
    """Return the headline figures that any run has, by their keys, with the labels of the latest run."""
    return {figure["key"]: figure for entry in entries for figure in entry.figures or []}


def figure_texts(entry: Entry, keys: list[str]) -> list[str]:
    """Return a run's figures as its report shows them."""
    texts = {figure["key"]: figure["text"] for figure in entry.figures or []}
    return [texts.get(key, EMPTY) for key in keys]


def write_history(study_dir: Path, entries: list[Entry]) -> Path:
    """Write the page of a study's history. The page only shows the manifests, and is no part of the audit trail."""
    sound = [entry for entry in entries if not entry.error]
    columns, charts = figure_columns(sound), []
    if len(sound) > 1:
        in_time = sorted(sound, key=_time_of)
        utilisation = floats(np.array([entry.utilisation for entry in in_time], dtype=float))
        if not np.isnan(utilisation).all():
            charts.append(("The result over its limit", _over_time(in_time, utilisation, "Utilisation", 1)))
        for key, figure in columns.items():
            values = floats(np.array([(entry.summary or {}).get(key) for entry in in_time], dtype=float))
            if len(np.unique(values[~np.isnan(values)])) > 1:
                charts.append((figure["label"], _over_time(in_time, values, figure["unit"])))
    failures = read_failures(study_dir)
    page = render(
        "history.html",
        name=sound[-1].study if sound else study_dir.name,
        latest=entries[-1] if entries else None,
        runs=len(entries),
        charts=charts,
        labels=[figure["label"] for figure in columns.values()],
        rows=[(entry, figure_texts(entry, list(columns))) for entry in entries[::-1][:MOST_ROWS]],
        failures=failures[::-1][:MOST_FAILURES],
        failed=len(failures),
        pruned=pruned_among(study_dir, (entry.run for entry in entries[-MOST_ROWS:])),
    )
    write_whole(study_dir / HISTORY, page.encode(), Results(study_dir.parent).work)
    return study_dir / HISTORY
