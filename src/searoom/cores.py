"""The number of processor cores that this process may use. In a container that is often far fewer than it sees."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

__all__: list[str] = []

SETTING = "SEAROOM_CORES"
MOST_CORES = 1024


def usable_cores(most_by_default: int = MOST_CORES) -> int:
    """Return the number of cores that SEAROOM_CORES gives, or else those allowed, up to `most_by_default`.

    A setting that is not a number of cores raises `ValueError`.
    """
    text = os.environ.get(SETTING, "").strip()
    if not text:
        return min(allowed_cores(), most_by_default)
    if not re.fullmatch("[0-9]{1,4}", text) or not 1 <= int(text) <= MOST_CORES:
        raise ValueError(f'{SETTING}: "{text[:60]}" is not a whole number from 1 to {MOST_CORES}.')
    return int(text)


def limit_libraries() -> None:
    """Hold the threads of Arrow and of NumPy's BLAS to the usable cores. Call this before they are imported."""
    cores = usable_cores()
    if cores < (os.cpu_count() or 1):
        os.environ.setdefault("OMP_NUM_THREADS", str(cores))


@cache
def allowed_cores(root: Path = Path("/")) -> int:
    """Return the number of cores that the process's affinity and the quotas of its control groups allow.

    A quota of 1.5 cores counts as two. `root` is the folder that holds /proc and /sys.
    """
    cores = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        cores = min(cores, len(os.sched_getaffinity(0)))
    for folder in _control_groups(root):
        if quota := _quota_in_cores(folder):
            cores = min(cores, math.ceil(quota))
    return cores


def _control_groups(root: Path) -> Iterator[Path]:
    """Yield the folders of the process's control groups for the processor, and their parents, whose quotas hold too."""
    try:
        memberships = (root / "proc/self/cgroup").read_text(errors="replace")
        mounts = (root / "proc/self/mountinfo").read_text(errors="replace")
    except OSError:
        return  # Only Linux has control groups.
    groups: dict[str, PurePosixPath] = {}
    for controllers, group in re.findall(r"^\d+:([^:]*):(.*)$", memberships, re.MULTILINE):
        if not controllers:
            groups["cgroup2"] = PurePosixPath(group)
        elif "cpu" in controllers.split(","):
            groups["cgroup"] = PurePosixPath(group)
    pattern = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$"
    for mounted_group, mount_point, version, options in re.findall(pattern, mounts, re.MULTILINE):
        if version not in groups or (version == "cgroup" and "cpu" not in options.split(",")):
            continue
        # A container may have only its own group mounted, while it is told the group's whole path.
        inside = PurePosixPath()
        if groups[version].is_relative_to(mounted_group):
            inside = groups[version].relative_to(mounted_group)
        for each in (inside, *inside.parents):
            yield root / mount_point.lstrip("/") / each


def _quota_in_cores(folder: Path) -> float | None:
    """Return a control group's quota of processor time, or None if it has none."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        # Without a quota, version 2 has the word "max" here and version 1 has -1.
        with suppress(OSError, ValueError):
            quota, period = (int(word) for name in names for word in (folder / name).read_text().split())
            if quota > 0 and period > 0:
                return quota / period
    return None
