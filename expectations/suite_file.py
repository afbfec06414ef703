"""A user's own suite is read here, from the JSON that Great Expectations writes.

The file may come from anyone. So it may hold only built-in expectations on one table, with plain values.
"""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import great_expectations.expectations as gxe
import pandas as pd
from great_expectations.expectations.expectation import Expectation

from searoom.expectations.conditions import SuiteError, check_condition, column_of, require_comparable
from searoom.inputs.file import InputFile
from searoom.inputs.text import as_seen
from searoom.messages.findings import Finding, StudyError, quoted, suggestion
from searoom.readers.encoding import decode
from searoom.readers.unpack import UnreadableError
from searoom.store.schemas import Column, Schema

__all__: list[str] = []

MOST_SUITE_BYTES = 1_000_000
MOST_EXPECTATIONS = 500
SEVERITIES = ("critical", "warning", "info")

_NEEDS_SQL = "needs an SQL database, and searoom checks its tables with pandas"
_REFUSED = {
    "expect_column_values_to_match_json_schema": "can fetch a schema from the network",
    "expect_query_results_to_match_comparison": _NEEDS_SQL,
    "expect_table_row_count_to_equal_other_table": _NEEDS_SQL,
    "unexpected_rows_expectation": _NEEDS_SQL,
    **{
        f"expect_column_values_to_{verb}_like_pattern{ending}": _NEEDS_SQL
        for verb in ("match", "not_match")
        for ending in ("", "_list")
    },
}
_ABOUT_AN_EXPECTATION = ("meta", "notes", "description", "severity")
_KEYS_OF_AN_EXPECTATION = ("type", "expectation_type", "kwargs", "id", "rendered_content", *_ABOUT_AN_EXPECTATION)
_SET_BY_SEAROOM = ("batch_id", "result_format", "catch_exceptions", "include_config", "id", "rendered_content")
_BOUNDED_BY_CELLS = (
    "expect_column_values_to_be_between",
    "expect_column_min_to_be_between",
    "expect_column_max_to_be_between",
)
"""The bounds of these expectations are compared with the column's own values."""


@dataclass(frozen=True)
class OwnSuite:
    """A suite of the user's own, and the table that it checks."""

    file: str
    dataset: str
    expectations: list[Expectation]


@cache
def _built_in() -> dict[str, type[Expectation]]:
    """Return the expectations that come with Great Expectations, by their types. A program may have added others."""
    classes = (each for each in vars(gxe).values() if isinstance(each, type) and issubclass(each, Expectation))
    return {each.expectation_type: each for each in classes if getattr(each, "expectation_type", "")}


def columns_of(expectation: Expectation) -> list[str]:
    """Return the columns whose values an expectation checks."""
    if expectation.expectation_type.startswith("expect_table_"):
        return []
    named = [getattr(expectation, key, None) for key in ("column", "column_A", "column_B")]
    return [name for name in [*named, *(getattr(expectation, "column_list", None) or [])] if name is not None]


def read_suite(file: InputFile, schema: Schema) -> OwnSuite:
    """Return the suite in a file, or raise an error that names each expectation that cannot be used on the table."""
    raw = _parse(file)
    entries = raw.get("expectations") if isinstance(raw, dict) else None
    if not isinstance(entries, list):
        cause = 'it has no list of "expectations". Give the JSON that Great Expectations writes for a suite.'
        raise StudyError(Finding(cause, file.name))
    if not 0 < len(entries) <= MOST_EXPECTATIONS:
        cause = f"the suite has {len(entries):,} expectations, and must have from 1 to {MOST_EXPECTATIONS}."
        raise StudyError(Finding(cause, file.name))
    parameters = raw.get("suite_parameters") or raw.get("evaluation_parameters")
    expectations, faults = [], []
    for number, entry in enumerate(entries, 1):
        try:
            expectations.append(_expectation(entry, schema, parameters if isinstance(parameters, dict) else {}))
        except SuiteError as error:
            faults.append(Finding(str(error), file.name, key=f"expectation {number}"))
    if faults:
        raise StudyError(*faults)
    return OwnSuite(file.name, schema.name, expectations)


def _parse(file: InputFile) -> Any:
    """Return the JSON in a file, with its texts spelt as those of tables are."""
    if file.size > MOST_SUITE_BYTES:
        raise StudyError(Finding(f"it is over {MOST_SUITE_BYTES / 1e6:g} MB, too large for a suite.", file.name))
    try:
        text, _ = decode(file.path.read_bytes())
        return _as_seen(json.loads(text, object_pairs_hook=_without_repeats, parse_constant=_finite_or_infinite))
    except UnreadableError:
        raise StudyError(Finding("it is not JSON text. Save the suite as UTF-8.", file.name)) from None
    except RecursionError:
        raise StudyError(Finding("its objects or lists are nested too deep to read.", file.name)) from None
    except ValueError as error:
        raise StudyError(Finding(f"it is not valid JSON: {error}.", file.name)) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f"the key {quoted(key)} stands twice in one object")
    return dict(pairs)


def _finite_or_infinite(constant: str) -> float:
    if constant == "NaN":
        raise ValueError("nothing can be compared with NaN")
    return float(constant)


