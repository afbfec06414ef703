"""`searoom run --watch` waits here for a study or its data to be saved, with the libraries and the server ready.

The files are polled by their names. That works on network drives too, and for an editor that saves by renaming a
new file over the old one.
"""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from searoom.inputs.remote import is_address
from searoom.messages.findings import RunError, StudyError
from searoom.messages.progress import announce
from searoom.store.bulk import gather
from searoom.store.hashing import Stamp, stamp_of
from searoom.store.results import Results, folder_name
from searoom.store.settling import open_for_writing
from searoom.studies.files import expand
from searoom.studies.kinds import KINDS, load
from searoom.studies.loader import StudyFile, load_study, name_of, written_outline

if TYPE_CHECKING:
    from searoom.flows.runtime.pipeline import Pipeline

__all__: list[str] = []

POLL_SECONDS = 0.05
IDLE_FACTOR = 5
"""The pause between two looks at the files is at least this many times as long as one look, to spare the machine."""
SAVING_SECONDS = 1.0
"""A file that is missing, empty or open for writing is probably being saved, and must be at rest for so long."""

Stamps = dict[Path, Stamp]


class Watcher:
    """The watcher of some studies and of the local files that they name. A study need not be valid."""

    def __init__(self, paths: Sequence[Path], results: Results) -> None:
        self._paths, self._results = paths, results
        self._patterns: dict[Path, tuple[Stamp, list[str]]] = {}
        # The first look comes before the first run, so that a file that is saved during that run is noticed.
        self._assessed = self._look()

    def saved(self) -> list[Path]:
        """Wait until files have changed and are at rest, and return the studies that must be assessed again."""
        previous, still_since = self._assessed, time.monotonic()
        while True:
            started = time.monotonic()
            seen = self._look()
            if seen != previous:
                previous, still_since = seen, started
            elif seen != self._assessed and (started - still_since > SAVING_SECONDS or self._looks_whole(seen)):
                changed = [path for path in self._paths if seen[path] != self._assessed[path]]
                self._assessed = seen
                return self._with_namesakes(changed)
            time.sleep(max(POLL_SECONDS, IDLE_FACTOR * (time.monotonic() - started)))

    def _looks_whole(self, seen: dict[Path, Stamps]) -> bool:
        """Return whether no file has gone, and no changed file is empty or still open for writing."""
        before, now = _of_all_studies(self._assessed), _of_all_studies(seen)
        changed = [stamp for file, stamp in now.items() if stamp != before.get(file)]
        if before.keys() - now.keys() or not all(stamp.size for stamp in changed):
            return False
        return not open_for_writing(stamp.inode for stamp in changed)

    def _look(self) -> dict[Path, Stamps]:
        """Return the stamps of each study's file and of its data files."""
        return {path: dict(self._stamps(path)) for path in self._paths}

    def _stamps(self, study: Path) -> Iterator[tuple[Path, Stamp]]:
        """Yield the stamp of a study file, and of each file that its patterns match now."""
        try:
            stamp = stamp_of(study)
        except OSError:
            return
        yield study, stamp
        if study not in self._patterns or self._patterns[study][0] != stamp:
            self._patterns[study] = stamp, written_outline(study)[1]
        folder, root = study.resolve().parent, self._results.root
        for pattern in self._patterns[study][1]:
            for file in expand(pattern, study.absolute().parent):
                # A pattern that matches what the runs write would otherwise make each run start the next one.
                if "**" in pattern and file.resolve().is_relative_to(root) and not folder.is_relative_to(root):
                    continue
                with suppress(OSError):  # The file has been renamed since it was listed.
                    yield file, stamp_of(file)

    def _with_namesakes(self, changed: list[Path]) -> list[Path]:
        """Return these studies and any others of the same names, so that two studies never share one history."""
        names: dict[Path, str] = {}
        for path in self._paths:
            with suppress(StudyError):
                names[path] = folder_name(name_of(path)).casefold()
        changed_names = {names[path] for path in changed if path in names}
        return [path for path in self._paths if path in changed or names.get(path) in changed_names]


def _of_all_studies(look: dict[Path, Stamps]) -> Stamps:
    """Return the stamps of the files of several studies together."""
    return {file: stamp for stamps in look.values() for file, stamp in stamps.items()}


def warm_up(paths: Sequence[Path], results: Results) -> None:
    """Start the server and load the flows of these studies, which an unchanged or a faulty study has not done."""
    from searoom.flows.runtime import engine
    from searoom.flows.runtime.logs import logging_to

    path_by_kind = {KINDS[name]: path for path in paths if (name := written_outline(path)[0]) in KINDS}
    cold = {kind: path for kind, path in path_by_kind.items() if kind.flow.partition(":")[0] not in sys.modules}
    # A server, a results folder or a study that cannot be used is reported by the next run.
    with suppress(RunError, StudyError, OSError):
        results.prepare()
        engine.start()
        announce("Getting ready for the next edit")
        with logging_to(results.log):
            for kind, path in cold.items():
                load(kind.flow)
                with suppress(StudyError):
                    _rehearse(load_study(path), load(kind.pipeline), results)
            if cold and not engine.configured_url():  # The user's own server is to show only real runs.
                from searoom.flows.runtime.idle import idle_flow

                with engine.connected():
                    idle_flow()


def _rehearse(source: StudyFile, pipeline: "Pipeline", results: Results) -> None:
    """Read a study's local data once, since the checks and the compiled readers are slow on their first use."""
    from searoom.tasks.run import Run

    if not any(is_address(pattern) for own in source.inputs[0].values() for pattern in own) and not source.archives:
        run = Run(source.study, str(source.path), gather(source, results), results)
        pipeline.intake(run.trial(source.study))
