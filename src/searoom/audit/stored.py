"""A stored run is read here from its results folder, and can be computed again."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from searoom.messages.findings import Finding, RunError, StudyError
from searoom.store.hashing import sha256_of
from searoom.store.manifest import Manifest, read_manifest
from searoom.store.results import VALIDATION, Results
from searoom.store.tables import table_path
from searoom.studies.loader import parse_study

if TYPE_CHECKING:
    from searoom.tasks.run import Run

__all__: list[str] = []


@dataclass(frozen=True)
class StoredRun:
    """A run folder. Each file that is read from it is first checked against the manifest."""

    folder: Path

    @cached_property
    def manifest(self) -> Manifest:
        """The run's manifest."""
        return read_manifest(self.folder)

    @cached_property
    def study(self) -> Any:
        """The run's study, read from the stored study file, with the defaults that held when it ran."""
        file = self.manifest.study_file
        path = _intact(Results.holding(self.folder).stored_input(file.sha256), file.sha256)
        study = parse_study(Path(file.name), path.read_bytes(), None, self.manifest.study, self._stored_files).study
        return study.as_it_ran(self.manifest.settings)

    def _stored_files(self, key: str, _patterns: list[str]) -> list[tuple[str, Path]]:
        """Return the name and the stored copy of each input that a key of the study named."""
        results = Results.holding(self.folder)
        files = (file for file in self.manifest.inputs if file.key == key)
        return [(file.name, _intact(results.stored_input(file.sha256), file.sha256)) for file in files]

    @cached_property
    def table_hashes(self) -> dict[str, str]:
        """The hash of each table, by its name."""
        named = ((Path(output.path).stem, output) for output in self.manifest.outputs)
        return {name: output.sha256 for name, output in named if output.path == table_path(name)}

    def table(self, name: str) -> pd.DataFrame:
        """Return a table without the columns that name the study and the run."""
        return self.arrow_table(name).to_pandas().drop(columns=["study", "run"])

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return every table of the run, by name."""
        return {name: self.table(name) for name in self.table_hashes}

    def arrow_table(self, name: str) -> pa.Table:
        """Return a table as it is stored, with its units and descriptions."""
        with _intact(self.folder / table_path(name), self.table_hashes[name]).open("rb") as file:
            return pq.ParquetFile(file).read()

    def validation_results(self) -> list[dict[str, Any]]:
        """Return the validation result of each suite, as Great Expectations writes one."""
        for output in self.manifest.outputs:
            if output.path == VALIDATION:
                return list(json.loads(_intact(self.folder / VALIDATION, output.sha256).read_bytes()))
        cause = "this run was made before searoom stored validation results. Run the study again."
        raise StudyError(Finding(cause, str(self.folder)))

    def new_run(self, study: Any = None) -> "Run[Any]":
        """Return a run on the stored inputs, before any stage. It has the stored study unless `study` is given."""
        from searoom.tasks.run import Run

        results = Results.holding(self.folder)
        inputs = [file.as_stored(results.stored_input) for file in self.manifest.inputs]
        run = Run(study or self.study, self.manifest.study_file.name, inputs, results)
        run.as_of = self.manifest.as_of
        return run


def _intact(path: Path, recorded: str) -> Path:
    """Return the path if the file has the recorded hash, and otherwise raise."""
    if not path.is_file() or sha256_of(path) != recorded:
        raise RunError(f"{path}: the file is missing or has been altered. `searoom verify` checks the whole run.")
    return path
