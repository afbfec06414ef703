"""What is wrong with a user's input, in words that say where and why."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

__all__: list[str] = []

Severity = Literal["error", "warning"]

ROWS_NAMED = 50
"""How many rows one kind of fault names before the rest are counted."""


@dataclass(frozen=True)
class Finding:
    """One fault. An error stops the study; a warning reaches the terminal and the report.

    >>> str(Finding("it is empty", file="traffic.csv", row=14, column="LOA"))
    'traffic.csv, row 14, "LOA": it is empty'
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


class StudyError(Exception):
    """Bad input: a study or its data cannot be used. `findings` holds every fault found."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


class RunError(Exception):
    """A failure that is not the input's fault, explained well enough to need no traceback."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A question that offers the nearest known word, or nothing when none is near."""
    nearest = get_close_matches(word.lower(), list(known), n=1, cutoff=0.6)
    return f" Did you mean {nearest[0]}?" if nearest else ""


def quoted(text: object, limit: int = 60) -> str:
    """A user's value in quotes, on one line and cut to a length that a message can carry."""
    line = " ".join(str(text).split())
    return f'"{line}"' if len(line) <= limit else f'"{line[:limit]}…"'


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 row", "1,200 rows"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}{'es' if noun[-1] in 'sx' else 's'}"
