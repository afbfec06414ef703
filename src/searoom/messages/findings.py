"""Errors, warnings and caveats say what is wrong with a user's input, where it is, and why."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any, Literal

from searoom.messages.passwords import hidden_in_text

__all__: list[str] = []

Severity = Literal["error", "warning"]

ROWS_NAMED = 50
"""One kind of fault names up to this many rows. Further rows are only counted."""


@dataclass(frozen=True)
class Finding:
    """One fault in the input. An error stops the study; a warning reaches the terminal and the report.

    >>> str(Finding("the cell is empty", file="traffic.csv", row=14, column="LOA"))
    'traffic.csv, row 14, "LOA": the cell is empty'
    """

    cause: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    key: str | None = None
    severity: Severity = "error"

    def __str__(self) -> str:
        parts = [
            self.file,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f'"{self.column}"',
            self.key,
        ]
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.cause}" if place else self.cause


@dataclass(frozen=True, kw_only=True)
class Caveat(Finding):
    """A warning about an assumption that may err on the unsafe side, and that is tried against the verdict.

    `cause` says what was assumed. The caveat is one of the run's warnings, and a row of its `caveats` table.
    """

    severity: Severity = "warning"
    topic: str
    """A short, stable name, which the kind of study declares in `Study.caveat_topics`."""
    setting: str
    """A sentence that names the setting or the data that would settle the caveat."""
    adverse: str = "No adverse reading can be computed."
    """A sentence that states the adverse reading."""
    reading: Any = field(default=None, compare=False, repr=False)
    """The adverse reading, in the form that the kind of study applies. None if it cannot be computed."""
    bears_on_limit: bool = True
    """False if no limit of this study depends on the assumption."""

    def __str__(self) -> str:
        return str(self.as_warning())

    @property
    def computable(self) -> bool:
        """Whether the study can be computed under the adverse reading."""
        return self.reading is not None

    @property
    def text(self) -> str:
        """What was assumed, and what the adverse reading is."""
        return f"{super().__str__().removesuffix(self.setting).rstrip()} {self.adverse}"

    def as_warning(self) -> Finding:
        """Return a plain warning with the same words, which is not tried."""
        cause = self.cause if self.cause.endswith(self.setting) else f"{self.cause} {self.setting}"
        return Finding(cause, self.file, self.row, self.column, self.key, "warning")

    def with_reading(self, adverse: str, reading: Any) -> "Caveat":
        """Return this caveat with an adverse reading, for a caveat that a reader or a suite raised without one."""
        return replace(self, adverse=adverse, reading=reading)


class StudyError(Exception):
    """Bad input: a study or its data cannot be used. `findings` holds every fault found."""

    def __init__(self, *findings: Finding) -> None:
        # The error may be sent to another process, which an adverse reading cannot be.
        findings = tuple(each.as_warning() if isinstance(each, Caveat) else each for each in findings)
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


class RunError(Exception):
    """A failure that is not caused by the input. Its message explains it, so it needs no traceback."""


def collect_errors(*steps: Callable[[], None]) -> None:
    """Call every step even if one raises `StudyError`, and then raise the faults of all the steps at once."""
    findings: list[Finding] = []
    for step in steps:
        try:
            step()
        except StudyError as error:
            findings += error.findings
    if findings:
        raise StudyError(*findings)


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a question that offers the nearest known word, or an empty string if no word is near."""
    nearest = get_close_matches(word.lower(), list(known), n=1, cutoff=0.6)
    return f" Did you mean {nearest[0]}?" if nearest else ""


def quoted(text: object, limit: int = 60) -> str:
    """Return a user's value in quotes, on one line, and cut to `limit` characters. It shows no address's password."""
    line = " ".join(str(text).split())
    if "://" in line:
        line = hidden_in_text(line[: limit + 1000])  # The @ that ends a password may lie beyond the limit.
    return f'"{line}"' if len(line) <= limit else f'"{line[:limit]}…"'


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 row" or "1,200 rows"."""
    if count == 1:
        return f"1 {noun}"
    ending = "es" if noun.endswith(("s", "x")) else "s"
    return f"{count:,} {noun}{ending}"
