"""Cores are counted by what the process may use."""

import os
import subprocess
import sys

import pytest

from searoom.cores import allowed_cores, usable_cores

from support import invoke

VERSION_2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
VERSION_1 = "37 36 0:33 {} /sys/fs/cgroup/cpu,cpuacct ro,relatime - cgroup cgroup rw,cpu,cpuacct\n"
CFS = {"cpu,cpuacct/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("group", "mount", "files", "cores"),
    [
        ("0::/", VERSION_2, {"cpu.max": "150000 100000\n"}, 2),
        ("0::/", VERSION_2, {"cpu.max": "10000 100000\n"}, 1),
        ("0::/", VERSION_2, {"cpu.max": "max 100000\n"}, 48),
        ("0::/", VERSION_2, {"cpu.max": "6000000 100000\n"}, 48),
        ("0::/pod/job", VERSION_2, {"pod/cpu.max": "300000 100000\n", "pod/job/cpu.max": "max 100000\n"}, 3),
        ("4:cpu,cpuacct:/docker/a", VERSION_1.format("/docker/a"), CFS | {"cpu,cpuacct/cpu.cfs_quota_us": "400000"}, 4),
        ("4:cpu,cpuacct:/", VERSION_1.format("/"), CFS | {"cpu,cpuacct/cpu.cfs_quota_us": "-1\n"}, 48),
        ("", "", {}, 48),
    ],
)
def test_a_quota_on_a_made_up_machine_of_64_cores_with_an_affinity_of_48(
    tmp_path, monkeypatch, group, mount, files, cores
):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(48)), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": f"{group}\n", "proc/self/mountinfo": mount}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert allowed_cores(tmp_path) == cores


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no affinity")
def test_a_process_that_is_bound_to_one_core_has_one_worker():
    bind = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])"
    code = f"{bind}; from searoom.store.bulk import WORKERS; print(WORKERS)"
    assert subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"SEAROOM_CORES": ""}) == b"1\n"


def test_the_setting_outranks_the_count_and_its_usual_ceiling(monkeypatch):
    monkeypatch.setenv("SEAROOM_CORES", "24")
    assert usable_cores(most_by_default=8) == 24


@pytest.mark.parametrize("text", ["0", "-1", "1.5", "500m", "1025"])
def test_a_bad_setting_is_refused(monkeypatch, text):
    monkeypatch.setenv("SEAROOM_CORES", text)
    done = invoke("run", "study.toml")
    assert done.exit_code == 2 and f'SEAROOM_CORES: "{text}" is not a whole number' in done.stderr
