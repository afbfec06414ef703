"""The survey of a bridge's traffic. It reads the AIS files by the stages that a run uses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from searoom.models.arrays import floats
from searoom.models.bridge.evidence import is_unlikely_silence, silences
from searoom.store.bulk import gather
from searoom.store.results import Results
from searoom.studies.bridge import BridgeStudy
from searoom.studies.loader import StudyFile
from searoom.tasks.bridge.ais.coverage import coverage
from searoom.tasks.bridge.ais.crossings import crossings
from searoom.tasks.bridge.ais.ingest import AisExtracts, ingest_ais
from searoom.tasks.bridge.ais.transits import validate_ais
from searoom.tasks.bridge.intake import record_pier_table
from searoom.tasks.run import Run

__all__: list[str] = []

MOST_FIXES_OF_A_CROSSING = 8
"""Files hold only crossings if they have at most this many fixes for each. A whole track has hundreds."""


@dataclass(frozen=True)
class Survey:
    """What the AIS files show about the traffic under a bridge."""

    run: Run[BridgeStudy]
    """The run that read the files. Its study has the bridge's line and piers, and stand-ins for the rest."""
    ais: AisExtracts
    changes_of_side: pd.DataFrame
    """The crossings near the bridge, whether or not they are transits."""

    @property
    def crossings(self) -> int:
        """The number of the changes of side."""
        return len(self.changes_of_side)

    @cached_property
    def transits(self) -> pd.DataFrame:
        """The `traffic` table, which has a row for each transit that counts, with the vessel's `tonnes`."""
        traffic = self.run.table("traffic")
        return traffic.assign(tonnes=traffic["dwt_t"].fillna(traffic["displacement_t"]))

    @property
    def days(self) -> pd.DataFrame:
        """The `coverage` table, which has a row for each day from the first fix to the last."""
        return self.run.table("coverage")

    @property
    def holds_only_crossings(self) -> bool:
        """Whether the files were cut down to the fixes on either side of each crossing."""
        return bool(self.run.table("ais_files")["records"].sum() <= MOST_FIXES_OF_A_CROSSING * self.crossings)

    @property
    def days_of_long_silences(self) -> int:
        """The number of days without a fix that lie in spells which are too long for chance."""
        _, spells = silences(np.flatnonzero(self.days["fixes"] > 0), 0, len(self.days) - 1)
        return int(floats(spells)[is_unlikely_silence(spells, len(self.days), len(self.transits))].sum())

    def has_caveat(self, topic: str) -> bool:
        """Return whether reading the traffic raised a caveat with this topic."""
        return any(caveat.topic == topic for caveat in self.run.log.caveats)


def survey(source: StudyFile, results: Results) -> Survey:
    """Read a study's AIS files. Their extracts stay in the results folder, where a run finds them."""
    assert isinstance(source.study, BridgeStudy)
    run = Run(source.study, str(source.path), gather(source, results, hash_later=True), results)
    record_pier_table(run)
    extracts = ingest_ais(run)
    found = crossings(run, extracts)
    validate_ais(run, extracts, found, coverage(run, extracts, found))
    return Survey(run, extracts, found)
