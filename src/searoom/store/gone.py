"""Finding the files that the last run read, and that the study's patterns no longer match.

Such a file stays among a run's inputs, under its key with the prefix `gone.`. So it is verified and kept like any
other input, and the caveat about it can be tried and replayed.
"""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from searoom.inputs.file import GONE, GONE_UNUSABLE, InputFile, key_in_study
from searoom.messages.findings import Finding, StudyError
from searoom.store.hashing import sha256_of
from searoom.store.manifest import Manifest, ManifestError, read_manifest
from searoom.store.remote.archives import is_still_wanted
from searoom.store.results import Results
from searoom.studies.base import Study
from searoom.studies.loader import parse_study
from searoom.studies.variants import readers_by_key

__all__: list[str] = []

TOPIC = "files_gone"


def gone_files(
    study: Study, present: Sequence[InputFile], results: Results, force: bool, as_of: date | None = None
) -> list[InputFile]:
    """Return the stored copies of the files that have gone, although the study still has the earlier patterns.

    A file stays gone from run to run until it is back, or until the study accepts the caveat and then withdraws that
    acceptance. A file that has only been renamed has not gone, and nor has an archive's day that the window has left.
    """
    last = _last_run(results, study.name)
    if not last:
        return []
    names = {(file.key, file.name) for file in present} | {(file.key, file.sha256) for file in present}
    before = [(key_in_study(file.key), file) for file in last.inputs]
    missing = [(key, file) for key, file in before if not {(key, file.name), (key, file.sha256)} & names]
    if not missing:
        return []
    earlier = _study_of(last, results)
    is_settled = earlier and _accepts(earlier) and not _accepts(study)
    # If the earlier study is damaged, nothing shows that its patterns were other ones.
    readers, earlier_readers = readers_by_key(study), readers_by_key(earlier or study)
    gone = []
    for key, file in missing:
        if key not in readers or key not in earlier_readers or (is_settled and file.key != key):
            continue
        (own_key, reader), (_, earlier_reader) = readers[key], earlier_readers[key]
        if request := reader.archives().get(own_key):
            others = (each.name for each in present if each.key == key)
            is_same_archive = request == earlier_reader.archives().get(own_key)
            is_named_still = is_same_archive and is_still_wanted(request, file.name, others, as_of)
        else:
            patterns_before = set(earlier_reader.inputs()[own_key])
            is_named_still = bool(patterns_before) and patterns_before <= set(reader.inputs()[own_key])
        if not is_named_still:
            continue
        copy = results.stored_input(file.stored)
        if not (copy.is_file() and sha256_of(copy) == file.stored):
            if force:
                continue
            cause = (
                "the last run read this file, and both it and its stored copy have gone. Restore it, or use --force."
            )
            raise StudyError(Finding(cause, file.name))
        settings_before = earlier_reader.bulk_inputs().get(own_key) if earlier else None
        is_usable = reader.bulk_inputs().get(own_key) == settings_before and GONE_UNUSABLE not in file.key
        # The rows of a table such as the piers' are settings, and a trial cannot put them back.
        is_usable = is_usable and own_key.removesuffix(".files") not in study.LIST_TABLES
        gone.append(file.as_stored(results.stored_input, (GONE if is_usable else GONE_UNUSABLE) + key))
    return gone


def _accepts(study: Study) -> bool:
    return any(entry.topic == TOPIC for entry in study.accepted_caveats)


def _last_run(results: Results, study: str) -> Manifest | None:
    """Return the manifest of a study's latest run that can be read."""
    for run_dir in reversed(results.runs(study)):
        with suppress(ManifestError):
            return read_manifest(run_dir)
    return None


def _study_of(manifest: Manifest, results: Results) -> Study | None:
    """Return the study that a run stored, or None if it is damaged. `verify` reports such damage."""

    def stored_files(key: str, _patterns: list[str]) -> list[tuple[str, Path]]:
        return [(file.name, results.stored_input(file.sha256)) for file in manifest.inputs if file.key == key]

    with suppress(OSError, StudyError):
        copy = results.stored_input(manifest.study_file.sha256)
        if sha256_of(copy) == manifest.study_file.sha256:
            name = Path(manifest.study_file.name)
            return parse_study(name, copy.read_bytes(), None, manifest.study, stored_files).study
    return None
