"""This module runs Great Expectations suites, and puts what they find into the user's terms."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import great_expectations as gx
import great_expectations.expectations as gxe
import numpy as np
import pandas as pd
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)
from great_expectations.datasource.fluent import PandasDatasource
from great_expectations.expectations.expectation import Expectation
from great_expectations.expectations.metadata_types import FailureSeverity
from numpy.typing import ArrayLike

from searoom.expectations.documents import Outcome, validation_document
from searoom.messages.findings import ROWS_NAMED, Caveat, Finding, RunError, Severity, quoted
from searoom.models.arrays import Floats, floats
from searoom.readers.table import Dataset
from searoom.readers.table.dataset import capped
from searoom.store.manifest import Validation

__all__: list[str] = []

ROUNDING = 1e-9
"""Two results that should balance may differ by this fraction."""
ONE_AT_A_TIME = threading.Lock()
"""Great Expectations keeps its current context in a global."""


@dataclass(frozen=True)
class Check:
    """An expectation, and what to tell the user if it is not met."""

    expectation: Expectation
    cause: str | Callable[[Any], str]
    """The message, or a function that gives it from the failing row or from the value observed for a whole column."""
    severity: Severity = "error"
    fields: tuple[str, ...] = ()
    """The fields that the finding is about, if the expectation is on a column that is derived from them."""
    caveat: Caveat | None = None
    """With this, each warning becomes a caveat with its topic, setting and adverse reading. Its cause is not used."""

    @property
    def about(self) -> tuple[str, ...]:
        """The fields that the finding is about."""
        column = getattr(self.expectation, "column", None)
        if self.fields or not column:
            return self.fields
        return (column,)


def between(
    column: str,
    low: float | None,
    high: float | None,
    cause: str | Callable[[Any], str],
    severity: Severity = "error",
    *,
    above: bool = False,
    fields: tuple[str, ...] = (),
) -> Check:
    """Return a check that values lie from `low` to `high`. With `above`, a value must be greater than `low`.

    Empty values pass this check, so add `filled` if a value is required.
    """
    expectation = gxe.ExpectColumnValuesToBeBetween(column=column, min_value=low, max_value=high, strict_min=above)
    return Check(expectation, cause, severity, fields)


def filled(column: str, cause: str, severity: Severity = "error", *, fields: tuple[str, ...] = ()) -> Check:
    """Return a check that no value in a column is empty."""
    return Check(gxe.ExpectColumnValuesToNotBeNull(column=column), cause, severity, fields)


def one_of(column: str, values: Sequence[Any], cause: Callable[[Any], str]) -> Check:
    """Return a check that a column has only the given values."""
    return Check(gxe.ExpectColumnValuesToBeInSet(column=column, value_set=list(values)), cause)


def unique(column: str, cause: Callable[[Any], str], fields: tuple[str, ...] = ()) -> Check:
    """Return a check that no value occurs twice in a column."""
    return Check(gxe.ExpectColumnValuesToBeUnique(column=column), cause, fields=fields)


def named(what: str) -> Iterator[Check]:
    """Yield the checks that each row has a name, and that no name is repeated. `what` is the noun for a row."""
    yield filled("name", f"the {what} has no name.")
    yield unique("name", lambda row: f"the name {quoted(row['name'])} is used more than once.")


def as_caveat(check: Check, topic: str, setting: str, **details: Any) -> Check:
    """Return a check that raises a caveat where it is not met. `details` are further fields of the `Caveat`."""
    return replace(check, severity="warning", caveat=Caveat("", topic=topic, setting=setting, **details))


def _with_caveat(check: Check, findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings of a check, as caveats if the check raises one."""
    if check.caveat is None:
        return list(findings)
    return [replace(check.caveat, cause=f.cause, file=f.file, row=f.row, column=f.column) for f in findings]


def has_rows(cause: str) -> Check:
    """Return a check that the table is not empty. An empty table would pass every check of its values."""
    return Check(gxe.ExpectTableRowCountToBeBetween(min_value=1), cause)


