"""Helpers that the tests share."""

import copy
import hashlib
import json
import os
import socket
import subprocess
import sys
import time
import tomllib
from datetime import date
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from typer.testing import CliRunner

import searoom
from searoom.cli import app
from searoom.messages.findings import StudyError
from searoom.reports.caveats import with_caveats
from searoom.running import single
from searoom.store.bulk import gather
from searoom.store.results import Results
from searoom.studies.kinds import KINDS, load
from searoom.studies.loader import load_study
from searoom.tasks.run import Run

from remembered_checks import remembering_passes

ROOT = Path(__file__).parent.parent
CASES, EXAMPLES = ROOT / "tests" / "cases", ROOT / "data" / "examples"
SETUPTOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
INCHEON = tomllib.loads((CASES / "incheon" / "study.toml").read_text())
INCHEON_TRAFFIC = (CASES / "incheon" / "traffic.csv").read_text()
NO_REMEDIES, REMEDIES = {"analysis.remedies": False}, {"analysis.remedies": True}


def toml_value(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(k)} = {toml_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return value.isoformat() if isinstance(value, date) else json.dumps(value, ensure_ascii=False)


def changed(study, changes):
    """A study with values set by dotted path. None removes a key."""
    study = copy.deepcopy(study)
    for path, value in changes.items():
        *parents, key = path.split(".")
        table = study
        for part in parents:
            table = table[int(part)] if isinstance(table, list) else table.setdefault(part, {})
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value
    return study


def write_study(folder, changes=None, traffic=INCHEON_TRAFFIC, base=INCHEON):
    """The Incheon study, or `base`, with changes. `traffic` is the content of traffic.csv."""
    folder.mkdir(parents=True, exist_ok=True)
    if traffic is not None:
        (folder / "traffic.csv").write_bytes(traffic if isinstance(traffic, bytes) else traffic.encode())
    lines = [f"{key} = {toml_value(value)}" for key, value in changed(base, changes or {}).items()]
    (folder / "study.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "study.toml"


def run_of(path, out=None):
    """A run of a study, before any stage."""
    source, results = load_study(path), Results.at(out or path.parent / "out")
    return Run(source.study, path.name, gather(source, results), results)


class Computed:
    """A study's stages, run without a flow: its tables as attributes, its warnings and its headline."""

    def __init__(self, path, out=None):
        self.run = run_of(path, out)
        pipeline = load(KINDS[self.run.study.kind].pipeline)
        with remembering_passes():
            pipeline.compute(self.run)
        tables = self.run.frames
        self.__dict__.update(tables)
        self.warnings = "\n".join(map(str, self.run.log.warnings))
        self.notes = "\n".join(self.run.log.notes)
        self.headline = with_caveats(pipeline.presenter.headline(self.run.study, tables), tables)

    def caveat(self, topic):
        """The row of the caveats table that has this topic."""
        return self.caveats.set_index("topic").loc[topic]


def compute(folder, changes=None, traffic=INCHEON_TRAFFIC, base=INCHEON):
    """Compute the Incheon study, or `base`, with changes.

    The search for remedies takes half of the time, so the Incheon study has it only if `changes` asks for it.
    """
    if base is INCHEON:
        changes = NO_REMEDIES | (changes or {})
    return Computed(write_study(folder, changes, traffic, base))


def published(study, out, force=False, **options):
    """Do what `searoom.run` does, but call the flow as a plain function, which needs no Prefect server."""

    def compute_without_prefect(source, results, force):
        try:
            results.prepare()
            return load(KINDS[source.study.kind].flow).fn(**single.flow_parameters(source, results, force))
        except Exception as error:
            return single.failure_result(source, error, results)

    with patch.object(single, "compute", compute_without_prefect), remembering_passes():
        return searoom.run(study, out, force=force, **options)


def unrendered_charts():
    """Return a patch under which charts are still built, but Matplotlib does not turn them into SVG.

    Rendering takes a third of a small run. It is for tests that do not look at a chart.
    """
    blank = '<svg viewBox="0 0 1 1"><metadata></metadata></svg>'
    return patch("matplotlib.figure.Figure.savefig", lambda _figure, file, **_: file.write(blank))


def errors_of(function, *arguments, **keywords):
    """The errors of a call that must be refused as bad input."""
    with pytest.raises(StudyError) as caught:
        function(*arguments, **keywords)
    return [str(finding) for finding in caught.value.findings if finding.severity == "error"]


def cli(*arguments, cwd=None, env=None, timeout=300):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "searoom", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=timeout, check=False)


def without_server(home):
    """An environment in which no Prefect server is configured."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return kept | {"PREFECT_HOME": str(home)}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, seconds=180, longest_pause=1):
    """Poll until `condition` gives something true, and return it."""
    deadline, pause = time.monotonic() + seconds, 0.05
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(pause)
        pause = min(1.2 * pause, longest_pause)
    return value


def events_of(server, study, prefix="searoom."):
    """The events that the Prefect server of this client holds about a study."""
    wanted = {"event": {"prefix": [prefix]}, "resource": {"id": [f"searoom.study.{study}"]}}
    return server.post("events/filter", json={"filter": wanted}).json().get("events", [])


def snapshot(folder):
    """Every file below a folder, with its content."""
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def invoke(*arguments):
    """Run the command in this process, where the libraries are imported already."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    done.lines = [json.loads(line) for line in done.stdout.splitlines()] if "--json" in arguments else None
    return done


def reseal(run_dir, change):
    """Edit a run's manifest as a forger would, with a seal to match."""
    manifest = json.loads((run_dir / "manifest.json").read_text())
    change(manifest)
    content = json.dumps(manifest).encode()
    (run_dir / "manifest.json").write_bytes(content)
    (run_dir / "manifest.sha256").write_text(f"{hashlib.sha256(content).hexdigest()}  manifest.json\n")


def assert_same_tables(one, other):
    """Two run folders hold the same tables, to the last bit."""
    names = sorted(path.name for path in Path(one, "tables").iterdir())
    assert names and names == sorted(path.name for path in Path(other, "tables").iterdir())
    for name in names:
        frames = (pd.read_parquet(Path(run_dir, "tables", name)).drop(columns="run") for run_dir in (one, other))
        pd.testing.assert_frame_equal(*frames, check_exact=True)
