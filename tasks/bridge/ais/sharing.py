"""The bridges of one command share each download. Whichever study fetches a file makes the extracts for them all."""

from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from searoom.messages.findings import RunError, StudyError
from searoom.store.remote.listing import remote_files
from searoom.store.remote.servers import Servers
from searoom.studies.bridge import BridgeStudy
from searoom.studies.loader import load_study
from searoom.studies.variants import readers_by_key
from searoom.tasks.bridge.ais.extracting import Extracting, extract_settings_of
from searoom.tasks.run import Run


def other_readers(run: Run[BridgeStudy]) -> dict[str, list[Extracting]]:
    """Return, by the identity of each remote file, the extracts that the run's companions and variants need of it."""
    readers: dict[str, list[Extracting]] = {}
    with closing(Servers()) as servers:
        for path in run.companions:
            with suppress(StudyError, RunError):  # That study's own run reports its faults.
                _add_readers(readers, path, run, servers)
    return readers


def _add_readers(readers: dict[str, list[Extracting]], path: Path, run: Run[BridgeStudy], servers: Servers) -> None:
    source = replace(load_study(path, with_data=False), as_of=run.as_of)
    extracting = {
        key: Extracting(extract_settings_of(study), run.results)
        for key, (own_key, study) in readers_by_key(source.study).items()
        if isinstance(study, BridgeStudy) and own_key in study.bulk_inputs()
    }
    for key, file in remote_files(source, run.results, servers):
        if key in extracting:
            readers.setdefault(file.identity, []).append(extracting[key])
