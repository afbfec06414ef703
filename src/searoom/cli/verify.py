"""This module is the command `searoom verify`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from searoom.cli.terminal import AsJson, Exit, Out, Terminal, plain
from searoom.messages.findings import counted, quoted

if TYPE_CHECKING:
    from searoom.audit.verify import Verification
    from searoom.store.places import Place

__all__: list[str] = []


def verify(
    run: Annotated[
        str,
        typer.Argument(
            metavar="RUN",
            help="A run's folder, or STUDY@NUMBER. Give a study or a results folder to check all its runs. Each may "
            "be the address of a published copy, such as s3://bucket/results.",
        ),
    ],
    out: Out = Path("results"),
    as_json: AsJson = False,
    expect: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HASH", help="Fail unless the chain holds a manifest with this SHA-256. You may repeat this option."
        ),
    ] = None,
) -> None:
    """Check that no stored input, table, report or manifest of a run has been changed or lost."""
    from searoom.audit.verify import Verifier

    terminal, printed_faults = Terminal(), set[str]()
    hashes = list(dict.fromkeys(text.strip().lower() for text in expect or []))
    for text in hashes:
        if not re.fullmatch("[0-9a-f]{64}", text):
            raise terminal.stop(f"--expect is {quoted(text, 80)}. Give all 64 characters of a manifest's SHA-256.")
    with terminal.reporting_errors():
        place, runs = _locate(terminal, run, out)
        verifier, expected = Verifier(place), dict[Path, str]()
        studies = list(dict.fromkeys(run_dir.parent.parent for run_dir in runs))
        for digest in hashes:
            if holder := next(filter(None, (verifier.run_with(digest, study) for study in studies)), None):
                expected[holder] = digest
        absent = [
            f"no run has the expected manifest {digest}. That run is altered or removed, or is of another study."
            for digest in hashes
            if digest not in expected.values()
        ]
        for run_dir in dict.fromkeys([*runs, *expected]):
            found = verifier.verify(run_dir)
            found.faults.extend(absent)
            for fault in found.faults:
                if fault not in printed_faults:
                    printed_faults.add(fault)
                    terminal.error(fault)
            if found.pruned_at and run_dir in expected:
                terminal.warn(f"the expected run {run_dir.name} is pruned. Its tables and its report are gone.")
            if as_json:
                more = {"run_dir": place.shown(run_dir), "intact": not found.faults, "expected": run_dir in expected}
                terminal.json(vars(found) | more)
            else:
                _show(terminal, found, run_dir in expected)
    raise typer.Exit(Exit.FAILURE if printed_faults else Exit.DONE)


def _locate(terminal: Terminal, text: str, out: Path) -> tuple["Place", list[Path]]:
    """Return the runs that the user names, and the disk or the store that holds them."""
    from searoom.audit.locate import find_published_runs, find_runs
    from searoom.inputs.remote import is_address
    from searoom.store.places import DISK, Bucket
    from searoom.store.results import Results

    if not is_address(text):
        return DISK, find_runs(text, Results.at(out))
    bucket = Bucket(text)
    runs, unfinished = find_published_runs(bucket)
    for folder in unfinished:
        terminal.warn(f"{bucket.shown(folder)} has no manifest, so it is not a run. `searoom publish` completes it.")
    return bucket, runs


def _show(terminal: Terminal, found: "Verification", is_expected: bool) -> None:
    name = f"{found.run_dir.parent.parent.name} {found.run_dir.name}"
    chain = f"a chain of {counted(found.manifests, 'manifest')}"
    digest = f"\n  SHA-256 of the manifest: {found.manifest_sha256}{', as expected' if is_expected else ''}"
    if found.faults:
        terminal.say(plain(f"{name}: failed", "bold red"), f", with {counted(len(found.faults), 'fault')}")
    elif found.pruned_at:
        words = f" on {found.pruned_at[:10]}. Only its manifest is left, which is intact in {chain}.{digest}"
        terminal.say(plain(f"{name}: pruned", "bold yellow"), words)
    else:
        extracts = f" ({found.extracts:,} stored as extracts)" if found.extracts else ""
        files = f"{counted(found.inputs, 'input')}{extracts}, {counted(found.outputs, 'output')}"
        terminal.say(plain(f"{name}: intact", "bold green"), f". {files}, and {chain}.{digest}")
