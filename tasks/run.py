"""One computation of a study: its settings and its input files, and the tables that its stages add."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Generic, TypeVar

import pandas as pd

from searoom.inputs.file import InputFile
from searoom.inputs.limits import MOST_ROWS
from searoom.messages.findings import Finding, StudyError
from searoom.readers.table import Dataset
from searoom.store.manifest import Validation
from searoom.store.memo import Memo
from searoom.store.results import Results
from searoom.store.schemas import SET_ASIDE, Schema
from searoom.store.tables import conform
from searoom.studies.base import Study
from searoom.tasks.lineage import Lineage, Table
from searoom.tasks.reuse import FinishedStage
from searoom.tasks.run_log import RunLog

__all__: list[str] = []

StudyT = TypeVar("StudyT", bound=Study)


class Run(Generic[StudyT]):
    """What the stages of one computation share. It is no dataclass, so that Prefect passes it on without a copy."""

    def __init__(self, study: StudyT, study_name: str, inputs: Sequence[InputFile], results: Results) -> None:
        self.study = study
        self.study_name = study_name
        """The study file's name, for messages."""
        self.inputs = list(inputs)
        self.results = results
        """The results folder, which keeps the extracts of bulk files."""
        self.memo: Memo | None = None
        """Where slow results are remembered from run to run. A replay has none."""
        self.as_of: date | None = None
        """The last day whose records count, if the command names one."""
        self.companions: Sequence[Path] = ()
        """The study files for which a download of this run is to be used too."""
        self.tables: dict[str, Table] = {}
        self.log = RunLog()
        self.lineage = Lineage()
        self.is_trial = False
        self.reusable: dict[str, FinishedStage] = {}
        """The stages that a variant may reuse, by name. A run fills this, and the trial of a variant reads it."""

    def trial(self, study: StudyT) -> "Run[StudyT]":
        """Return a run for computing stages again with other settings. Nothing of it is shown or published.

        This is the one way to recompute a study. Variants, searches, remedies and caveats all call
        ordinary stages on a trial.
        """
        trial = Run(study, self.study_name, self.inputs, self.results)
        trial.is_trial, trial.as_of = True, self.as_of
        return trial

    def files(self, key: str) -> list[InputFile]:
        """Return the input files that a key of the study names."""
        files = [file for file in self.inputs if file.key == key]
        self.lineage.read_files(file.name for file in files)
        return files

    def record_extracts(self, key: str, ingested: Iterable[InputFile]) -> None:
        """Put these files, which have their hashes and their extracts, in the place of the bulk files of a key."""
        by_name = {file.name: replace(file, key=key) for file in ingested}
        self.inputs = [by_name[file.name] if file.key == key else file for file in self.inputs]

    def table(self, name: str) -> pd.DataFrame:
        """Return a table of an earlier stage that was not passed as an argument."""
        self.lineage.read_table(name, self.tables[name])
        return self.tables[name].frame

    @property
    def frames(self) -> dict[str, pd.DataFrame]:
        """Every table so far, by name."""
        return {name: table.frame for name, table in self.tables.items()}

    def add_table(self, schema: Schema, frame: pd.DataFrame) -> pd.DataFrame:
        """Make a frame one of the run's tables, and return it with the schema's columns and types."""
        frame = conform(schema, frame)
        self.tables[schema.name] = Table(schema, frame, self.lineage.current)
        return frame

    def add_rows(self, schema: Schema, rows: pd.DataFrame) -> None:
        """Append rows to a table that several stages may add to."""
        earlier = [self.tables[schema.name].frame] if schema.name in self.tables else []
        self.add_table(schema, pd.concat([*earlier, rows]))

    def accept_dataset(self, dataset: Dataset, validation: Validation, findings: Sequence[Finding]) -> None:
        """Take a dataset with what its reader and its suite found. Any error stops the study."""
        self.log.notes += dataset.notes
        self.log.add_validation(validation, [*dataset.findings, *findings])
        self.add_rows(SET_ASIDE, dataset.set_aside.sort_values(["file", "row"], kind="stable"))

    def refusal(self, cause: str, key: str) -> StudyError:
        """Return the error for a setting that does not suit the data."""
        return StudyError(Finding(cause, self.study_name, key=key))

    def check_row_limit(self, rows: int, product: str, key: str) -> None:
        """Refuse a table that would be too long, before it is computed. `product` says what multiplies to its rows."""
        if rows > MOST_ROWS:
            raise self.refusal(f"{product} would give {rows:,} rows, and a table may have {MOST_ROWS:,}.", key)
