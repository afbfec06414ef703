"""The period that the traffic covers, and the caveats about a short or broken period."""

from datetime import date, timedelta

import pandas as pd

from searoom.messages.findings import Caveat, counted
from searoom.models.bridge import years_observed
from searoom.models.bridge.evidence import (
    SEASONAL_FACTOR,
    is_unlikely_silence,
    missing_record_factor,
    short_record_factor,
    silences,
)
from searoom.readers.table import Dataset
from searoom.store.schemas import SET_ASIDE
from searoom.store.schemas.ais import AIS_FILES
from searoom.store.schemas.bridge import PERIOD, TRAFFIC
from searoom.studies.bridge import BridgeStudy
from searoom.studies.when import When
from searoom.tasks.as_of import set_aside_later_records
from searoom.tasks.bridge.readings import more_traffic
from searoom.tasks.run import Run

LONGEST_USUAL_SILENCE_DAYS = 7
"""A stretch with no call is suspect only if it is longer than this, since ports have holidays and storms."""
_OUTSIDE = "outside the period"


def stated_period(run: Run[BridgeStudy], latest: date | None) -> tuple[date, date] | None:
    """Return the first and the last day that the study asks for, or None. A window ends on the day of the latest
    record.
    """
    settings = run.study.traffic
    if settings.period_start and settings.period_end:
        if run.as_of and run.as_of < settings.period_start:
            raise run.refusal(f"the period begins after {run.as_of}, the day of --as-of.", "traffic.period_start")
        return settings.period_start, min(settings.period_end, run.as_of or date.max)
    if settings.window_days and latest:
        return latest - timedelta(days=settings.window_days - 1), latest
    run.log.mark_default_used(When.PERIOD)
    return None


def record_period(run: Run[BridgeStudy], first: date, last: date, days: float, years: float) -> None:
    """Add the `period` table, and note the period in the report."""
    row = {"start": pd.Timestamp(first), "end": pd.Timestamp(last), "days_observed": days, "years_observed": years}
    run.add_table(PERIOD, pd.DataFrame([row]))
    run.log.note(f"Transits are divided by the years observed, {years:.6g}, from {first} to {last}.")


def check_period_length(run: Run[BridgeStudy], days: float, years: float, events: float) -> None:
    """Raise a caveat if less than a year was observed, since traffic has seasons. `events` is the count in that
    time.
    """
    if days >= 364:
        return
    observed = counted(int(days), "day") if days == int(days) else f"{days:.3g} days"
    factor = short_record_factor(years, events)
    run.log.raise_caveat(
        Caveat(
            f"The traffic covers {observed}, less than a year. It is scaled to a year with no allowance for seasons.",
            topic="short_period",
            setting="Give a whole year of traffic.",
            adverse=f"In the adverse reading the yearly traffic is {factor:.3g} times as high: the rest of the year "
            f"is {SEASONAL_FACTOR - 1:.0%} busier than the upper 95% bound of the rate observed.",
            reading=more_traffic(factor),
        )
    )


def check_yearly_counts(run: Run[BridgeStudy], period: tuple[date, date]) -> None:
    """Raise a caveat if yearly numbers come with a period of less than a year, which may be what they count."""
    years = years_observed(*period)
    if years < 0.99:
        run.log.raise_caveat(
            Caveat(
                "The study states a period of less than a year, and the traffic's numbers are taken as yearly.",
                topic="short_period",
                setting="If they are the counts of that period, name the column transits. Otherwise remove the period.",
                adverse="In the adverse reading they are the counts of that period.",
                reading=more_traffic(1 / years),
            )
        )


def missing_records(cause: str, setting: str, missing: float, total: float, what: str) -> Caveat:
    """Return the caveat for `missing` out of `total` days, files or records that count as observed."""
    caveat = Caveat(cause, topic="missing_records", setting=setting)
    if missing >= total:
        return caveat
    factor = missing_record_factor(missing, total)
    adverse = f"In the adverse reading {what}, so the traffic is {factor:.3g} times as high."
    return caveat.with_reading(adverse, more_traffic(factor))


