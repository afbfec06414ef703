"""A table that is part of a study, such as its piers, is needed before any results folder is known."""

from contextlib import closing
from pathlib import Path

from searoom.messages.findings import Finding, RunError, StudyError
from searoom.store.remote.downloads import Downloads
from searoom.store.remote.servers import Servers
from searoom.store.results import Results, user_cache

__all__: list[str] = []


def cached_files(pattern: str) -> dict[str, Path]:
    """Return, by its address, a current copy in the user's cache of each remote file that a pattern names."""
    downloads = Downloads(Results(user_cache() / "tables"))
    try:
        with closing(Servers()) as servers:
            return {file.address: downloads.stored(file) for file in servers.files_at(pattern)}
    except RunError as error:  # Without its table the study cannot be read at all.
        raise StudyError(Finding(str(error))) from None
