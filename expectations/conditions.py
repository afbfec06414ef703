"""The row conditions of a user's suite are checked here, before pandas sees them.

Great Expectations hands every row condition to `DataFrame.query`, which can call any function. So a condition may
hold only columns, plain values, comparisons and arithmetic.
"""

import ast
import re
from typing import Any

import pandas as pd
from great_expectations.execution_engine import PandasExecutionEngine
from great_expectations.expectations import row_conditions as conditions

from searoom.messages.findings import quoted, suggestion
from searoom.store.schemas import Column, Schema

__all__: list[str] = []

MOST_CHARACTERS = 2000
_READ_BY_PANDAS = re.compile(r"[`@#\\\x00-\x1f]")
"""pandas rewrites a condition that has one of these characters, so what it runs would not be what was checked."""
_TESTS_OF_EMPTINESS = ("isna", "isnull", "notna", "notnull")
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div)
_NUMBERS = ("float", "int")


class SuiteError(ValueError):
    """One expectation of a user's suite cannot be used. The message says why."""


def column_of(schema: Schema, name: object) -> Column:
    """Return the column of this name, or raise an error that lists the table's columns."""
    for column in schema.columns:
        if column.name == name:
            return column
    hint = suggestion(str(name), schema.names)
    raise SuiteError(
        f"the table {schema.name} has no column {quoted(name)}.{hint} Its columns: {', '.join(schema.names)}."
    )


def require_comparable(column: Column, value: object) -> None:
    """Refuse a value that no cell of the column could equal, since a check against it could never fail."""
    if isinstance(value, str):
        fits = column.type in ("text", "time", "clock")
    elif isinstance(value, bool):
        fits = column.type == "bool"
    else:
        fits = isinstance(value, int | float) and column.type in _NUMBERS
    if not fits:
        holds = {"text": "text", "bool": "true or false", "float": "numbers", "int": "numbers"}.get(
            column.type, "times"
        )
        raise SuiteError(f"the column {column.name} holds {holds}, and cannot be compared with {value!r:.60}.")


def check_condition(condition: Any, schema: Schema) -> None:
    """Raise `SuiteError` unless a row condition only compares the table's columns and plain values."""
    if isinstance(condition, conditions.AndCondition | conditions.OrCondition):
        for part in condition.conditions:
            check_condition(part, schema)
    elif isinstance(condition, conditions.NullityCondition):
        column_of(schema, condition.column.name)
    elif isinstance(condition, conditions.ColumnComparisonCondition):
        column_of(schema, condition.column.name)
        column_of(schema, condition.other_column.name)
    elif isinstance(condition, conditions.ComparisonCondition):
        column = column_of(schema, condition.column.name)
        for value in condition.parameter if isinstance(condition.parameter, list) else [condition.parameter]:
            require_comparable(column, value)
            if "`" in repr(value) or "\\" in repr(value):
                raise SuiteError(f"the row condition's value {quoted(value)} has a backtick or a backslash.")
    elif isinstance(condition, conditions.PassThroughCondition):
        _check_query(condition.pass_through_filter, schema)
    else:
        raise SuiteError("Great Expectations does not know this form of row_condition.")


def _check_query(query: str, schema: Schema) -> None:
    """Raise `SuiteError` unless a condition in the syntax of pandas has only the parts that are allowed."""
    if len(query) > MOST_CHARACTERS:
        raise SuiteError(f"a row condition may have {MOST_CHARACTERS:,} characters.")
    refusal = SuiteError(
        f"the row condition {quoted(query)} is not allowed. A condition may have columns, numbers, text in quotes, "
        "comparisons, + - * /, and, or, not, in, isna() and notna()."
    )
    unquoted = re.sub(r"`([A-Za-z]\w*)`", r"\1", query).strip()
    if _READ_BY_PANDAS.search(unquoted):
        raise refusal
    try:
        if not _is_allowed(ast.parse(unquoted, mode="eval").body, schema):
            raise refusal
    except (SyntaxError, RecursionError, MemoryError):
        raise refusal from None


def _is_allowed(node: ast.expr, schema: Schema, is_operand: bool = False) -> bool:
    """Return whether a part of a condition is allowed. An operand of arithmetic must be a number."""
    match node:
        case ast.Name(id=name):
            return column_of(schema, name).type in _NUMBERS or not is_operand
        case ast.Constant(value=value):
            return isinstance(value, int | float) or (isinstance(value, str) and not is_operand)
        case ast.List(elts=parts) | ast.Tuple(elts=parts) | ast.BoolOp(values=parts):
            return not is_operand and all(_is_allowed(part, schema) for part in parts)
        case ast.Compare(left=left, comparators=others):
            return not is_operand and all(_is_allowed(part, schema) for part in (left, *others))
        case ast.UnaryOp(operand=operand):
            return _is_allowed(operand, schema, is_operand)
        case ast.BinOp(left=left, op=operator, right=right) if isinstance(operator, _ARITHMETIC):
            return _is_allowed(left, schema, True) and _is_allowed(right, schema, True)
        case ast.BinOp(left=left, op=ast.BitAnd() | ast.BitOr(), right=right):
            return _is_allowed(left, schema, is_operand) and _is_allowed(right, schema, is_operand)
        case ast.Call(func=ast.Attribute(value=ast.Name() as column, attr=method), args=[], keywords=[]):
            return method in _TESTS_OF_EMPTINESS and _is_allowed(column, schema)
    return False


def selected_rows(frame: pd.DataFrame, condition: Any) -> pd.DataFrame:
    """Return the rows that a checked condition selects, as Great Expectations selects them."""
    if isinstance(condition, conditions.PassThroughCondition):
        query = condition.pass_through_filter
    else:
        query = PandasExecutionEngine().condition_to_filter_clause(condition)
    is_selected = frame.eval(query)
    if not (isinstance(is_selected, pd.Series) and pd.api.types.is_bool_dtype(is_selected)):
        raise SuiteError("it is not true or false for each row")
    return frame[is_selected]
