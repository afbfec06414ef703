"""Reading and validating a bridge's traffic, and its table of piers."""

import pandas as pd

from searoom.expectations.piers import validate_piers
from searoom.expectations.traffic import validate_traffic
from searoom.readers.piers import read_piers
from searoom.readers.table import Dataset
from searoom.readers.traffic import read_traffic
from searoom.store.schemas.bridge import TRAFFIC
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.counts import check_both_directions, with_readings
from searoom.tasks.bridge.period import check_yearly_counts, select_period, years_of_traffic
from searoom.tasks.feeds import note_record_days
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

_ONLY_FOR_READING = ["content", "port", "report", "calls", "date", "arrival", "departure"]
"""These columns of a table of traffic are not needed after it is validated."""


@stage("pier table", reads=["pier_table"])
def record_pier_table(run: Run[BridgeStudy]) -> None:
    """Record how the table of piers was read, with its warnings and caveats. The study has its piers already."""
    assert run.study.pier_table
    dataset = read_piers(run.files("pier_table.files"), run.study.pier_table)
    run.accept_dataset(dataset, *validate_piers(dataset))


@stage("ingest", reads=["traffic", "spans.name"])
def ingest(run: Run[BridgeStudy]) -> Dataset:
    """Read the traffic files."""
    return read_traffic(run.files("traffic.files"), run.study.traffic, with_heights=bool(run.study.spans))


@stage("validate", reads=["traffic", "lanes.name"], changes_arguments=True)
def validate(run: Run[BridgeStudy], dataset: Dataset) -> pd.DataFrame:
    """Refuse bad traffic, and return the rest with each row's transits a year."""
    study = run.study
    times = dataset.frame.get("time")  # These include the calls outside the period, which show that the feed is alive.
    period = select_period(run, dataset)
    first_warning = len(run.log.warnings)
    run.accept_dataset(dataset, *validate_traffic(dataset, study.traffic.format, [lane.name for lane in study.lanes]))
    note_record_days(run, "traffic", study.traffic.stale_after_days, times)
    frame = dataset.frame
    yearly = frame["n_per_year"] if "n_per_year" in frame else pd.Series(float("nan"), frame.index)
    if yearly.isna().any():
        yearly = yearly.fillna(frame["transits"] / years_of_traffic(run, frame, period))
    elif period:
        check_yearly_counts(run, period)
    traffic = run.add_table(TRAFFIC, frame.assign(n_per_year=yearly).drop(columns=_ONLY_FOR_READING, errors="ignore"))
    run.log.warnings[first_warning:] = [
        with_readings(finding, dataset, traffic, study.traffic.format == "calls")
        for finding in run.log.warnings[first_warning:]
    ]
    check_both_directions(run, dataset, traffic)
    return traffic
