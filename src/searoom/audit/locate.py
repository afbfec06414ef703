"""These functions turn what a user types into the folders of runs."""

from pathlib import Path

from searoom.messages.findings import Finding, StudyError, quoted, suggestion
from searoom.store.manifest import MANIFEST
from searoom.store.places import Bucket
from searoom.store.results import Results, is_run, runs_in, sequence_of
from searoom.studies.files import toml_files
from searoom.studies.loader import is_study, name_of

__all__: list[str] = []


def studies_in(root: Path) -> list[Path]:
    """Return the folders of the studies in a results folder."""
    return sorted(folder.parent for folder in root.glob("*/runs") if folder.is_dir())


def find_study(text: str, results: Results) -> Path:
    """Return a study's folder of results.

    `text` is that folder, the study's name, the study file, or the folder that holds the study file.
    """
    path = Path(text)
    if runs_in(path):
        return path.resolve()
    names = [text]
    if path.is_file():
        names = [name_of(path)]
    elif path.is_dir():
        files = [file for file in toml_files(path) if is_study(file)]
        if len(files) == 1:
            names.insert(0, name_of(files[0]))
    for name in names:
        if results.study_dir(name).is_dir():
            return results.study_dir(name)
    hint = suggestion(names[0], [folder.name for folder in studies_in(results.root)])
    cause = f"there is no run of {quoted(names[0], 200)} here.{hint or ' Is --out the results folder?'}"
    raise StudyError(Finding(cause, str(results.root)))


def _one_run(text: str, results: Results) -> Path | None:
    """Return the run that `text` names as a path or as `STUDY@NUMBER`, or None if it names no single run."""
    path = Path(text).resolve()
    for folder in (path, path.parent):
        if is_run(folder) and folder.is_dir() and path.exists():
            return folder
    study, at, number = text.rpartition("@")
    ends_in_number = at and number.isascii() and number.isdigit()
    if not ends_in_number or path.exists() or results.runs(text):  # A study's own name may end in "@2".
        return None
    folder = find_study(study, results)
    for run_dir in runs_in(folder):
        if sequence_of(run_dir.name) == int(number):
            return run_dir
    raise StudyError(Finding(f"there is no run {number}. `searoom history` lists the runs.", str(folder)))


def _runs_of(text: str, results: Results) -> list[Path]:
    folder = find_study(text, results)
    if runs := runs_in(folder):
        return runs
    raise StudyError(Finding("this study has no run yet.", str(folder)))


def find_run(text: str, results: Results) -> Path:
    """Return one run's folder. `text` is the folder, `STUDY@NUMBER`, or a study, which means its latest run."""
    return _one_run(text, results) or _runs_of(text, results)[-1]


def find_runs(text: str, results: Results) -> list[Path]:
    """Return the run that `text` names, or all the runs of the study or results folder that it names."""
    if run_dir := _one_run(text, results):
        return [run_dir]
    everything = [run_dir for folder in studies_in(Path(text).resolve()) for run_dir in runs_in(folder)]
    return everything or _runs_of(text, results)


def find_published_runs(bucket: Bucket) -> tuple[list[Path], list[Path]]:
    """Return the runs at an address, and the uploads there that are not finished.

    The address is that of a run, of `STUDY@NUMBER`, of a study or of a whole results folder.
    """
    bucket.require_bucket()
    root = bucket.root
    study, _, number = root.name.rpartition("@")
    if is_run(root):
        folders = [folder for folder in bucket.run_folders(root.parent.parent) if folder == root]
    elif study and number.isascii() and number.isdigit():
        folders = [run for run in bucket.run_folders(root.with_name(study)) if sequence_of(run.name) == int(number)]
    else:
        folders = list(bucket.run_folders(root))
        for inner in [] if folders else bucket.folders_in(root):
            folders += bucket.run_folders(inner)
    runs = [folder for folder in folders if folder / MANIFEST in bucket.files_of(folder)]
    if not runs:
        raise StudyError(Finding("there is no finished run at this address.", bucket.address))
    return runs, sorted(set(folders) - set(runs))
