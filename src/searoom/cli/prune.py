"""This module is the command `searoom prune`."""

from contextlib import nullcontext
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from searoom.cli.terminal import AsJson, Exit, Out, Terminal
from searoom.messages.findings import Finding, StudyError, counted

__all__: list[str] = []

MOST_DAYS = 36_500


def prune(
    studies: Annotated[
        list[str] | None,
        typer.Argument(metavar="[STUDY...]", help="The studies whose runs are pruned. Default: every study."),
    ] = None,
    keep: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Keep the latest N runs of each study, and prune the others.")
    ] = None,
    older_than: Annotated[
        int | None,
        typer.Option(metavar="DAYS", min=0, max=MOST_DAYS, help="Prune only the runs that were made so many days ago."),
    ] = None,
    spare: Annotated[
        list[str] | None, typer.Option(metavar="RUN", help="Keep this run too. You may repeat this option.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be deleted, and delete nothing.")] = False,
    out: Out = Path("results"),
    as_json: AsJson = False,
) -> None:
    """Delete the tables and reports of old runs, and the inputs that no kept run needs. Every manifest stays."""
    from searoom.audit.locate import find_run, find_study, studies_in
    from searoom.audit.prune import Rule, carry_out, plan_pruning
    from searoom.store.draft import without_runs
    from searoom.store.results import Results

    terminal = Terminal()
    with terminal.reporting_errors(), terminal.showing_progress():
        results = Results.at(out)
        folders = list(dict.fromkeys(find_study(text, results) for text in studies or [])) or studies_in(results.root)
        if not folders:
            raise StudyError(Finding("there is no run here. Is --out the results folder?", str(results.root)))
        for folder in (folder for folder in folders if folder.parent != results.root):
            cause = f"this study is not in the results folder {results.root}. Name its results folder with --out."
            raise StudyError(Finding(cause, str(folder)))
        spared = {find_run(text, results).resolve() for text in spare or []}
        rule = Rule(keep, None if older_than is None else timedelta(days=older_than), spared)
        with nullcontext() if dry_run else without_runs(results):
            plan = plan_pruning(results, folders, rule)
            size = plan.size
            if not dry_run:
                carry_out(plan, results)
    for study_dir in () if dry_run else {run_dir.parent.parent for run_dir in plan.runs}:
        _rewrite_history(terminal, study_dir)
    for fault in plan.faults:
        terminal.error(fault)
    if as_json:
        runs, inputs = list(map(str, plan.runs)), list(map(str, plan.inputs))
        terminal.json({"dry_run": dry_run, "runs": runs, "inputs": inputs, "size": size, "faults": plan.faults})
    else:
        for run_dir in plan.runs:
            terminal.say(f"{run_dir.parent.parent.name} {run_dir.name}")
        runs_words, inputs_words = counted(len(plan.runs), "run"), counted(len(plan.inputs), "unused input")
        if dry_run:
            terminal.say(f"Would prune {runs_words} and delete {inputs_words}, which frees {size / 1e6:,.1f} MB.")
        else:
            terminal.say(f"Pruned {runs_words} and deleted {inputs_words}, which freed {size / 1e6:,.1f} MB.")
        if keep is None and older_than is None:
            terminal.remark("Runs are pruned only with --keep or --older-than.")
    raise typer.Exit(Exit.FAILURE if plan.faults else Exit.DONE)


def _rewrite_history(terminal: Terminal, study_dir: Path) -> None:
    """Write a study's history page again, so that it links to no report that is gone."""
    from searoom.reports.history import write_history
    from searoom.store.history import read_history

    with terminal.reporting_errors():
        write_history(study_dir, read_history(study_dir))
