"""A new run is announced on its study's history page, in Prefect's UI, and in the study's ledger of alerts."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run

from searoom.alerts.ledger import LedgerFile
from searoom.alerts.raising import examine_runs
from searoom.reports.history import write_history
from searoom.store.history import read_history
from searoom.store.manifest import Manifest
from searoom.store.results import REPORT, Results

__all__: list[str] = []


def notify(manifest: Manifest, run_dir: Path) -> None:
    """Announce a run that has been published. A failure here is only logged, since the run is in place already."""
    study_dir = run_dir.parent.parent
    if not manifest.as_of:
        # The command sends the alert later. It is raised here, under the study's lock, to keep the order of the runs.
        file = LedgerFile.of_study(Results.holding(run_dir), manifest.study)
        with (
            _or_logged("The ledger of alerts was not brought up to date."),
            file.opened(may_begin_again=False) as ledger,
        ):
            examine_runs(ledger, study_dir, run_dir)
    if flow_run.id:  # Outside a flow there is no server, and Prefect would start one.
        with _or_logged("The summary did not reach the Prefect server."):
            _show_summary(manifest, run_dir)
    with _or_logged("The history page was not written."):
        write_history(study_dir, read_history(study_dir))


@contextmanager
def _or_logged(message: str) -> Iterator[None]:
    """Log any exception of the block with this message, and go on."""
    try:
        yield
    except Exception:
        logging.getLogger("searoom").warning(message, exc_info=True)


def _as_text(text: object) -> str:
    """Return text escaped so that Markdown shows it as it is."""
    return re.sub(r"[\\`*_{}\[\]<>#|&!~:@\n]", lambda match: f"&#{ord(match[0])};", str(text))


def _show_summary(manifest: Manifest, run_dir: Path) -> None:
    """Send the headline to the Prefect server as a Markdown artifact."""
    headline = manifest.headline
    rows = [headline.columns, ["---"] * len(headline.columns), *headline.rows]
    lines = [
        f"# {_as_text(manifest.study)}",
        _as_text(headline.sentence),
        "\n".join("| " + " | ".join(map(_as_text, row)) + " |" for row in rows),
        "\n".join(f"- Warning: {_as_text(warning)}" for warning in manifest.warnings[:20]),
        f"Report: {_as_text(run_dir / REPORT)}",
    ]
    key = "-".join(["searoom", *re.findall("[a-z0-9]+", run_dir.parent.parent.name.lower())])
    create_markdown_artifact("\n\n".join(filter(None, lines)), key=key, description="Summary of the run")