def select_period(run: Run[BridgeStudy], dataset: Dataset) -> tuple[date, date] | None:
    """Set aside the calls outside the period, and return the period. It is None if neither the study nor the calls
    give one.
    """
    _cut_at_last_day(run, dataset)
    if "time" not in dataset.frame:
        return stated_period(run, None) if run.study.traffic.period_start else None
    days = dataset.frame["time"].dt.normalize()
    own = (days.min().date(), days.max().date()) if days.notna().any() else None
    period = stated_period(run, own[1] if own else None)
    if not period:
        if own:
            run.log.warn(
                f"the study states no period, so the period of the calls is used: {own[0]} to {own[1]}. "
                "State it with traffic.period_start and traffic.period_end."
            )
        return own
    first, last = period
    if run.study.traffic.window_days and own:
        first = max(first, own[0])  # Days before the first record were not observed.
    outside = (days < pd.Timestamp(first)) | (days > pd.Timestamp(last))
    dataset.put_aside(outside, f"{_OUTSIDE} {first} to {last}", warn=not run.study.traffic.window_days)
    return first, last


def _cut_at_last_day(run: Run[BridgeStudy], dataset: Dataset) -> None:
    """Set aside the calls after the day of `--as-of`. Refuse rows without a date if they may lie after that day."""
    end = run.study.traffic.period_end
    has_undated_rows = "time" not in dataset.frame or dataset.frame["time"].isna().any()
    if run.as_of and end and run.as_of < end and has_undated_rows:
        cause = f"the traffic has rows without a date, so it cannot be cut at {run.as_of}, the day of --as-of."
        raise run.refusal(cause, "traffic.period_end")
    set_aside_later_records(run, dataset, "traffic.files")


def is_outdated(run: Run[BridgeStudy], file: str) -> bool:
    """Return whether all the records of one of a run's traffic files are older than the period that counts."""
    if PERIOD.name not in run.tables:
        return False
    start = run.table(PERIOD.name)["start"].iloc[0]
    if AIS_FILES.name in run.tables:
        files = run.table(AIS_FILES.name)
        return bool((files.loc[files["file"] == file, "last"].dt.tz_localize(None) < start).any())
    aside = run.table(SET_ASIDE.name)
    is_before = aside.loc[aside["file"] == file, "reason"].str.startswith(_OUTSIDE).any()
    return bool(is_before and file not in set(run.table(TRAFFIC.name)["file"]))


def years_of_traffic(run: Run[BridgeStudy], traffic: pd.DataFrame, period: tuple[date, date] | None) -> float:
    """Return the years in the period, and raise the caveats for a short period or for a stretch with no call."""
    if not period:
        raise run.refusal("no row has a date. Give period_start and period_end.", "traffic")
    first, last = period
    years, length = years_observed(first, last), (last - first).days + 1
    record_period(run, first, last, length, years)
    events = traffic["transits"].sum() / (run.study.traffic.transits_per_row or 1)
    check_period_length(run, length, years, events)
    if "time" in traffic and traffic["time"].notna().any():
        _check_silences(run, traffic["time"].dropna(), first, last)
    return years


def _check_silences(run: Run[BridgeStudy], times: "pd.Series[pd.Timestamp]", first: date, last: date) -> None:
    """Raise a caveat if the period has a stretch with no call that is too long for chance."""
    days = (times.dt.normalize() - pd.Timestamp(first)).dt.days.unique()
    length = (last - first).days + 1
    starts, gaps = silences(days, 0, length - 1)
    # Calls come in clusters, so the days that have a call are counted as the events.
    is_suspect = (gaps > LONGEST_USUAL_SILENCE_DAYS) & is_unlikely_silence(gaps, length, len(days))
    if is_suspect.any():
        start, missing = first + timedelta(days=int(starts[gaps.argmax()])), int(gaps[is_suspect].sum())
        cause = (
            f"There is no call in the {gaps.max()} days from {start}, which count as observed. "
            "If records are missing, N and AF are too low."
        )
        setting = "Add the missing records, or shorten the period."
        what = f"the {missing:,} days of such stretches were not observed"
        run.log.raise_caveat(missing_records(cause, setting, missing, length, what))
