"""A run with `--as-of` uses only the records up to that day."""

from typing import Any

import pandas as pd

from searoom.readers.table import Dataset
from searoom.tasks.run import Run

__all__: list[str] = []


def set_aside_later_records(run: Run[Any], dataset: Dataset, key: str) -> None:
    """Set aside the records that are dated after the run's day, if it has one. `key` names the dataset's files."""
    if not run.as_of or "time" not in dataset.frame or dataset.frame["time"].isna().all():
        return
    times = dataset.frame["time"]
    days = (times.dt.tz_localize(None) if times.dt.tz else times).dt.normalize()
    is_later = days > pd.Timestamp(run.as_of)
    if is_later[days.notna()].all():
        raise run.refusal(f"there is no record up to {run.as_of}. The first is of {days.min():%Y-%m-%d}.", key)
    dataset.put_aside(is_later, f"after {run.as_of}, the last day of this assessment", warn=False)
    run.log.is_cut_at_a_day = True


def state_the_day(run: Run[Any]) -> None:
    """Say that the run has a last day, and warn if no record has a date, since the day then has no effect."""
    if run.as_of and run.log.is_cut_at_a_day:
        run.log.note(f"Only the records up to {run.as_of} are used. Settings and tables without dates are today's.")
    elif run.as_of:
        run.log.warn(f"The study has no records with dates, so its result as of {run.as_of} is today's result.")
