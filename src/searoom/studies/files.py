"""Finding files: the data that a study names, and the studies that a folder stands for."""

import glob
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from unicodedata import normalize

__all__: list[str] = []


def expand(pattern: str, folder: Path) -> list[Path]:
    """Return the files that a path or a glob names, relative to `folder`, in the order of their names.

    A file with exactly that name wins, so that `traffic [2023].csv` needs no escaping.
    """
    pattern = os.path.expanduser(pattern)  # noqa: PTH111 (Path.expanduser raises on "~$lock.xlsx")
    slashed = pattern.replace("\\", "/")
    for written in dict.fromkeys([pattern, slashed]):
        # A name that was made on macOS may have its Hangul in single letters, and look the same.
        spellings = list(dict.fromkeys([written, normalize("NFC", written), normalize("NFD", written)]))
        for spelling in spellings:
            if os.path.isfile(folder / spelling):  # noqa: PTH113 (Path.is_file raises on an overlong name)
                return [folder / spelling]
        if "\0" in written:
            break
        if files := _matching(spellings, folder):
            return files
    return []


def _matching(spellings: list[str], folder: Path) -> list[Path]:
    """Return the files that match any spelling of a glob. On macOS two spellings find one file, which counts once."""
    names: list[str] = []
    for spelling in spellings:
        earlier = {normalize("NFC", name): folder / name for name in names}
        for name in glob.glob(spelling, root_dir=folder, recursive=True):  # noqa: PTH207
            path, twin = folder / name, earlier.get(normalize("NFC", name))
            # Excel keeps a "~$" lock file beside each open workbook.
            if not path.name.startswith("~$") and path.is_file() and not (twin and twin.samefile(path)):
                names.append(name)
    return [folder / name for name in sorted(names)]


def gaps_in(pattern: str, folder: Path) -> Iterator[tuple[Path, str]]:
    """Yield each link or folder behind which files of a glob may lie unseen, with the cause."""
    pattern = os.path.expanduser(pattern).replace("\\", "/")  # noqa: PTH111
    if not glob.has_magic(pattern) or os.path.isfile(folder / pattern):  # noqa: PTH113
        return
    parts = Path(pattern).parts
    for count in range(len(parts) + 1):
        is_last = count == len(parts)
        names = glob.glob(str(Path(*parts[:count])), root_dir=folder, recursive=True)  # noqa: PTH207
        for path in (folder / name for name in sorted(names)):
            try:
                if stat.S_ISDIR(path.stat().st_mode) and (not is_last or parts[-1] == "**"):
                    _try_folder(path, is_listed=is_last or glob.has_magic(parts[count]))
            except OSError as error:
                if not os.path.islink(path):  # noqa: PTH114
                    if not isinstance(error, FileNotFoundError):  # It has been renamed since it was listed.
                        yield path, f"it cannot be read: {error.strerror}"
                # A lost link with a suffix such as .txt is taken as a file, which a part for folders does not match.
                elif is_last or not path.suffix[1:].isalpha():
                    yield path, f"it is a link to {path.readlink()}, which cannot be reached: {error.strerror}"


def _try_folder(folder: Path, is_listed: bool) -> None:
    """Raise `OSError` if a folder cannot be entered or, where it `is_listed`, cannot be listed."""
    os.stat(f"{folder}{os.sep}.")  # noqa: PTH116 (Path drops the dot)
    if is_listed:
        os.scandir(folder).close()


def toml_files(folder: Path) -> list[Path]:
    """Return every TOML file in or below a folder, except those in hidden folders and in Python environments."""
    found: list[Path] = []
    for parent, folders, files in os.walk(folder):
        folders[:] = [
            name for name in folders if not name.startswith(".") and not Path(parent, name, "pyvenv.cfg").exists()
        ]
        found += [Path(parent, name) for name in files if name.endswith(".toml") and name[0] != "."]
    return sorted(found)
