"""The tutorial is followed from top to bottom, and gives what the page states."""

import re
import shlex
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from pytest import approx

from support import ROOT, invoke

PAGE = (ROOT / "docs" / "tutorial.md").read_text("utf-8")


def edit(path, diff):
    """Replace each line that begins as a line with a minus does. A line with only a plus goes at the end."""
    text = path.read_text("utf-8")
    for old, new in re.findall(r"^(?:-(.*)\n)?\+(.*)", diff, re.MULTILINE):
        text, count = re.subn(rf"^{re.escape(old)}" if old else r"\Z", new if old else f"{new}\n", text, flags=re.M)
        assert count == 1, old
    path.write_text(text, "utf-8")


def test_the_tutorial(tmp_path, monkeypatch, prefect_server, without_charts):
    monkeypatch.chdir(tmp_path)
    output = ""
    for language, name, content in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE):
        if language == "csv":
            Path(name).write_text(content, "utf-8")
        elif language == "diff":
            edit(Path(name), content)
        elif language == "sh":
            with patch("searoom.running.watching.Watcher.saved", side_effect=KeyboardInterrupt):
                done = invoke(*shlex.split(content)[1:])
            assert done.exit_code == 0, done.output
            output = done.stdout
        else:
            printed = [line.split() for line in output.splitlines()]
            assert all(line.split() in printed for line in content.splitlines()), output

    by_hand = [float(value) for value in re.findall(r"\| ([\d.e-]+) \|$", PAGE, re.MULTILINE)]
    risk = pd.read_parquet(max(Path("results/my-bridge/runs").iterdir()) / "tables" / "risk.parquet")
    tankers = risk.query("pier == 'east' and lane == 'inbound' and dwt_t == 100000").iloc[0]
    assert tankers[["n_per_year", "pa", "pg", "speed_m_s", "force_mn", "pc", "af"]].tolist() == approx(
        by_hand, rel=1e-3
    )

    report = Path("results/strait/report.html").read_text("utf-8")
    parts = re.findall(r"^\| ([A-Z][\w ]+) \|", PAGE.partition("| The banner |")[2].partition("\n\n")[0], re.MULTILINE)
    assert parts and all(f">{part}</a>" in report for part in parts)
    first_run = min(Path("results/strait/runs").iterdir())
    assert set(pd.read_csv(first_run / "register_to_complete.csv").mmsi) == set(pd.read_csv("strait/register.csv").mmsi)
