"""What the commands share: their options, their exit statuses, and the way they print."""

import json
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from searoom.messages.findings import RunError, StudyError
from searoom.messages.progress import Step, watched_by

__all__: list[str] = []

LONGEST_WORD = 24
"""A word in a table is folded over two lines only if it is longer than this."""

Studies = Annotated[
    list[Path], typer.Argument(metavar="STUDY...", help="Study files, or folders that contain study files.")
]
RunName = Annotated[
    str, typer.Argument(metavar="RUN", help="A run's folder, or STUDY@NUMBER. A study alone means its latest run.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The results folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON, with one object on each line.")]
Notify = Annotated[
    list[str] | None,
    typer.Option(metavar="URL", help="An Apprise address for alerts. It may be repeated. Default: SEAROOM_NOTIFY."),
]

VERDICT_STYLES = {"within": "bold green", "exceeded": "bold red", None: "bold yellow"}
PROVISIONAL_STYLE = "bold yellow"


class Exit(IntEnum):
    """The exit statuses of the commands."""

    DONE = 0
    FAILURE = 1
    BAD_INPUT = 2
    EXCEEDED = 3


def plain(text: object, style: str = "") -> Text:
    """Return text that neither Rich nor the terminal can mistake for markup or a control sequence."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", str(text)), style)


class Terminal:
    """The printer of a command. Results go to standard output. Progress, warnings and errors go to standard error."""

    def __init__(self) -> None:
        for stream in (sys.stdout, sys.stderr):
            if reconfigure := getattr(stream, "reconfigure", None):
                reconfigure(errors="backslashreplace")
        self._out = Console(file=sys.stdout, highlight=False, soft_wrap=True)
        if not self._out.is_terminal:
            self._out.width = 200
        self._err = Console(file=sys.stderr, highlight=False, soft_wrap=True)
        self._progress: Progress | None = None

    @contextmanager
    def _paused(self) -> Iterator[None]:
        """Hide the progress bar while something else is printed."""
        if self._progress:
            self._progress.stop()
        yield
        if self._progress:
            self._progress.start()

    def say(self, *parts: Text | str) -> None:
        """Print a line of results."""
        with self._paused():
            self._out.print(Text.assemble(*(plain(part) if isinstance(part, str) else part for part in parts)))

    def json(self, value: Any) -> None:
        """Print one line of JSON."""
        with self._paused():
            print(json.dumps(value, allow_nan=False), file=self._out.file, flush=True)

    def table(
        self,
        columns: Sequence[str],
        rows: Sequence[Sequence[str]],
        text_columns: int = 1,
        most: int | None = None,
        rest: str = "--json",
    ) -> None:
        """Print a table whose first `text_columns` columns are text, and whose other columns are numbers.

        At most `most` rows are printed. `rest` names the place where the user finds the other rows.
        """
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for index, column in enumerate(columns):
            # A number folded over two lines reads as another number, so a table may outgrow the terminal.
            words = (word for row in (columns, *rows[:most]) for word in plain(row[index]).plain.split())
            least = min(max(map(cell_len, words), default=1), LONGEST_WORD)
            justify: JustifyMethod = "left" if index < text_columns else "right"
            table.add_column(plain(column), justify=justify, overflow="fold", min_width=least)
        for row in rows[:most]:
            table.add_row(*map(plain, row))
        with self._paused():
            self._out.print(table, soft_wrap=False, crop=False)
        if most and len(rows) > most:
            self.say(f"… and {len(rows) - most:,} more in {rest}.")

    def listing(self, rows: Sequence[Sequence[str]]) -> None:
        """Print rows in columns, without wrapping. Rich would take seconds to lay out a thousand rows."""
        cells = [[plain(cell).plain for cell in row] for row in rows]
        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
        lines = []
        for row in cells:
            padded = (cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
            lines.append("  ".join(padded))
        with self._paused():
            print(*map(str.rstrip, lines), sep="\n", file=self._out.file, flush=True)

    def remark(self, text: str) -> None:
        """Print a line that is not a result, on standard error."""
        self._err.print(plain(text, "dim"))

    def warn(self, text: str) -> None:
        """Print a warning."""
        self._err.print(Text.assemble(("warning: ", "yellow"), plain(text)))

    def error(self, text: str) -> None:
        """Print each line as an error."""
        for line in text.splitlines():
            self._err.print(Text.assemble(("error: ", "bold red"), plain(line)))

    def stop(self, text: str, status: Exit = Exit.BAD_INPUT) -> typer.Exit:
        """Print an error, and return the exception that ends the command."""
        self.error(text)
        return typer.Exit(status)

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """End the command with a message and no traceback, if the block raises an error that explains itself."""
        try:
            yield
        except StudyError as error:
            raise self.stop(str(error)) from None
        except RunError as error:
            raise self.stop(str(error), Exit.FAILURE) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            raise self.stop(f"{error.filename or 'the disk'}: {error.strerror}.", Exit.FAILURE) from None

    @contextmanager
    def showing_progress(self) -> Iterator[None]:
        """Show the steps that are announced inside the block: live on a terminal, and otherwise one line for each."""
        if not self._err.is_terminal:
            last_label = ""

            def print_step(step: Step) -> None:
                nonlocal last_label
                if step.label != last_label:
                    last_label = step.label
                    self.remark(step.label)

            with watched_by(print_step):
                yield
            return
        columns = (
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TimeElapsedColumn(),
        )
        progress = Progress(*columns, console=self._err, transient=True, redirect_stdout=False, redirect_stderr=False)

        def show_step(step: Step) -> None:
            for task in progress.tasks:
                task.total = step.total
            label = plain(step.label).plain + (f" {step.done}/{step.total}" if step.total else "")
            progress.update(bar, description=label, completed=step.done)

        bar = progress.add_task("", total=None)
        self._progress = progress
        try:
            with progress, watched_by(show_step):
                yield
        finally:
            self._progress = None
