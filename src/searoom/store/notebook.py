"""The HTML by which a notebook shows a `Result`. Every text is escaped, since names come from users' files."""

from collections.abc import Sequence
from html import escape

from searoom.store.manifest import Headline

__all__: list[str] = []

ROWS_SHOWN = 20
_COLOURS = {"within": "#1a7f37", "exceeded": "#cf222e", "failed": "#cf222e"}
_AMBER = "#bf8700"


def _text(text: object) -> str:
    """Return text as HTML. A dollar sign stands in an element of its own, or a notebook would read it as a formula."""
    return escape(str(text)).replace("$", "<span>$</span>")


def _box(study: str, verdict: str, parts: Sequence[str], warnings: Sequence[str]) -> str:
    """Return the box that holds a study's name and verdict, then `parts`, and then the warnings."""
    style = f"border-left: 6px solid {_COLOURS.get(verdict, _AMBER)}; padding-left: 1em"
    body = f"<p><strong>{_text(study)}: {verdict}</strong></p>{''.join(parts)}"
    if warnings:
        items = "".join(f"<li>{_text(warning)}</li>" for warning in warnings)
        body += f"<details><summary>Warnings: {len(warnings):,}</summary><ul>{items}</ul></details>"
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{body}</div>'


def failure_as_html(study: str, error: str, warnings: Sequence[str]) -> str:
    """Return the box of a study that failed."""
    return _box(study, "failed", [f"<p>{_text(line)}</p>" for line in error.splitlines()], warnings)


def headline_as_html(study: str, headline: Headline, warnings: Sequence[str], report: object) -> str:
    """Return the box of a run: its verdict, the caveats that make it provisional, and its main table."""
    verdict = "within, provisional" if headline.provisional else headline.verdict or "no verdict"
    parts = [f"<p>{_text(headline.sentence)}</p>"]
    for caveat in headline.caveats:
        words = f"{caveat.text} {caveat.outcome} {caveat.setting}"
        parts.append(f"<p><code>{_text(caveat.topic)}</code>: {_text(words)}</p>")
    if headline.rows:
        head = "".join(f"<th>{_text(column)}</th>" for column in headline.columns)
        rows = ("".join(f"<td>{_text(cell)}</td>" for cell in row) for row in headline.rows[:ROWS_SHOWN])
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        parts.append(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")
    if len(headline.rows) > ROWS_SHOWN:
        parts.append(f"<p>… and {len(headline.rows) - ROWS_SHOWN:,} more in the report.</p>")
    parts.append(f"<p>Report: <code>{_text(report)}</code></p>")
    return _box(study, verdict, parts, warnings)
