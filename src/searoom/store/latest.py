"""`STUDY/report.html` in a results folder is a copy of the latest run's report.

It is a copy, and not a link or a redirection, so that reloading it in a browser shows the newest run on every system.
"""

import logging
from contextlib import suppress
from pathlib import Path

from searoom.store.durable import write_whole
from searoom.store.results import REPORT, Results, runs_in

__all__: list[str] = []

log = logging.getLogger("searoom")


def copy_latest_report(study_dir: Path) -> None:
    """Make a study's report.html equal to the report of its latest run. The runs are not touched."""
    copy, copied = study_dir / REPORT, None
    try:
        # Another process may publish a run while this one copies, so look again until the latest has been copied.
        while (latest := runs_in(study_dir)[-1]) != copied:
            content = (latest / REPORT).read_bytes()
            if not copy.is_file() or copy.read_bytes() != content:
                write_whole(copy, content, Results.holding(latest).work, flushed=False)
            copied = latest
    except OSError as error:
        # The run is whole, so it is no failure. The folder may be read-only, or Windows may have the file locked.
        log.warning("%s cannot be written: %s.", copy, error.strerror)
        with suppress(OSError):
            copy.unlink()  # No report is better than an old one that seems to be the latest.
