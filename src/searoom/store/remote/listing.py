"""Finding the remote files that a study names."""

from collections.abc import Iterator

from searoom.inputs.file import RemoteFile
from searoom.inputs.limits import MOST_FILES
from searoom.inputs.remote import is_address
from searoom.messages.findings import Finding, StudyError, quoted
from searoom.store.remote.archives import archive_files
from searoom.store.remote.servers import Servers
from searoom.store.results import Results
from searoom.studies.loader import StudyFile

__all__: list[str] = []


def remote_files(
    source: StudyFile, results: Results, servers: Servers, renew: bool = False
) -> Iterator[tuple[str, RemoteFile]]:
    """Yield each remote file of a study once, with the key that names it. Nothing is downloaded."""
    for key, patterns in source.inputs[0].items():
        files: dict[str, RemoteFile] = {}
        for pattern in filter(is_address, patterns):
            found = servers.files_at(pattern)
            files |= {file.address: file for file in found}
            cause = None
            if not found:
                cause = f"no file matches {quoted(pattern, 200)}."
            elif len(found) > 1 and not key.endswith("files"):
                cause = f"{len(found)} files match {quoted(pattern, 200)}, and one is read. Name it."
            elif len(files) > MOST_FILES:
                cause = f"it names over {MOST_FILES:,} files. Narrow the pattern, or join the files."
            if cause:
                raise StudyError(Finding(cause, str(source.path), key=key))
        yield from ((key, file) for file in files.values())
    for key, request in source.archives.items():
        yield from ((key, file) for file in archive_files(request, servers, results, source.as_of, renew))
