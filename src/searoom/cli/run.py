"""This module is the command `searoom run`."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from searoom.cli.publish import Publish, check_address, publish_studies
from searoom.cli.terminal import PROVISIONAL_STYLE, VERDICT_STYLES, AsJson, Exit, Notify, Out, Studies, Terminal, plain
from searoom.messages.findings import Finding, StudyError

if TYPE_CHECKING:
    from searoom.alerts.addresses import Address
    from searoom.store.outcome import Result
    from searoom.store.results import Results

__all__: list[str] = []

ROWS_SHOWN = 20
"""The terminal shows this many rows of a table. The report has the rest."""


def run(
    studies: Studies,
    out: Out = Path("results"),
    as_json: AsJson = False,
    force: Annotated[bool, typer.Option("--force", help="Compute even if nothing has changed.")] = False,
    fail_on_exceed: Annotated[
        bool, typer.Option("--fail-on-exceed", help="Exit with status 3 if a limit is exceeded.")
    ] = False,
    dask: Annotated[
        str | None, typer.Option(metavar="local|ADDRESS", help="Spread studies and AIS files over a Dask cluster.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 3 if a limit is exceeded or a pass is provisional.")
    ] = False,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="Use only the records up to this day, such as 2024-03-31.")
    ] = None,
    notify: Notify = None,
    publish: Publish = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Stay running, and assess again whenever a study or its data is saved.")
    ] = False,
) -> None:
    """Run studies, and write their tables, reports and audit records."""
    from searoom.flows.runtime.alerting import Alerter
    from searoom.running.batch import run_studies
    from searoom.running.single import last_day
    from searoom.store.results import Results

    terminal = Terminal()
    with terminal.reporting_errors():
        results, day = Results.at(out), last_day(as_of)
        alerter = Alerter(results, addresses_among(notify, studies))
    check_address(terminal, publish)
    if dask == "":
        raise terminal.stop("--dask is empty. Give the word local, or the address of a Dask scheduler.")
    if dask and not find_spec("prefect_dask"):
        raise terminal.stop("--dask needs more packages. Install them with: pip install 'searoom[dask]'")
    paths = studies_among(terminal, studies, "run")
    several = len(paths) > 1
    latest: dict[Path, Result] = {}

    def assess(due: list[Path]) -> None:
        with terminal.showing_progress():
            outcomes = run_studies(
                due, results, lambda result: show(terminal, result, as_json, several), force, dask, day, alerter
            )
        latest.update(zip(due, outcomes, strict=True))
        if several and results.root.is_dir():
            with terminal.reporting_errors():
                _show_portfolio(terminal, list(latest.values()), results, as_json)
        names = [result.study for result in outcomes]
        if publish and not publish_studies(terminal, results, names, publish):
            raise typer.Exit(Exit.FAILURE)

    if watch:
        from searoom.cli.watch import keep_assessing

        keep_assessing(terminal, paths, results, assess)
    else:
        assess(paths)
    raise typer.Exit(exit_status(list(latest.values()), fail_on_exceed, strict))


def addresses_among(notify: list[str] | None, studies: list[Path]) -> list["Address"]:
    """Return the addresses for alerts. Refuse one that stands among the studies, where an error would show it."""
    from searoom.alerts.addresses import addresses_of

    if any(re.match(r"\w{2,}:[/\\]", str(path)) and not path.exists() for path in studies):
        advice = "Write --notify before each address." if notify else "A study file must be on a file system."
        raise StudyError(Finding(f"an address stands among the studies. {advice}"))
    return addresses_of(notify or None, "--notify")


def studies_among(terminal: Terminal, arguments: list[Path], participle: str) -> list[Path]:
    """Return the study files that the arguments name, and print the name of any other TOML file among them.

    `participle` is the word for what the command does to a study, such as "checked".
    """
    from searoom.running.single import find_studies

    paths, others = find_studies(arguments)
    for other in others:
        terminal.remark(f"{other} is not a study, since it has no kind. It is not {participle}.")
    return paths


def _show_portfolio(terminal: Terminal, outcomes: list["Result"], results: "Results", as_json: bool) -> None:
    from searoom.reports.formats import number
    from searoom.reports.portfolio import ranked, write_portfolio
    from searoom.store.manifest import verdict_label

    rows = ranked(outcomes, results)
    page = write_portfolio(rows, results)
    if as_json:
        terminal.remark(f"Portfolio: {page}")
        return
    lines = []
    for row in rows:
        verdict = verdict_label(row["verdict"], row["provisional"]) if row["run"] else "failed"
        lines.append((row["study"], verdict, number(row["utilisation"], "3s")))
    terminal.table(["Study", "Verdict", "Utilisation"], lines, text_columns=2, most=ROWS_SHOWN, rest="the portfolio")
    if failed := sum(result.status == "failed" for result in outcomes):
        terminal.say(plain(f"{failed} of {len(outcomes)} failed.", "bold red"))
    terminal.say(f"\nPortfolio: {page}")


def exit_status(outcomes: list["Result"], fail_on_exceed: bool, strict: bool = False) -> Exit:
    """Return the command's exit status. An internal failure outranks bad input, which outranks an exceeded limit."""
    from searoom.store.outcome import is_bad_input

    if failed := [result for result in outcomes if result.status == "failed"]:
        return Exit.BAD_INPUT if all(map(is_bad_input, failed)) else Exit.FAILURE
    exceeded = any(result.verdict == "exceeded" for result in outcomes)
    if strict and (exceeded or any(result.provisional for result in outcomes)):
        return Exit.EXCEEDED
    return Exit.EXCEEDED if exceeded and fail_on_exceed else Exit.DONE


def show(terminal: Terminal, result: "Result", as_json: bool, named: bool) -> None:
    """Print one study's outcome. `named` puts the study's name before each message."""
    from searoom.store.outcome import manifest_of

    prefix = f"{result.study}: " if named else ""
    for warning in result.warnings:
        terminal.warn(prefix + warning)
    for line in (result.error or "").splitlines():
        terminal.error(prefix + line)
    if as_json:
        terminal.json(result.to_json())
    elif manifest := manifest_of(result):
        headline = manifest.headline
        if result.provisional:
            verdict = plain(f"{result.study}: within, provisional", PROVISIONAL_STYLE)
        else:
            verdict = plain(f"{result.study}: {result.verdict or 'no verdict'}", VERDICT_STYLES[result.verdict])
        terminal.say(verdict, f" (unchanged since run {manifest.run})" if result.status == "unchanged" else "")
        terminal.say(headline.sentence, "\n")
        for caveat in headline.caveats:
            topic = plain(f"{caveat.topic}: ", PROVISIONAL_STYLE)
            terminal.say(topic, f"{caveat.text} {caveat.outcome} {caveat.setting}", "\n")
        terminal.table(headline.columns, headline.rows, most=ROWS_SHOWN, rest="the report")
        if headline.advice:
            terminal.say("\n", "\n".join(headline.advice.values()))
        terminal.say(f"\nReport: {result.report}", "\n" if named else "")