def new_context(**settings: Any) -> Any:
    """Return a context of Great Expectations that is kept in memory. Use it only while holding `ONE_AT_A_TIME`."""
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        **settings,
    )
    return gx.get_context(project_config=config, mode="ephemeral")


@contextmanager
def evaluating(
    name: str, frame: pd.DataFrame, expectations: Sequence[Expectation]
) -> Iterator[Callable[..., dict[int, Any]]]:
    """Give a function that takes indices of `expectations` and a result format, and returns each one's result."""
    with ONE_AT_A_TIME:
        # The source is completed first, since the context writes its whole configuration at each change.
        context, source = new_context(), PandasDatasource(name="searoom")
        source.add_dataframe_asset(name).add_batch_definition_whole_dataframe("all")
        asset = context.data_sources.add_pandas(source).get_asset(name)
        batch = asset.get_batch_definition("all").get_batch({"dataframe": frame})

        def evaluate(indices: Iterable[int], **result_format: Any) -> dict[int, Any]:
            numbered = [expectations[i].copy(update={"meta": {"check": i}}) for i in indices]
            outcome = batch.validate(gx.ExpectationSuite(name, expectations=numbered), result_format=result_format)
            return {result.expectation_config.meta["check"]: result for result in outcome.results}

        yield evaluate


def unmet_checks(name: str, frame: pd.DataFrame, checks: Sequence[Check]) -> list[tuple[Check, dict[str, Any]]]:
    """Run the checks as a Great Expectations suite, and return each check that is not met, with its result."""
    with evaluating(name, frame, [check.expectation for check in checks]) as evaluate:
        # Finding the rows at fault takes most of the time, even where there are none.
        results = evaluate(range(len(checks)), result_format="BOOLEAN_ONLY")
        results = {index: result for index, result in results.items() if not result.success}
        if results:
            results |= evaluate(results, result_format="SUMMARY", partial_unexpected_count=ROWS_NAMED)
    for index, result in sorted(results.items()):
        if not result.result:  # it was not evaluated at all, and only exception_info says why
            raise RuntimeError(f"suite {name} could not check {checks[index].about}: {result.exception_info}")
    return [(checks[index], result.result) for index, result in sorted(results.items())]


def _record(
    name: str, frame: pd.DataFrame, checks: Sequence[Check], unmet: list[tuple[Check, dict[str, Any]]]
) -> Validation:
    """Return the manifest's record of a suite."""
    described = [f"{check.expectation.expectation_type}({', '.join(check.about)})" for check, _ in unmet]
    results = {id(check): result for check, result in unmet}
    judged = [(check.expectation, check.severity, results.get(id(check))) for check in checks]

    def document() -> dict[str, Any]:
        outcomes = []
        for expectation, severity, result in judged:
            level = FailureSeverity.CRITICAL if severity == "error" else FailureSeverity.WARNING
            outcomes.append(Outcome(expectation.copy(update={"severity": level}), result is None, result or {}))
        return validation_document(name, name, outcomes)

    return Validation(suite=name, rows=len(frame), expectations=len(checks), unmet=described, document=document)


def _words(check: Check, subject: Any) -> str:
    return check.cause if isinstance(check.cause, str) else check.cause(subject)


