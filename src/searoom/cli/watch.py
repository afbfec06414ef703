"""This module is the loop of `searoom run --watch`."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import typer

from searoom.cli.terminal import Terminal
from searoom.messages.progress import verdicts_told_to
from searoom.running.watching import Watcher, warm_up
from searoom.store.results import REPORT, Results

__all__: list[str] = []

WATCHING = "Watching for changes. Press Ctrl-C to stop."


def keep_assessing(
    terminal: Terminal, paths: list[Path], results: Results, assess: Callable[[list[Path]], None]
) -> None:
    """Assess the studies, and again each one whose files are saved, until the user presses Ctrl-C."""
    if missing := [path for path in paths if not path.is_file()]:
        raise terminal.stop(f"{missing[0]}: there is no study file to watch.")
    watcher, due = Watcher(paths, results), paths
    while True:
        # An Exit means that the error has been printed.
        with suppress(typer.Exit), verdicts_told_to(lambda text: terminal.remark(f"{text} Writing the report.")):
            assess(due)
        if due is paths:
            with terminal.showing_progress():
                warm_up(paths, results)
            terminal.remark(f"The latest report is always {results.root / 'STUDY' / REPORT}.")
        terminal.remark(WATCHING)
        try:
            due = watcher.saved()
        except KeyboardInterrupt:
            return  # During an assessment, Ctrl-C ends the command as it ends any other run.
        terminal.remark(f"\n{time.strftime('%H:%M:%S')} Changed: {', '.join(map(str, due))}")
