"""A batch runs many studies on one start of Prefect. One failure does not stop the other studies."""

import queue
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import date
from functools import partial
from pathlib import Path

from searoom.flows.runtime.alerting import Alerter, under_a_command
from searoom.messages.findings import RunError, StudyError
from searoom.messages.progress import announce
from searoom.running.single import compute, failure_result, flow_parameters, plan, run_flow_logged, with_companions
from searoom.running.workers import Worker, preload
from searoom.store.bulk import WORKERS
from searoom.store.outcome import Result, picklable
from searoom.store.results import Results
from searoom.studies.kinds import KINDS, load
from searoom.studies.loader import StudyFile

__all__: list[str] = []

FEWEST_FOR_WORKERS = 4
"""With fewer studies than this, starting worker processes costs more time than it saves."""


def run_studies(
    paths: Sequence[Path],
    results: Results,
    show: Callable[[Result], None],
    force: bool,
    dask: str | None,
    as_of: date | None = None,
    alerter: Alerter | None = None,
) -> list[Result]:
    """Run each study and return the results. Each result is passed to `show` once all earlier paths have theirs."""
    path_by_name: dict[str, Path] = {}
    # An entry is a study that is still to be computed, until its result replaces it.
    plans = [plan(path, results, force, path_by_name, as_of) for path in paths]
    index_of = {path: index for index, path in enumerate(paths)}
    shown: list[Result] = []

    def show_those_ready() -> None:
        for entry in plans[len(shown) :]:
            if not isinstance(entry, Result):
                break
            shown.append(alerter.after_run(entry, paths[len(shown)]) if alerter and not as_of else entry)
            show(shown[-1])

    def record(source: StudyFile, result: Result) -> None:
        plans[index_of[source.path]] = result
        show_those_ready()

    sources = with_companions([each for each in plans if isinstance(each, StudyFile)])
    show_those_ready()
    try:
        if sources and dask:
            _on_dask(sources, results, force, dask, record)
        elif sources:
            _on_this_machine(sources, results, force, record)
    except (StudyError, RunError, OSError) as error:
        for source in [each for each in plans if isinstance(each, StudyFile)]:
            record(source, failure_result(source, error, results))
    return shown


Record = Callable[[StudyFile, Result], None]


def _on_this_machine(sources: list[StudyFile], results: Results, force: bool, record: Record) -> None:
    """Run the studies in worker processes if there are enough studies, and otherwise in this process."""
    # A study of bulk files uses every core by itself.
    light = [source for source in sources if not source.study.bulk_inputs()]
    if len(light) >= FEWEST_FOR_WORKERS and WORKERS > 1:
        with closing(_in_workers(light, results, force)) as outcomes:
            for done, (source, result) in enumerate(zip(light, outcomes, strict=True), 1):
                record(source, result)
                announce("Running the studies", done, len(light))
        sources = [source for source in sources if source.study.bulk_inputs()]
    for source in sources:
        record(source, compute(source, results, force))


def flow_modules(sources: Sequence[StudyFile]) -> list[str]:
    """Return the names of the modules that hold these studies' flows."""
    return sorted({KINDS[source.study.kind].flow.partition(":")[0] for source in sources})


def _in_workers(sources: list[StudyFile], results: Results, force: bool) -> Generator[Result, None, None]:
    """Run the studies in worker processes, and yield their results in order."""
    results.prepare()
    preload(flow_modules(sources))
    from searoom.flows.runtime import engine, internals

    url = engine.address()
    announce("Running the studies", 0, len(sources))
    workers = [Worker() for _ in range(min(WORKERS, len(sources)))]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(source: StudyFile) -> Result:
        worker = idle.get()
        try:
            return worker.call(_compute_in_worker, source, results, force, url)
        except RunError as error:
            return failure_result(source, error, results)
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(len(workers))
    try:
        yield from pool.map(run, sources)
        with suppress(RunError):
            list(pool.map(lambda worker: worker.call(internals.drain), workers))
    finally:
        for worker in workers:
            worker.end()
        pool.shutdown(cancel_futures=True)


def _compute_in_worker(source: StudyFile, results: Results, force: bool, url: str) -> Result:
    from searoom.flows.runtime import internals

    def call(flow: Callable[..., Result]) -> Result:
        internals.keep_client()
        return flow(**flow_parameters(source, results, force))

    return picklable(run_flow_logged(source, results, url, call))


def _on_dask(sources: list[StudyFile], results: Results, force: bool, address: str, record: Record) -> None:
    from searoom.flows.runtime import engine
    from searoom.flows.runtime.logs import logging_to

    results.prepare()
    engine.start()
    with logging_to(results.log):
        from searoom.flows.runtime.cluster import Job, run_on_cluster

        jobs = [
            Job(
                source.study.name,
                partial(_call_flow, source, source.path.absolute(), results, force),
                bool(source.study.bulk_inputs()),
            )
            for source in sources
        ]

        def record_outcome(index: int, outcome: Result | Exception) -> None:
            source = sources[index]
            record(source, outcome if isinstance(outcome, Result) else failure_result(source, outcome, results))

        run_on_cluster(address, jobs, results, record_outcome)


def _call_flow(source: StudyFile, path: Path, results: Results, force: bool, **options: object) -> Result:
    """Run a study's flow with these Prefect options. Any failure is returned as a result."""
    try:
        flow = load(KINDS[source.study.kind].flow).with_options(**options)
        with under_a_command():
            return picklable(flow(**flow_parameters(source, results, force) | {"study": path}))
    except Exception as error:
        return picklable(failure_result(source, error, results))
