"""Stored validation results are turned here into suites, and into the pages that Great Expectations calls Data Docs.

Great Expectations renders the pages. As they come, they load scripts and styles from several web sites, and they show
some values without escaping them. So searoom masks the text before rendering, and afterwards removes what the pages
would load.
"""

import copy
import html
import re
from datetime import datetime
from typing import Any

import great_expectations as gx
from great_expectations.core import RunIdentifier
from great_expectations.core.expectation_validation_result import expectationSuiteValidationResultSchema
from great_expectations.render.renderer import ExpectationSuitePageRenderer, ValidationResultsPageRenderer
from great_expectations.render.view import DefaultJinjaPageView

from searoom.expectations.documents import distinct_values_in_words
from searoom.expectations.suite import ONE_AT_A_TIME, new_context

__all__: list[str] = []

_MASKS = {"<": "\ufe64", ">": "\ufe65", "&": "\ufe60", "$": "\ufe69", '"': "\uff02", "'": "\uff07"}
"""A character that means nothing in HTML or in a template, for each character that does."""
_MASK = str.maketrans(_MASKS)
_UNMASK = str.maketrans({mask: f"&#{ord(character)};" for character, mask in _MASKS.items()})
_LOADED = re.compile(
    r"<script\b.*?</script>|<(?:link|img)\b[^>]*>|@font-face\s*\{.*?\}|<footer\b.*?</footer>|url\('https:.*?\)",
    re.DOTALL,
)
_HEAD = """<meta charset="UTF-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2733; max-width: 75rem; margin: 0 auto; padding: 1rem; }
table { border-collapse: collapse; margin: .5rem 0; }
th, td { border-bottom: 1px solid #d5dbe1; padding: .35rem .7rem; text-align: left; vertical-align: top; }
.badge { background: #e8edf2; border-radius: 4px; padding: 0 .3em; }
.alert { background: #f3f5f7; padding: .4rem .8rem; margin-top: 1.2rem; }
.fa-check-circle::before { content: "\\2714"; }
.fa-times::before { content: "\\2718"; }
.fa-exclamation-triangle::before { content: "!"; }
i { font-style: normal; }
.text-success { color: #1a7f37; }
.text-danger { color: #c62828; }
.ge-breadcrumbs { list-style: none; display: flex; gap: 1rem; padding: 0; }
.navbar { height: auto !important; }
h5, h6 { font-size: 1rem; margin: .4rem 0; }
.col-lg-2, .modal, .navbar-brand, a[data-toggle="collapse"] { display: none; }
</style>
"""
"""This takes the place of Bootstrap and its icons. The side bar is hidden, since its buttons need scripts."""


def suite_of(document: dict[str, Any]) -> dict[str, Any]:
    """Return the suite that gave a validation result, as Great Expectations writes a suite."""
    return {
        "name": document["suite_name"],
        "id": None,
        "expectations": [result["expectation_config"] for result in document["results"]],
        "meta": {"great_expectations_version": document["meta"]["great_expectations_version"]},
        "notes": None,
    }


def pages_of(document: dict[str, Any], run: str, time: datetime) -> tuple[str, str]:
    """Return the Data Docs pages of a validation result and of its suite. Each links to ../index.html."""
    masked = _masked(document)
    for each in masked["results"]:
        # The renderer fails on a result about distinct values, which has a count but no percentage.
        if "unexpected_count" in (found := each["result"]) and "unexpected_percent" not in found:
            each["result"] = {"observed_value": distinct_values_in_words(found)}
    with ONE_AT_A_TIME:
        new_context()
        result = expectationSuiteValidationResultSchema.load(copy.deepcopy(masked))
        result.meta |= {"run_id": RunIdentifier(run_name=_masked(run), run_time=time)}
        result.meta["batch_kwargs"] = {"data_asset_name": masked["meta"]["active_batch_definition"]["data_asset_name"]}
        rendered = (
            ValidationResultsPageRenderer().render(result),
            ExpectationSuitePageRenderer().render(gx.ExpectationSuite(**suite_of(masked))),
        )
        of_result, of_suite = (DefaultJinjaPageView().render(each, show_how_to_buttons=False) for each in rendered)
    return _self_contained(of_result), _self_contained(of_suite)


def _masked(value: Any, key: str = "") -> Any:
    """Return a document with a mask in the place of each character of its texts that HTML would interpret."""
    if isinstance(value, dict):
        return {_masked(inner): _masked(each, inner) for inner, each in value.items()}
    if isinstance(value, list):
        return [_masked(each) for each in value]
    is_operator = key == "operator" and value in ("<", "<=", ">", ">=")
    return value.translate(_MASK) if isinstance(value, str) and not is_operator else value


def _self_contained(page: str) -> str:
    """Return a page that loads nothing, and whose links lead to its own index."""
    page = _LOADED.sub("", page).replace("<head>", f"<head>\n{_HEAD}", 1)
    page = re.sub(r' onclick="[^"]*"', "", page)
    page = re.sub(r'href="(\.\./)+index\.html"', 'href="../index.html"', page)
    page = re.sub(r'href="(\.\./)+expectations/[^"]*"', "", page)
    return page.translate(_UNMASK)


def index_page(title: str, documents: dict[str, dict[str, Any]]) -> str:
    """Return the page that lists the suites, which are given by the names of their files without a suffix."""
    rows = []
    for stem, document in documents.items():
        counts = document["statistics"]
        style, status = ("text-success", "Succeeded") if document["success"] else ("text-danger", "Failed")
        rows.append(
            f'<tr><td>{html.escape(document["suite_name"])}</td><td class="{style}">{status}</td>'
            f"<td>{int(counts['successful_expectations'])} of {int(counts['evaluated_expectations'])}</td>"
            f'<td><a href="validations/{stem}.html">Validation result</a></td>'
            f'<td><a href="expectations/{stem}.html">Expectations</a></td></tr>\n'
        )
    heading = html.escape(f"Data Docs of {title}")
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head>\n{_HEAD}<title>{heading}</title></head>\n<body><h1>{heading}</h1>\n'
        f"<table><tr><th>Suite</th><th>Status</th><th>Met</th><th></th><th></th></tr>\n{''.join(rows)}</table>\n"
        "</body></html>\n"
    )
