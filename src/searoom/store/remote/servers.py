"""Asking web servers and stores which files they hold."""

import re
from fnmatch import fnmatchcase
from functools import cached_property
from typing import TYPE_CHECKING
from unicodedata import normalize
from urllib.parse import unquote

from searoom.inputs.file import RemoteFile
from searoom.inputs.limits import MOST_FILES
from searoom.inputs.remote import WEB, scheme_of
from searoom.messages.findings import Finding, StudyError
from searoom.store.remote.objects import objects_matching

if TYPE_CHECKING:
    from searoom.store.remote.web import Web

__all__: list[str] = []


class Servers:
    """The servers that some studies name. Each question is put once, so make a new instance to see changes."""

    def __init__(self) -> None:
        self._answers: dict[str, list[RemoteFile]] = {}

    @cached_property
    def _web(self) -> "Web":
        from searoom.store.remote.web import Web

        return Web()

    def close(self) -> None:
        """Close every connection."""
        if "_web" in vars(self):
            self._web.close()

    def files_at(self, pattern: str) -> list[RemoteFile]:
        """Return the files that an address or a glob names, in the order of their names."""
        if pattern not in self._answers:
            is_web = scheme_of(pattern) in WEB
            self._answers[pattern] = self._on_the_web(pattern) if is_web else objects_matching(pattern)
        return self._answers[pattern]

    def _on_the_web(self, pattern: str) -> list[RemoteFile]:
        """Return the file at a web address. A * in the last part matches the links on the folder's index page."""
        path, _, query = pattern.partition("?")
        folder, _, name = path.rpartition("/")
        if "*" not in path:
            file = self._web.describe(pattern)
            return [file] if file else []
        if "*" in folder or query:
            cause = "on the web, * may stand only in the file's name, and in an address without a question mark."
            raise StudyError(Finding(cause, pattern))
        # An index page links to addresses without the user's name and password.
        plain_folder = re.sub(r"(?<=://)[^/]*@", "", folder)
        linked = (link.rpartition("/") for link in self._web.links_in(f"{folder}/"))
        names = {each for parent, _, each in linked if unquote(parent) in (unquote(folder), unquote(plain_folder))}
        only_stars = re.sub(r"[\[?]", r"[\g<0>]", _as_shown(name))
        names = {each for each in names if each and fnmatchcase(_as_shown(each), only_stars)}
        if len(names) > MOST_FILES:
            raise StudyError(Finding(f"it names over {MOST_FILES:,} files. Narrow the pattern.", pattern))
        files = []
        for address in (f"{folder}/{each}" for each in sorted(names)):
            file = self._web.describe(address)
            if not file:
                raise StudyError(
                    Finding("the folder's index lists this file, but the server does not find it.", address)
                )
            files.append(file)
        return files


def _as_shown(name: str) -> str:
    """Return a file's name as a browser shows it. A name from macOS may have its Hangul in single letters."""
    return normalize("NFC", unquote(name))
