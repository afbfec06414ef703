"""The suites that a study adds under `[[expectations]]` are read before its stages, and run after them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from searoom.expectations.own import validate_own
from searoom.expectations.suite_file import OwnSuite, read_suite
from searoom.messages.findings import Finding, StudyError, collect_errors, quoted, suggestion
from searoom.store.schemas.vulnerability import LEFT_OUT
from searoom.studies.base import suite_key
from searoom.studies.kinds import KINDS, load
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

__all__: list[str] = []


def read_suites(run: Run[Any]) -> list[OwnSuite]:
    """Return the study's own suites. A mistyped table, column or expectation is refused before anything is computed."""
    schemas = {schema.name: schema for schema in load(KINDS[run.study.kind].schemas)}
    suites = []

    def read(index: int, dataset: str) -> None:
        if dataset not in schemas:
            hint = suggestion(dataset, schemas)
            cause = f"a {run.study.kind} study has no table {quoted(dataset)}.{hint} Its tables: {', '.join(schemas)}."
            raise run.refusal(cause, f"expectations[{index + 1}].dataset")
        [file] = run.files(suite_key(index))
        suites.append(read_suite(file, schemas[dataset]))

    collect_errors(*(partial(read, index, entry.dataset) for index, entry in enumerate(run.study.expectations)))
    return suites


def ready_after_intake(run: Run[Any], suites: Sequence[OwnSuite]) -> list[OwnSuite]:
    """Return the suites whose tables are complete once the data are read. Later stages still add to `left_out`."""
    return [suite for suite in suites if suite.dataset in run.tables and suite.dataset != LEFT_OUT.name]


def run_suites(run: Run[Any], suites: Sequence[OwnSuite]) -> None:
    """Check the run's tables with the suites. A critical expectation that is not met stops the study."""

    def check(suite: OwnSuite) -> None:
        if suite.dataset not in run.tables:
            cause = f"this study does not make the table {suite.dataset}. Its tables: {', '.join(run.tables)}."
            raise StudyError(Finding(cause, suite.file))
        validation, messages = validate_own(suite, run.table(suite.dataset))
        run.log.notes += messages.notes
        run.log.add_validation(validation, messages.findings)

    @stage("own expectations")
    def own_expectations(run: Run[Any]) -> None:  # Prefect would search and copy any other argument.
        collect_errors(*(partial(check, suite) for suite in suites))

    if suites:
        own_expectations(run)
