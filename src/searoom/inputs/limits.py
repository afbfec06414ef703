"""The limits that every kind of study shares. docs/limits.md lists them with each kind's own."""

__all__: list[str] = []

MOST_FILES = 50_000
"""One key of a study may name this many files."""
MOST_BYTES = 1_000_000_000
"""A file that is read whole may have this many bytes, both before and after unpacking."""
MOST_DOWNLOAD_BYTES = 100_000_000_000
"""A bulk file that is downloaded may have this many bytes."""
MOST_ROWS = 5_000_000
"""A table that is read or computed may have this many rows."""
MOST_COLUMNS = 16_384
"""A table that is read may have this many columns, which is the limit of xlsx too."""
MOST_CELLS = 50_000_000
"""A table that is read may have this many cells. Each cell is a Python object, so this bounds the memory."""
