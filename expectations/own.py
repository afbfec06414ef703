"""A user's own suite is run here on one of a run's tables."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
from great_expectations.expectations.expectation import Expectation

from searoom.expectations import regex_time
from searoom.expectations.conditions import selected_rows
from searoom.expectations.documents import Outcome, distinct_values_in_words, validation_document
from searoom.expectations.suite import evaluating
from searoom.expectations.suite_file import OwnSuite, columns_of
from searoom.messages.findings import ROWS_NAMED, Finding, StudyError, counted, quoted
from searoom.store.manifest import Validation

__all__: list[str] = []

ROWS_IN_A_MESSAGE = 5
_NEED_NO_VALUES = (
    "expect_column_to_exist",
    "expect_column_type_to_be",
    "expect_column_values_to_be_null",
    "expect_column_proportion_of_non_null_values_to_be_between",
)
"""These expectations say something about a column even if all its cells are empty."""
_IGNORES_ANY_GAP = ("either_value_is_missing", "any_value_is_missing")
_NAMING_A_ROW = ("transit_id", "name", "pier", "scenario", "system")
_NOT_SHOWN = {"column", "column_A", "column_B", "column_list", "row_condition", "condition_parser", "batch_id"}


@dataclass
class Messages:
    """What a suite has to say, by the severity of each expectation."""

    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, file: str, number: int, severity: str, cause: str) -> None:
        """Add a message: an error if it is `critical`, a warning if it is `warning`, and otherwise a note."""
        finding = Finding(
            cause, file, key=f"expectation {number}", severity="error" if severity == "critical" else "warning"
        )
        if severity == "info":
            self.notes.append(str(finding))
        else:
            self.findings.append(finding)


def validate_own(suite: OwnSuite, frame: pd.DataFrame) -> tuple[Validation, Messages]:
    """Check a table, and return the suite's record and its messages.

    Great Expectations passes an expectation that finds no value to check. Here such an expectation is not met. If
    the cause is only that its row condition selects no row, it gives no more than a warning.
    """
    gaps = {index: _nothing_to_check(suite, index, frame) for index in range(len(suite.expectations))}
    _refuse_slow_expressions(suite, frame)
    with evaluating(suite.dataset, frame, suite.expectations) as evaluate:
        due = [index for index, gap in gaps.items() if not gap]
        results = evaluate(due, result_format="SUMMARY", partial_unexpected_count=ROWS_NAMED) if due else {}
    messages, outcomes, unmet = Messages(), [], []
    for index, expectation in enumerate(suite.expectations):
        severity, name = expectation.severity.value, _name(expectation)
        if gap := gaps[index]:
            words, is_by_condition = gap
            severity = "warning" if is_by_condition and severity == "critical" else severity
            outcome = Outcome(expectation, False, {"observed_value": f"Nothing to check: {words}"})
            cause = f"{name} has nothing to check, since {words}."
        elif (raised := _exception_message(results[index].exception_info)) is not None:
            outcome, severity = Outcome(expectation, False, {}), "critical"
            cause = f"{name} cannot be evaluated on the table {suite.dataset}: {raised}"
        else:
            outcome = Outcome(expectation, bool(results[index].success), results[index].result)
            cause = "" if outcome.success else _failure(suite, outcome, frame)
        outcomes.append(outcome)
        if not outcome.success:
            unmet.append(name)
            messages.add(suite.file, index + 1, severity, cause)
    title = f"{suite.file} on {suite.dataset}"
    document = partial(validation_document, title, suite.dataset, outcomes)
    record = Validation(
        suite=title, rows=len(frame), expectations=len(outcomes), unmet=unmet, own=True, document=document
    )
    return record, messages


def _refuse_slow_expressions(suite: OwnSuite, frame: pd.DataFrame) -> None:
    """Refuse a regular expression that would hold up the run, and with it every later scheduled assessment."""
    for number, expectation in enumerate(suite.expectations, 1):
        if regex_time.is_too_slow(expectation, frame):
            cause = (
                f"its regular expression takes over {regex_time.MOST_SECONDS} seconds on the table {suite.dataset}. "
                "Avoid a repetition inside a repetition, such as (a+)+."
            )
            raise StudyError(Finding(cause, suite.file, key=f"expectation {number}"))


def _name(expectation: Expectation) -> str:
    return f"{expectation.expectation_type}({', '.join(columns_of(expectation))})"


def _nothing_to_check(suite: OwnSuite, index: int, frame: pd.DataFrame) -> tuple[str, bool] | None:
    """Return why an expectation has no value to check and whether its row condition is the cause, or else None."""
    expectation = suite.expectations[index]
    kind, rows = expectation.expectation_type, frame
    if (condition := getattr(expectation, "row_condition", None)) is not None:
        try:
            rows = selected_rows(frame, condition)
        except Exception as error:  # pandas has many errors for a condition that does not suit the columns.
            cause = f"its row condition cannot be evaluated: {quoted(error, 200)}."
            raise StudyError(Finding(cause, suite.file, key=f"expectation {index + 1}")) from None
    columns = columns_of(expectation)
    if not columns or kind in _NEED_NO_VALUES:
        return None
    if rows.empty:
        if frame.empty and condition is None:
            return f"the table {suite.dataset} has no rows", False
        return f"its row condition selects no row of {suite.dataset}", True
    if kind != "expect_column_values_to_not_be_null":
        for column in columns:
            if rows[column].isna().all():
                which = "every row" if condition is None else "every selected row"
                return f"{column} is empty in {which} of {suite.dataset}", False
        if rows[columns].dropna().empty and getattr(expectation, "ignore_row_if", "") in _IGNORES_ANY_GAP:
            return f"no row of {suite.dataset} has a value in each of these columns", False
    return None


def _exception_message(info: Any) -> str | None:
    """Return the message of an exception that Great Expectations caught. Each metric may have its own record."""
    for record in [info, *info.values()] if isinstance(info, dict) else []:
        if hasattr(record, "get") and record.get("raised_exception"):
            return " ".join(str(record.get("exception_message")).split())[:300]
    return None


def _failure(suite: OwnSuite, outcome: Outcome, frame: pd.DataFrame) -> str:
    """Return the message for an expectation that is not met: what it asks, what was found, and where."""
    expectation, result = outcome.expectation, outcome.result
    arguments = {key: value for key, value in expectation.configuration.kwargs.items() if key not in _NOT_SHOWN}
    asked = ", ".join(f"{key} = {_brief(value)}" for key, value in arguments.items())
    words = f"{_name(expectation)}{f' with {asked}' if asked else ''} is not met by the table {suite.dataset}."
    if expectation.description:
        words += f" {quoted(expectation.description, 200)}."
    if indices := result.get("partial_unexpected_index_list"):
        count, places = result["unexpected_count"], list(_places(frame, indices, columns_of(expectation)))
        more = "; …" if count > len(places) else ""
        share = f" ({result['unexpected_percent']:.3g}%)" if result.get("unexpected_percent") else ""
        return f"{words} It fails in {counted(count, 'row')}{share}: {'; '.join(places)}{more}"
    if values := distinct_values_in_words(result):
        return f"{words} Of the distinct values, {_brief(values)}."
    return f"{words} The observed value is {_brief(result.get('observed_value'))}."


def _brief(value: Any) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else " ".join(str(value).split())
    return text if len(text) <= 100 else f"{text[:100]}…"


def _places(frame: pd.DataFrame, indices: list[Any], columns: list[str]) -> Iterator[str]:
    """Yield the place and the values of the first failing rows. The place is in the input file, if the table has it."""
    for index in indices[:ROWS_IN_A_MESSAGE]:
        row = frame.loc[index]
        place = f"row {index + 1} of the table"
        if pd.notna(row.get("file")) and pd.notna(row.get("row")) and row["row"]:
            place = f"{row['file']}, row {row['row']}"
        elif label := next((name for name in _NAMING_A_ROW if pd.notna(row.get(name))), None):
            place += f" ({label} {_brief(row[label])})"
        values = ("no value" if pd.isna(row[column]) else _brief(row[column]) for column in columns)
        yield f"{place} has {' and '.join(values)}"
