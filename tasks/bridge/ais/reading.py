"""Dividing the reading of a study's AIS files among Prefect tasks."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner

from searoom.inputs.file import InputFile
from searoom.messages.findings import Finding, StudyError
from searoom.messages.progress import announce
from searoom.store.bulk import WORKERS
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.ais.extracting import Extracting
from searoom.tasks.bridge.ais.sharing import other_readers
from searoom.tasks.run import Run

FEWEST_ON_A_CLUSTER = 12
"""On a cluster the files are divided among at least this many tasks, so that all workers stay busy."""
TASK_BYTES = 1 << 31
"""Small files share one task up to about this size, since each task costs as much time as reading 50 MB."""
DOWNLOADS_AT_ONCE = 2
"""A study has at most this many remote files in work, which bounds both its use of the disk and the server's load."""


class Batch:
    """The work of one task. It is no dataclass, so that Prefect does not search it for futures."""

    def __init__(self, files: list[InputFile], extracting: Extracting, others: Sequence[Extracting] = ()) -> None:
        self.files, self.extracting = files, extracting
        self.others = others
        """The other bridges that need an extract of a remote file."""
        self.label = files[0].name
        if len(files) > 1:
            self.label += f" and {len(files) - 1} more"


@task(name="extract", task_run_name="extract {batch.label}", cache_policy=NO_CACHE, persist_result=False)
def extract_files(batch: Batch) -> "Outcomes":
    """Read some files, and store each extract at once."""
    return Outcomes([batch.extracting.ingested(file, batch.others) for file in batch.files])


class Outcomes:
    """For each file of a batch, the file with its extract, or the reason why there is none."""

    def __init__(self, each: list[InputFile | Finding]) -> None:
        self.each = each


def with_extracts(run: Run[BridgeStudy], extracting: Extracting) -> list[InputFile]:
    """Return the study's AIS files, each with its hash and its extract."""
    files = {file.name: extracting.looked_up(file) for file in run.files("traffic.files")}
    missing, faults = [file for file in files.values() if not file.extract], []
    if missing:
        announce(f"{run.study.name}: reading AIS files", 0, len(missing))
    local, remote = [file for file in missing if not file.remote], [file for file in missing if file.remote]
    for done, outcome in enumerate(chain(_extract_all(local, extracting), _fetch_all(run, remote, extracting)), 1):
        announce(f"{run.study.name}: reading AIS files", done, len(missing))
        if isinstance(outcome, Finding):
            faults.append(outcome)
        else:
            files[outcome.name] = outcome
    if faults:
        raise StudyError(*faults)
    return list(files.values())


def _batches(files: list[InputFile], workers: int) -> list[list[InputFile]]:
    """Return the files of each task, in their order. Each worker gets about the same number of bytes."""
    total = sum(file.size + 1 for file in files)
    tasks = workers * math.ceil(total / (workers * TASK_BYTES))
    batches: dict[int, list[InputFile]] = {}
    before = 0
    for file in files:
        batches.setdefault(tasks * (before + file.size // 2) // total, []).append(file)
        before += file.size + 1
    return list(batches.values())


def _extract_all(files: list[InputFile], extracting: Extracting) -> Iterator[InputFile | Finding]:
    """Return the outcome for each local file. Inside a flow the files are read by Prefect tasks, side by side."""
    flow_run = FlowRunContext.get()
    if not (files and flow_run):
        return map(extracting.ingested, files)
    workers = WORKERS if isinstance(flow_run.task_runner, ThreadPoolTaskRunner) else FEWEST_ON_A_CLUSTER
    futures = extract_files.map([Batch(some, extracting) for some in _batches(files, workers)])
    return (outcome for future in futures for outcome in future.result().each)


def _fetch_all(run: Run[BridgeStudy], files: list[InputFile], extracting: Extracting) -> Iterator[InputFile | Finding]:
    """Yield the outcome for each remote file. A download that fails stops those that have not begun."""
    others = other_readers(run) if files else {}
    batches = (Batch([file], extracting, others.get(file.remote.identity, ())) for file in files if file.remote)
    if not FlowRunContext.get():
        yield from (outcome for batch in batches for outcome in extract_files.fn(batch).each)
        return
    in_work: deque[PrefectFuture[Outcomes]] = deque()
    for batch in batches:
        in_work.append(extract_files.submit(batch))
        if len(in_work) == DOWNLOADS_AT_ONCE:
            yield from in_work.popleft().result().each
    yield from (outcome for future in in_work for outcome in future.result().each)
