"""This module is the command `searoom draft`."""

import shlex
import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from searoom.cli.terminal import Out, Terminal
from searoom.messages.findings import quoted

__all__: list[str] = []


def draft(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder in which to write study.toml.")],
    start: Annotated[str, typer.Option(metavar="LAT,LON", help="One end of the bridge, in decimal degrees.")],
    end: Annotated[str, typer.Option(metavar="LAT,LON", help="The other end. The line must span all the water.")],
    piers: Annotated[
        str,
        typer.Option(metavar="FILE", help="GeoJSON, or a table: name, lat, lon, width_m, perhaps resistance_mn."),
    ],
    ais: Annotated[
        list[str] | None,
        typer.Option(metavar="GLOB", help="The AIS files, as a pattern. It may be repeated."),
    ] = None,
    more_ais: Annotated[list[str] | None, typer.Argument(metavar="FILE", help="Further AIS files.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="A key that the files need, such as traffic.time_zone=Asia/Seoul."
        ),
    ] = None,
    out: Out = Path("results"),
    routes: Annotated[
        bool, typer.Option("--routes", help="Also propose the legs of the routes, for missed turns and loss of power.")
    ] = False,
) -> None:
    """Write a commented study for your own bridge, with the lanes, speeds and period that AIS shows."""
    from searoom.drafting import bridge

    terminal = Terminal()
    given = dict(_setting(terminal, text) for text in settings or [])
    if not ais and "traffic.archive" not in given:
        raise terminal.stop("--ais is missing. Name the AIS files, as in --ais 'ais/*.zip'.")
    # A shell turns a pattern without quotes into many arguments.
    patterns = [*(ais or []), *(more_ais or [])]
    with terminal.reporting_errors(), terminal.showing_progress():
        drafted = bridge.draft(
            folder, ais=patterns, start=start, end=end, piers=piers, settings=given, out=out, routes=routes
        )
    for warning in drafted.warnings:
        terminal.warn(warning)
    terminal.say("\n".join(drafted.summary), "\n")
    terminal.say(f"Wrote {drafted.path}. These keys are marked JUDGE, and have values on the safe side for most sites:")
    terminal.say("  ", ", ".join(drafted.to_judge), "\n")
    command = ["searoom", "run", str(folder), *([] if out == Path("results") else ["--out", str(out)])]
    terminal.say(f"Run it as it is. Add --watch to get a new verdict each time you save it:\n\n  {shlex.join(command)}")


def _setting(terminal: Terminal, text: str) -> tuple[str, Any]:
    """Return the key and the value of one `--set`. A value that is not TOML is text, whose quotes a shell removed."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise terminal.stop(f"--set: {quoted(text)} is not KEY=VALUE, as in traffic.time_zone=Asia/Seoul.")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value
