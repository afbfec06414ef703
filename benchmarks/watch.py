"""The time from saving an edit to its verdict under `searoom run --watch`, beside an empty Prefect flow."""

import itertools
import json
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import EMPTY_FLOW, SEAROOM, command, isolate, report, seconds, side_by_side

EXAMPLES = Path(__file__).parent.parent / "data" / "examples"
ROUNDS = 3
RESISTANCES = itertools.count(95)


class Watched:
    """A copy of an example under `searoom run --watch`. It has a run already, so the command starts with no work."""

    def __init__(self, example: str, setting: str, scratch: Path) -> None:
        self._study = shutil.copytree(EXAMPLES / example, scratch / example) / "study.toml"
        self._text, self._setting = self._study.read_text(), setting
        self.verdict_seconds: list[float] = []
        arguments = [*SEAROOM, "run", str(self._study), "--out", str(scratch / "results"), "--json"]
        command(arguments)()
        self._process = subprocess.Popen(
            [*arguments, "--watch"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        self._line_with("Watching")

    def _line_with(self, start: str) -> str:
        assert self._process.stdout
        return next(line for line in self._process.stdout if line.startswith(start))

    def edit(self) -> None:
        """Save the study with another resistance, and wait for the verdict and then for the published run."""
        started = time.perf_counter()
        self._study.write_text(self._text.replace(self._setting, f"resistance_mn = {next(RESISTANCES)}"))
        self._line_with("Verdict of")
        self.verdict_seconds.append(time.perf_counter() - started)
        assert json.loads(self._line_with("{"))["status"] == "computed"

    def stop(self) -> None:
        """Press Ctrl-C."""
        self._line_with("Watching")
        self._process.send_signal(signal.SIGINT)
        self._process.communicate()


with tempfile.TemporaryDirectory() as scratch:
    isolate(Path(scratch))
    settings = {"incheon": "resistance_mn = 94.08", "ais-strait": "resistance_mn = 140"}
    watched = {example: Watched(example, setting, Path(scratch)) for example, setting in settings.items()}
    try:
        first = {example: seconds(each.edit) for example, each in watched.items()}
        edits = {f"an edit of {example}": each.edit for example, each in watched.items()}
        empty, *later = side_by_side(
            {"empty flow on Prefect's temporary server": command([sys.executable, "-c", EMPTY_FLOW])} | edits, ROUNDS
        ).values()
    finally:
        for each in watched.values():
            each.stop()
    for example, later_edit in zip(watched, later, strict=True):
        verdicts = watched[example].verdict_seconds
        report(f"{example}: first verdict / empty flow", verdicts[0] / empty, at_most=0.2)
        report(f"{example}: later verdict / empty flow", statistics.median(verdicts[-ROUNDS:]) / empty, at_most=0.2)
        report(f"{example}: first report / empty flow", first[example] / empty)
        report(f"{example}: later report / empty flow", later_edit / empty)
