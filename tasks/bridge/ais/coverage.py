"""The stage that finds the time which the AIS files observed, and the caveats about gaps in that time."""

from collections import Counter
from dataclasses import replace
from datetime import UTC, date, timedelta, tzinfo

import numpy as np
import pandas as pd

from searoom.messages.findings import counted
from searoom.models.arrays import Floats, floats
from searoom.models.bridge import feed
from searoom.models.bridge.evidence import is_unlikely_silence, silences
from searoom.models.bridge.exposure import SLOT, seconds_covered, years_of_days
from searoom.models.tracks.legs import Outcome
from searoom.store.schemas.ais import COVERAGE
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.ais.ingest import AisExtracts, utc
from searoom.tasks.bridge.period import check_period_length, missing_records, record_period, stated_period
from searoom.tasks.feeds import note_record_days
from searoom.tasks.run import Run
from searoom.tasks.stage import stage
from searoom.units import DAY, HOUR

THIN_DAY = 0.1
"""A day with less than this share of the usual number of fixes was probably observed only in part."""
BUSY_DAY = 500
"""With fewer fixes than this in a usual day, a thin day may be just a quiet one."""


@stage("coverage", reads=["traffic"])
def coverage(run: Run[BridgeStudy], ais: AisExtracts, found: pd.DataFrame) -> pd.DataFrame:
    """Return the hours of each day that count as observed. `found` has the crossings."""
    settings = run.study.traffic
    fixes, step = _fixes_by_time(ais)
    if fixes.empty:
        raise run.refusal("the files hold no fix with a time and a position.", "traffic.files")
    if fixes.index[0] >= ais.until:
        raise run.refusal(f"there is no fix up to {run.as_of}, the day of --as-of.", "traffic.files")
    fixes = _without_stray_dates(run, fixes[fixes.index < ais.until], found)
    note_record_days(run, "traffic", settings.stale_after_days, utc(pd.Series(fixes.index)))
    begin = max(ais.files["first"].min().timestamp(), fixes.index[0])
    end = min(ais.files["last"].max().timestamp(), fixes.index[-1] + step, ais.until)

    zone = ais.zone
    if zone != UTC and not settings.time_zone:
        run.log.note(f"Days run from midnight to midnight at {zone}, as the times in the files do.")
    opening, closing = (pd.Timestamp(each, unit="s", tz=zone) for each in (begin, max(end - 0.001, begin)))
    first, last = stated_period(run, closing.date()) or (opening.date(), closing.date())
    first = max(first, opening.date()) if settings.window_days else first
    dates, edges = _days(first, last, zone)
    days = pd.DataFrame({"day": utc(pd.Series(edges[:-1])), "date": dates})
    days["fixes"] = np.diff(np.r_[0, fixes.cumsum()][np.searchsorted(fixes.index, edges)])
    seconds = seconds_covered(edges, begin, end)
    # An extract of the first format counts its fixes by days, and shows no shorter silence.
    outage, daily = _silent_seconds(run, fixes, edges) if step == SLOT else np.zeros((2, len(days)))
    if settings.coverage != "continuous":
        seconds = np.where(days["fixes"] > 0, seconds - outage, 0)
    elif settings.period_start:
        seconds = np.diff(edges)
    days = days.assign(hours=np.maximum(seconds, 0) / HOUR, outage_hours=outage / HOUR)
    if not days["fixes"].any() or not days["hours"].any():
        cause = f"no time is observed from {first} to {last}."
        cause += f" The {fixes.sum():,} fixes run from {opening:%Y-%m-%d %H:%M:%S} to {closing:%Y-%m-%d %H:%M:%S}."
        raise run.refusal(cause, "traffic")
    record_period(run, first, last, days["hours"].sum() / 24, years_of(days))
    _check_silent_hours(run, days, daily.sum() / HOUR)
    return run.add_table(COVERAGE, days)


def _fixes_by_time(ais: AisExtracts) -> tuple["pd.Series[int]", int]:
    """Return the number of fixes in each step of time that has one, by the step's start, and the step in seconds."""
    by_slot: Counter[str] = Counter()
    by_day: Counter[str] = Counter()
    for each in ais.extracts:
        by_slot.update(each.summary.fixes_by_slot)
        by_day.update(each.summary.fixes_by_day)
    counts, step = (by_day, DAY) if by_day else (by_slot, SLOT)
    return pd.Series({int(number) * step: n for number, n in counts.items()}, dtype="int64").sort_index(), int(step)


