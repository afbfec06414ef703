"""This module is the command `searoom check`."""

import typer

from searoom.cli.run import exit_status, show, studies_among
from searoom.cli.terminal import Studies, Terminal, plain
from searoom.messages.findings import Finding, RunError, StudyError, counted

__all__: list[str] = []


def check(studies: Studies) -> None:
    """Check studies and their data for faults. No result is computed and no file is written."""
    from searoom.running.single import check_data, open_study
    from searoom.store.outcome import Result, failure

    terminal = Terminal()
    paths = studies_among(terminal, studies, "checked")
    failures = []
    with terminal.showing_progress():
        for path in paths:
            source = open_study(path, thorough=True)
            if isinstance(source, Result):
                failed = source
            else:
                try:
                    _show_valid(terminal, source.study.name, check_data(source), named=len(paths) > 1)
                    continue
                except (StudyError, RunError) as error:
                    failed = failure(source.study.name, source.study.kind, error)
            show(terminal, failed, as_json=False, named=len(paths) > 1)
            failures.append(failed)
    raise typer.Exit(exit_status(failures, fail_on_exceed=False))


def _show_valid(terminal: Terminal, study: str, warnings: list[Finding], named: bool) -> None:
    """Print that a study is valid, with its warnings. `named` puts the study's name before each warning."""
    for warning in warnings:
        terminal.warn(f"{study}: {warning}" if named else str(warning))
    remark = f", with {counted(len(warnings), 'warning')}" if warnings else ""
    terminal.say(plain(f"{study}: valid", "bold green"), remark)
