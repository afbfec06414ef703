"""The stages note the days of a dataset's records here, so that a run can say whether its feed is stale."""

from datetime import date, timedelta
from typing import Any

import pandas as pd

from searoom.store.freshness import day_of_run, stale_warnings
from searoom.store.manifest import Feed, Manifest
from searoom.tasks.run import Run
from searoom.tasks.run_log import RecordDays

__all__: list[str] = []

AHEAD_OF_UTC = timedelta(days=1)
"""A record in local time may be dated this far ahead of the date in UTC."""


def note_record_days(run: Run[Any], key: str, stale_after_days: int | None, times: "pd.Series[Any] | None") -> None:
    """Note the days of the records of the dataset at a key of the study, if it sets `stale_after_days`."""
    if stale_after_days is None:
        return
    if times is None or times.isna().all():
        cause = "no record has a date, so the age of the data is unknown. Remove this key, or give dated records."
        raise run.refusal(cause, f"{key}.stale_after_days")
    days = [time.date() for time in times.dropna().dt.normalize().unique()]
    run.log.record_days.append(RecordDays(key, stale_after_days, days))


def feeds_of(run: Run[Any], day: date) -> list[Feed]:
    """Return the latest record of each dataset that sets `stale_after_days`.

    A record that is dated after `day`, such as a planned call or a mistyped year, does not count. It would make a
    dead feed look alive. If all records are in the future, `day` stands for the latest.
    """
    feeds = []
    for key, stale_after_days, days in run.log.record_days:
        latest = max((each for each in days if each <= day + AHEAD_OF_UTC), default=day)
        feeds.append(Feed(key=key, latest=latest, stale_after_days=stale_after_days))
    return feeds


def with_feeds(manifest: Manifest, run: Run[Any]) -> Manifest:
    """Return a manifest with the run's feeds, and with a warning for each that is stale on the day of the run."""
    day = day_of_run(manifest)
    feeds = feeds_of(run, day)
    warnings = [*stale_warnings(feeds, day).values(), *manifest.warnings]
    return manifest.model_copy(update={"feeds": feeds, "warnings": warnings})
