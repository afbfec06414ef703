"""The change in a bridge's annual frequency of collapse (AF) is split by pier, by class and by cause.

Each run's traffic is assessed again under the other run's settings. The traffic's part is the mean of its effect
under the old settings and under the new settings. The settings have the rest. So the split does not depend on which
of the two is thought to have changed first.
"""

from itertools import product

import pandas as pd

from searoom.audit.diff import Split
from searoom.audit.stored import StoredRun
from searoom.flows.runtime.logs import logging_to
from searoom.messages.findings import StudyError
from searoom.messages.progress import announce
from searoom.models.bridge import class_lower_bound, class_upper_bound
from searoom.reports.formats import number
from searoom.store.changes import Changes
from searoom.store.schemas.bridge import TRAFFIC
from searoom.store.tables import conform
from searoom.studies.bridge.traffic import CONVERSION_KEYS, Traffic

__all__: list[str] = []

KEYS = ["pier", "class"]


def split(before: StoredRun, after: StoredRun, changes: Changes) -> Split:
    """Return the parts of the change in AF or, if a pier has no resistance, in the frequency of collision."""
    runs = {"before": before, "after": after}
    risks = {name: run.table("risk") for name, run in runs.items()}
    if all(risk["af"].notna().all() for risk in risks.values()):
        measure, label, notes = "af", "AF", []
    else:
        measure, label = "collisions_per_year", "collisions a year"
        notes = ["A pier has no resistance, so AF is unknown. The change in the number of collisions is split instead."]
    banded = [run.study.traffic for run in runs.values() if run.study.traffic.format != "classes"]
    bands = banded[-1] if banded else None

    def by_part(risk: pd.DataFrame, classes: pd.DataFrame) -> "pd.Series[float]":
        names = _class_names(classes, bands)
        return risk.assign(**{"class": risk["class_id"].map(names)}).groupby(KEYS, sort=False)[measure].sum()

    totals = {name: by_part(risks[name], run.table("traffic_classes")) for name, run in runs.items()}
    differing = {"traffic": changes.inputs, "settings": changes.settings, "code": changes.code}
    causes = [cause for cause, differences in differing.items() if differences]
    if len(causes) > 1:
        announce("Assessing each run's traffic under each run's settings")
        with logging_to(None):
            for traffic_of, settings_of in product(runs, runs):
                if tables := _assess(runs[traffic_of], runs[settings_of]):
                    totals[_column(traffic_of, settings_of)] = by_part(*tables)
    grid = pd.concat(totals, axis=1, sort=False).fillna(0)
    parts = grid[["before", "after"]].assign(change=grid["after"] - grid["before"], traffic=0.0, settings=0.0)
    if len(causes) > 1:
        notes += _attribute(parts, grid, changes)
    else:
        parts[causes[0] if causes else "code"] = parts["change"]
    named = [name for name in ("traffic", "settings", "both", "code") if name in parts]
    return Split(measure, label, KEYS, named, parts.reset_index(), notes)


def _column(traffic_of: str, settings_of: str) -> str:
    """Return the name of the column for one run's traffic under one run's settings, by the installed code."""
    return f"traffic {traffic_of}, settings {settings_of}"


def _attribute(parts: pd.DataFrame, grid: pd.DataFrame, changes: Changes) -> list[str]:
    """Add a column to `parts` for each cause of the change, and return notes on how that was done."""
    old, new = _column("before", "before"), _column("after", "after")
    if old not in grid or new not in grid:
        parts["both"] = parts["change"]
        return ["This version of searoom cannot recompute both runs, so the causes are not told apart."]
    recomputed_change, notes = grid[new] - grid[old], []
    traffic_effects = []
    for settings_of in ("before", "after"):
        with_old, with_new = _column("before", settings_of), _column("after", settings_of)
        if with_old in grid and with_new in grid:
            traffic_effects.append(grid[with_new] - grid[with_old])
    if not changes.inputs:
        parts["settings"] = recomputed_change
    elif not traffic_effects:
        parts["both"] = recomputed_change
        notes.append("Neither run's traffic fits the other run's settings, so traffic and settings are not told apart.")
    else:
        parts["traffic"] = sum(traffic_effects) / len(traffic_effects)
        parts["settings"] = recomputed_change - parts["traffic"]
        if len(traffic_effects) == 1:
            notes.append(
                "One run's traffic does not fit the other run's settings. "
                "So the effect of the traffic is measured under the settings of one run only."
            )
        if selecting := [change.name for change in changes.settings if _selects_traffic(change.name)]:
            notes.append(
                f"These settings select the traffic, so their effect counts as traffic: {', '.join(selecting)}."
            )
    if changes.code:
        parts["code"] = parts["change"] - recomputed_change
    return notes


def _selects_traffic(path: str) -> bool:
    """Return whether the setting at a dotted path decides which traffic is read."""
    table, _, key = path.partition(".")
    return (table == "traffic" and key not in CONVERSION_KEYS) or path.startswith(("bridge.start", "bridge.end"))


def _assess(data: StoredRun, settings: StoredRun) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Return the risk and the classes of one run's traffic under another run's settings, or None if they do not fit."""
    from searoom.tasks.bridge.conversion import conversion
    from searoom.tasks.bridge.encounters import encounters

    traffic, study = conform(TRAFFIC, data.table("traffic")), settings.study
    if not traffic["lane"].dropna().isin([lane.name for lane in study.lanes]).all():
        return None
    if study.spans and not data.study.spans:
        return None  # A study without spans does not read the vessels' heights.
    as_read = study.traffic.model_copy(update={"format": data.study.traffic.format})
    run = data.new_run(study.model_copy(update={"traffic": as_read}))
    try:
        lanes, vessels, classes, _ = conversion(run.trial(run.study), traffic)
        return encounters(run.study, lanes, vessels, classes), classes
    except StudyError:
        return None


def _class_names(classes: pd.DataFrame, bands: Traffic | None) -> "pd.Series[str]":
    """Return a name for each class that stays the same from run to run, indexed by the class's id.

    The name is the class's band of tonnage. In a table of classes it is the class's own name, if it has one.
    """
    names = []
    for row in classes.itertuples():
        tow = row.vessel_type == "barge"
        tonnes = row.displacement_t if tow else row.dwt_t
        name = row.name if isinstance(row.name, str) and not bands else _band(tonnes, tow, bands)
        if tow:
            name = f"tow {name}"
        if row.loading == "ballast":
            name = f"{name}, ballast"
        names.append(name)
    return pd.Series(names, classes["class_id"])


def _band(tonnes: float, tow: bool, bands: Traffic | None) -> str:
    """Return the band that contains a tonnage, in words. Without bands, return the tonnage itself."""
    if not bands:
        return f"{number(tonnes, '.0f')} t"
    if tow:
        low = tonnes // bands.barge_class_width_t * bands.barge_class_width_t
        high = low + bands.barge_class_width_t
    else:
        low, high = (
            float(end(1000 * tonnes, *bands.bands_kg)) / 1000 for end in (class_lower_bound, class_upper_bound)
        )
    return f"{number(low, '.0f')} to {number(high, '.0f')} t"