def _without_stray_dates(run: Run[BridgeStudy], fixes: "pd.Series[int]", found: pd.DataFrame) -> "pd.Series[int]":
    """Return the numbers of fixes without those whose dates are plainly wrong, and warn of those."""
    day_of_each = (fixes.index // DAY).astype(int)
    by_day = fixes.groupby(day_of_each).sum()
    transit_days = found.loc[found["outcome"] == Outcome.TRANSIT, "seconds"] // DAY
    stray = by_day[feed.stray_days(by_day.index.to_numpy(), by_day.to_numpy(), transit_days.to_numpy())]
    if len(stray):
        first, last = (date(1970, 1, 1) + timedelta(days=int(day)) for day in stray.index[[0, -1]])
        when = f"dated {first}" if first == last else f"dated from {first} to {last}"
        run.log.warn(
            f"Stray dates are set aside: {stray.sum():,} of the {fixes.sum():,} fixes are {when}, far from all others. "
            "Those days do not count as observed."
        )
    return fixes[~day_of_each.isin(stray.index)]


def _days(first: date, last: date, zone: tzinfo) -> tuple[pd.DatetimeIndex, Floats]:
    """Return the dates of a period, and the times in seconds since 1970 at which they begin and the last one ends."""
    dates = pd.date_range(first, last + timedelta(days=1), unit="s")
    midnights = dates.tz_localize(zone, ambiguous=np.ones(len(dates), dtype=bool), nonexistent="shift_forward")
    return dates[:-1], floats(midnights.asi8)


def _silent_seconds(run: Run[BridgeStudy], fixes: "pd.Series[int]", edges: Floats) -> tuple[Floats, Floats]:
    """Return the seconds of each day that are an outage, and those of a silence that recurs every day."""
    found = feed.find_silences(fixes.index.to_numpy() // SLOT)
    if run.study.traffic.coverage == "receiving":
        return found.seconds_in(edges, found.end - found.start >= feed.SHORTEST_OUTAGE), np.zeros(len(edges) - 1)
    return found.seconds_in(edges, found.is_outage), found.seconds_in(edges, found.is_daily)


def years_of(days: pd.DataFrame) -> float:
    """Return the years that the days of a `coverage` table add up to."""
    return years_of_days(days["hours"] / 24, days["date"].dt.is_leap_year)


def _check_silent_hours(run: Run[BridgeStudy], days: pd.DataFrame, daily_hours: float) -> None:
    """Tell the user of the hours without a fix on days that have one. Those that count as observed are a caveat."""
    basis, observed = run.study.traffic.coverage, days["hours"].sum()
    broken = days[(days["fixes"] > 0) & (days["outage_hours"] > 0)]
    if len(broken):
        hours = broken["outage_hours"].sum()
        cause = (
            f"The feed is silent for {hours:,.1f} hours of {counted(len(broken), 'day')} on which it has fixes, "
            f"the first {broken['date'].iloc[0]:%Y-%m-%d}."
        )
        if basis == "continuous":
            cause += " It is steady otherwise, and those hours count as observed."
            setting = 'Set traffic.coverage = "observed".'
            run.log.raise_caveat(missing_records(cause, setting, hours, observed, "those hours were not observed"))
        else:
            run.log.warn(f"{cause} Those hours do not count as observed.")
    if daily_hours and basis == "observed":
        cause = (
            f"The feed is silent at the same time on most days, for {daily_hours:,.0f} hours in all. Those hours are "
            "taken to be quiet, and count as observed. If the receiver was off, N and AF are too low."
        )
        setting = 'Set traffic.coverage to "receiving" if the receiver was off, or to "continuous" if no vessel passed.'
        run.log.raise_caveat(missing_records(cause, setting, daily_hours, observed, "those hours were not observed"))


def check_gaps(run: Run[BridgeStudy], days: pd.DataFrame, transits: int) -> None:
    """Raise caveats for a short period, and for days that count as observed although records seem to be missing."""
    observed_days = days["hours"].sum() / 24
    check_period_length(run, observed_days, years_of(days), transits)
    is_empty = days["fixes"] == 0
    opening = f"There is no fix on {is_empty.sum():,} of the period's {len(days):,} days"
    if is_empty.any() and run.study.traffic.coverage != "continuous":
        advice = 'If they were only quiet, set coverage = "continuous".'
        if run.study.traffic.archive:
            advice = "The archive has not published them. A later run fetches any that appear."
        run.log.warn(f"{opening}, which do not count as observed. {advice}")
    elif is_empty.any():
        _, spells = silences(np.flatnonzero(~is_empty), 0, len(days) - 1)
        missing = int(spells[is_unlikely_silence(spells, len(days), transits)].sum())
        cause = f"{opening}, which count as observed. If records are missing, N and AF are too low."
        what = f"the {missing:,} days in spells that are too long for chance were not observed"
        setting = 'Add the missing files, shorten the period, or set traffic.coverage = "observed".'
        caveat = missing_records(cause, setting, missing, observed_days, what)
        if not missing:
            caveat = replace(
                caveat, adverse="No such spell is too long for chance, so the adverse reading is the same."
            )
        run.log.raise_caveat(caveat)
    whole = days[(days["hours"] >= 23) & (days["outage_hours"] == 0) & ~is_empty]
    usual = whole["fixes"].median()
    thin = whole[whole["fixes"] < THIN_DAY * usual]
    if usual >= BUSY_DAY and len(thin):
        cause = (
            f"There are under a tenth of the usual fixes on {counted(len(thin), 'day')}, the first "
            f"{thin['date'].iloc[0]:%Y-%m-%d}. Each counts as a whole day. If records are missing, N and AF "
            "are too low."
        )
        setting = "Fetch the files of those days again, or leave them out."
        run.log.raise_caveat(missing_records(cause, setting, len(thin), observed_days, "those days were not observed"))
