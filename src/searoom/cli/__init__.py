"""The `searoom` command. Each module here is one of its commands."""

from typing import Annotated

import typer

import searoom
from searoom.cli import check, diff, draft, export, history, init, prune, publish, replay, run, schema, serve, verify
from searoom.cli.terminal import Terminal
from searoom.cores import limit_libraries
from searoom.flows.runtime.garbage import collect_less_often

__all__ = ["main"]

app = typer.Typer(
    help="Open, auditable risk assessment for ships, bridges and ports.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    init.init,
    draft.draft,
    check.check,
    run.run,
    serve.serve,
    history.history,
    diff.diff,
    verify.verify,
    replay.replay,
    export.export,
    publish.publish,
    prune.prune,
    schema.schema,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"searoom {searoom.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Take the options that come before the command."""
    try:
        limit_libraries()
    except ValueError as error:
        raise Terminal().stop(str(error)) from None


def main() -> None:
    """Run the command line."""
    collect_less_often()
    app(prog_name="searoom")
