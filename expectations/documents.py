"""The outcome of a suite, as the JSON in which Great Expectations keeps a validation result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import great_expectations as gx
from great_expectations.expectations.expectation import Expectation
from great_expectations.util import convert_to_json_serializable

__all__: list[str] = []

MOST_LISTED = 1000
"""A result keeps this many entries of a list, such as the distinct values that were observed, and counts the rest."""


@dataclass(frozen=True)
class Outcome:
    """An expectation, whether it was met, and what Great Expectations observed."""

    expectation: Expectation
    success: bool
    result: dict[str, Any]


def validation_document(suite: str, dataset: str, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Return the JSON of an `ExpectationSuiteValidationResult`."""
    met = sum(outcome.success for outcome in outcomes)
    return {
        "success": met == len(outcomes),
        "suite_name": suite,
        "results": [
            {
                "success": outcome.success,
                "expectation_config": outcome.expectation.configuration.to_json_dict(),
                "result": _shortened(convert_to_json_serializable(outcome.result)),
                "meta": {},
                "exception_info": {"raised_exception": False, "exception_message": None, "exception_traceback": None},
            }
            for outcome in outcomes
        ],
        "suite_parameters": {},
        "statistics": {
            "evaluated_expectations": len(outcomes),
            "successful_expectations": met,
            "unsuccessful_expectations": len(outcomes) - met,
            "success_percent": 100 * met / len(outcomes) if outcomes else None,
        },
        "meta": {
            "great_expectations_version": gx.__version__,
            "active_batch_definition": {"datasource_name": "searoom", "data_asset_name": dataset},
        },
    }


def distinct_values_in_words(result: dict[str, Any]) -> str:
    """Return the distinct values that a result lists as unexpected or as missing. It is empty if there are none."""
    parts = []
    for sort in ("unexpected", "missing"):
        if values := result.get(f"partial_{sort}_list"):
            parts.append(f"{result.get(f'{sort}_count', len(values)):,} {sort}: {', '.join(map(str, values))}")
    return "; ".join(parts)


def _shortened(value: Any) -> Any:
    """Return a result with its long lists cut, and with text for any infinite number, which JSON cannot hold."""
    if isinstance(value, dict):
        shortened = {key: _shortened(each) for key, each in value.items()}
        cut = {key: each for key, each in value.items() if isinstance(each, list) and len(each) > MOST_LISTED}
        return shortened | {f"{key}_left_out": len(each) - MOST_LISTED for key, each in cut.items()}
    if isinstance(value, list):
        return [_shortened(each) for each in value[:MOST_LISTED]]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