def _as_seen(value: Any, depth: int = 0) -> Any:
    if depth > 30:
        raise RecursionError
    if isinstance(value, dict):
        return {key: _as_seen(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_seen(each, depth + 1) for each in value]
    return as_seen(value.encode(errors="replace").decode()) if isinstance(value, str) else value


def _expectation(entry: Any, schema: Schema, parameters: dict[str, Any]) -> Expectation:
    """Return the expectation of one entry of a suite, or raise `SuiteError`."""
    if not isinstance(entry, dict) or not isinstance(entry.get("kwargs"), dict):
        raise SuiteError('it must be an object with "type" and "kwargs".')
    for key in sorted(entry.keys() - set(_KEYS_OF_AN_EXPECTATION)):
        hint = suggestion(key, _KEYS_OF_AN_EXPECTATION) or ' An argument belongs inside "kwargs".'
        raise SuiteError(f"{quoted(key)} is not a key of an expectation.{hint}")
    kind = str(entry.get("type") or entry.get("expectation_type") or "")
    if kind in _REFUSED:
        raise SuiteError(f"{kind} {_REFUSED[kind]}. It cannot be used.")
    if kind not in _built_in():
        hint = suggestion(kind, _built_in().keys() - _REFUSED.keys())
        raise SuiteError(f"{quoted(kind, 100)} is not an expectation that comes with Great Expectations.{hint}")
    model = _built_in()[kind]
    arguments = {key: _resolved(value, parameters) for key, value in entry["kwargs"].items()}
    arguments |= {key: entry[key] for key in _ABOUT_AN_EXPECTATION if entry.get(key) is not None}
    arguments = {key: value for key, value in arguments.items() if key not in _SET_BY_SEAROOM}
    _check_arguments(kind, model, arguments)
    if "column" in arguments:
        arguments |= dict(_cell_values(kind, arguments, column_of(schema, arguments["column"])))
    try:
        expectation = model(**arguments)
    except Exception as error:  # Besides pydantic's errors, Great Expectations raises several of its own.
        raise SuiteError(f"Great Expectations refuses {kind}: {_cause_of(error)}.") from None
    for name in columns_of(expectation):
        column_of(schema, name)
    if (condition := getattr(expectation, "row_condition", None)) is not None:
        check_condition(condition, schema)
    return expectation


def _cause_of(error: Exception) -> str:
    """Return the first fault of each argument that pydantic refuses, or else the error's own words."""
    causes: dict[str, str] = {}
    for fault in error.errors() if hasattr(error, "errors") else []:
        argument = str(fault["loc"][0]).replace("__root__", "its arguments")
        # A faulty condition has one fault for each form that it might have had, and none of them helps.
        is_condition = argument == "row_condition"
        causes.setdefault(argument, "it is not in a form that is known" if is_condition else fault["msg"])
    words = "; ".join(f"{argument}: {cause}" for argument, cause in causes.items()) or str(error)
    return " ".join(words.split())[:300].rstrip(".")


def _resolved(value: Any, parameters: dict[str, Any]) -> Any:
    """Return a value, with the suite's own value in the place of each parameter. No expression is evaluated."""
    if isinstance(value, list):
        return [_resolved(each, parameters) for each in value]
    if not isinstance(value, dict):
        return value
    if "$PARAMETER" not in value:
        return {key: _resolved(each, parameters) for key, each in value.items()}
    name = value["$PARAMETER"]
    if not isinstance(name, str) or name not in parameters:
        raise SuiteError(f'the parameter {quoted(name)} has no value in "suite_parameters". Write the value itself.')
    return _resolved(parameters[name], {})


def _check_arguments(kind: str, model: type[Expectation], arguments: dict[str, Any]) -> None:
    """Refuse an argument that the expectation does not take, and arguments with which it could never fail."""
    for key in sorted(arguments.keys() - model.__fields__.keys()):
        raise SuiteError(f"{kind} has no argument {quoted(key)}.{suggestion(key, model.__fields__)}")
    if arguments.get("severity", "critical") not in SEVERITIES:
        raise SuiteError(f"the severity is {quoted(arguments['severity'])}, and must be critical, warning or info.")
    if arguments.get("windows"):
        raise SuiteError("windows need the history that GX Cloud keeps. Give fixed bounds.")
    has_bounds = kind.endswith("_between") and "min_value" in model.__fields__
    if has_bounds and arguments.get("min_value") is None and arguments.get("max_value") is None:
        raise SuiteError(f"{kind} has neither min_value nor max_value, so it could never fail.")


def _cell_values(kind: str, arguments: dict[str, Any], column: Column) -> Iterator[tuple[str, Any]]:
    """Yield the arguments that are compared with a column's cells, in the column's own type."""
    if isinstance(values := arguments.get("value_set"), list):
        yield "value_set", [_as_cell(column, value) for value in values]
    if kind in _BOUNDED_BY_CELLS:
        yield from ((key, _as_cell(column, arguments[key])) for key in ("min_value", "max_value") if key in arguments)


def _as_cell(column: Column, value: Any) -> Any:
    """Return a value for comparing with a column. In a column of UTC, a time with no zone is in UTC."""
    if value is None:
        return None
    require_comparable(column, value)
    if column.type not in ("time", "clock"):
        return value
    try:
        time = pd.to_datetime(value, format="ISO8601", utc=column.type == "time") if value[:4].isdigit() else None
    except ValueError:
        time = None
    if time is None or (column.type == "clock" and time.tzinfo):
        zone = ", with no time zone" if column.type == "clock" else ""
        raise SuiteError(f"{quoted(value)} is not a time for {column.name}. Write it as 2024-01-31T09:00:00{zone}.")
    return time.to_pydatetime()
