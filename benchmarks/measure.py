"""What the benchmarks share: timing things side by side, and printing the ratios."""

import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from searoom import telemetry
from searoom.cores import usable_cores

SEAROOM = [sys.executable, "-m", "searoom"]
EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()"


def isolate(folder: Path) -> None:
    """Keep this process and its children away from the user's own Prefect server and state."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    telemetry.switch_off()
    os.environ.update(
        PREFECT_HOME=str(folder / "prefect"),
        SEAROOM_CACHE_DIR=str(folder / "cache"),
        PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS="300",
    )
    print(f"{usable_cores()} cores, {platform.machine()}, Python {platform.python_version()}")


def command(arguments: Sequence[object]) -> Callable[[], object]:
    """A command as something to time."""

    def run() -> None:
        done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)

    return run


def run_of(folder: Path, out: Path | None = None) -> Any:
    """A run of the study in a folder, for calling its stages without a flow."""
    from searoom.store.bulk import gather
    from searoom.store.results import Results
    from searoom.studies.loader import load_study
    from searoom.tasks.run import Run

    source, results = load_study(folder / "study.toml"), Results.at(out or folder)
    return Run(source.study, "study", gather(source, results), results)


def seconds(work: Callable[[], object]) -> float:
    """The wall time of one call."""
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def side_by_side(contenders: dict[str, Callable[[], object]], rounds: int = 5, warm: bool = True) -> dict[str, float]:
    """The median seconds of each contender. They take turns, so that a busy moment costs them alike."""
    if warm:
        for work in contenders.values():
            work()
    turns = [{name: seconds(work) for name, work in contenders.items()} for _ in range(rounds)]
    medians = {name: statistics.median(turn[name] for turn in turns) for name in contenders}
    for name, median in medians.items():
        print(
            f"{name:<44}{median:9.3f} s   (from {min(t[name] for t in turns):.3f} to {max(t[name] for t in turns):.3f})"
        )
    return medians


def report(what: str, ratio: float, *, at_most: float | None = None, at_least: float | None = None) -> None:
    """Print a ratio beside its target."""
    met = (at_most is None or ratio <= at_most) and (at_least is None or ratio >= at_least)
    target = f"at most {at_most}" if at_most is not None else f"at least {at_least}"
    verdict = "" if at_most is at_least is None else f"     {target}: {'met' if met else 'MISSED'}"
    print(f"{what:<44}{ratio:9.3f}{verdict}", flush=True)