def validate_input(
    name: str, dataset: Dataset, frame: pd.DataFrame, checks: Sequence[Check]
) -> tuple[Validation, list[Finding]]:
    """Check an input table, and return the suite's record and findings that name the failing rows.

    `frame` is the dataset's frame with any derived columns. A fault that the reader has reported already, such as
    text among numbers, is not reported again as an empty value.
    """
    findings: list[Finding] = []
    unmet = unmet_checks(name, frame, checks)
    unreadable = any(field is None for _, _, field in dataset.faulty)
    for check, result in unmet:
        if "partial_unexpected_index_list" in result:
            rows = (frame.loc[index] for index in result["partial_unexpected_index_list"])
            listed = [finding for row in rows if (finding := _row_finding(check, row, dataset))]
            unnamed = result["unexpected_count"] - len(result["partial_unexpected_index_list"])
            findings += _with_caveat(check, capped(listed, len(listed) + unnamed, check.severity))
        elif not unreadable and not any(field in check.about for _, _, field in dataset.faulty):
            cause = _words(check, result.get("observed_value"))
            files = ", ".join(list(dataset.headers)[:3])
            findings += _with_caveat(check, [Finding(cause, files, severity=check.severity)])
    return _record(name, frame, checks, unmet), findings


def _row_finding(check: Check, row: "pd.Series[Any]", dataset: Dataset) -> Finding | None:
    """Return the finding for a row that fails a check, or None if the reader has reported that cell already."""
    file, number = row["file"], int(row["row"])
    if any((file, place, field) in dataset.faulty for field in check.about for place in (number, None)):
        return None
    headers = dataset.headers.get(file, {})
    header = next((headers[field] for field in check.about if field in headers), None)
    return Finding(_words(check, row), file, number or None, header, severity=check.severity)


def validate_results(name: str, frame: pd.DataFrame, checks: Sequence[Check]) -> tuple[Validation, list[Finding]]:
    """Check computed values, and return the suite's record and its warnings.

    An error here is searoom's fault and not the user's. It raises `RunError`, so the run is not published.
    """
    unmet, findings = unmet_checks(name, frame, checks), []
    for check, result in unmet:
        indices = result.get("partial_unexpected_index_list")
        subjects = [frame.loc[index] for index in indices] if indices else [result.get("observed_value")]
        findings += _with_caveat(check, (Finding(_words(check, each), severity=check.severity) for each in subjects))
    if errors := [str(finding) for finding in findings if finding.severity == "error"]:
        raise RunError("\n".join(["the results failed their own checks, and were not published:", *errors]))
    return _record(name, frame, checks, unmet), findings


def invariants(
    probabilities: Mapping[str, ArrayLike], magnitudes: Mapping[str, ArrayLike], balances: Mapping[str, ArrayLike]
) -> tuple[pd.DataFrame, list[Check]]:
    """Return a frame of results and the checks for it.

    `probabilities` must lie from 0 to 1, `magnitudes` must be finite and not negative, and `balances` must be zero
    but for rounding. Every value is a row, so that one expectation covers all the values of one sort.
    """
    sorts = {"probability": probabilities, "magnitude": magnitudes, "imbalance": balances}
    labels, sort_names, parts = [], [], []
    for sort, quantities in sorts.items():
        for what, values in quantities.items():
            labels.append(what)
            sort_names.append(sort)
            # An empty value would pass a range, so it is replaced by a value that cannot.
            parts.append(np.nan_to_num(np.asarray(values, dtype=float).ravel(), nan=-1))
    part_of_row = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    numbers = np.concatenate([np.empty(0), *parts])
    columns = {
        sort: np.where((np.array(sort_names, dtype=str) == sort)[part_of_row], numbers, np.nan) for sort in sorts
    }
    frame = pd.DataFrame({"what": pd.Index(labels, dtype="str").take(part_of_row), **columns})
    checks = [
        has_rows("there are no results."),
        between("probability", 0, 1, lambda row: f"{row['what']} is empty or outside 0 to 1."),
        between("magnitude", 0, 1e300, lambda row: f"{row['what']} is empty, negative or infinite."),
        between("imbalance", 0, ROUNDING, lambda row: f"{row['what']} does not balance."),
    ]
    return frame, checks


def apart(first: ArrayLike, second: ArrayLike) -> Floats:
    """Return the relative difference |a − b| / (|a| + |b|) of two results that should be equal."""
    one, other = floats(first), floats(second)
    return floats(np.abs(one - other) / np.maximum(np.abs(one) + np.abs(other), 1e-290))
