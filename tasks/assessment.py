"""What the shared stages for caveats and variants need to know about a kind of study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import pandas as pd

from searoom.messages.findings import Caveat
from searoom.store.manifest import Headline, Verdict
from searoom.studies.base import Study
from searoom.tasks.run import Run

__all__: list[str] = []

StudyT = TypeVar("StudyT", bound=Study)
ResultT = TypeVar("ResultT")


@dataclass(frozen=True)
class Judgement:
    """A verdict, with the result over its limit where that ratio exists."""

    verdict: Verdict | None
    utilisation: float | None


Reassess = Callable[[Sequence[Caveat]], Judgement]
"""Judges the study again with the adverse readings of all the given caveats applied."""


class Assessment(Generic[StudyT, ResultT]):
    """How one kind of study is assessed, and judged again under adverse readings.

    `stages` computes a study or a variant of it, and `headline` gives the verdict from the tables.
    `prepare_caveats` takes the run and what `stages` returned. It may raise further caveats, and it returns
    the function that judges the study under adverse readings. That function gets only caveats that are
    `computable`. A `StudyError` from it means that the reading cannot be computed.
    `is_outdated` takes an assessed run and the name of one of its files, and says whether the file lies wholly
    before the period that counts.
    """

    def __init__(
        self,
        stages: Callable[[Run[StudyT]], ResultT],
        headline: Callable[[StudyT, dict[str, pd.DataFrame]], Headline],
        prepare_caveats: Callable[[Run[StudyT], ResultT], Reassess],
        is_outdated: Callable[[Run[StudyT], str], bool] = lambda _run, _file: False,
    ) -> None:
        self.is_outdated = is_outdated
        self.stages, self.headline, self.prepare_caveats = stages, headline, prepare_caveats
