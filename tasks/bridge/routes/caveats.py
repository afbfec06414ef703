"""The caveats by which the routes bear on a verdict that stays with Method II."""

from collections.abc import Iterator

import pandas as pd

from searoom.messages.findings import Caveat
from searoom.models.bridge.design import meets
from searoom.models.bridge.method import DEPTH_MARGIN
from searoom.reports.formats import scientific, short_scientific
from searoom.store.schemas.routes import ROUTE_LEGS, ROUTE_OFFSETS, ROUTE_PIERS
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.readings import ballast_draughts, in_ballast, unchanged
from searoom.tasks.bridge.routes.obstacles import Obstacles
from searoom.tasks.bridge.routes.risk import ALL
from searoom.tasks.bridge.routes.site import RouteSite
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.run import Run

TOPICS = {"route_risk", "route_draught"}
"""Under these caveats, the AF along the routes is held against the limit."""


class RouteCaveats:
    """The routes of a run, which can be computed again for an adverse scenario."""

    def __init__(self, run: Run[BridgeStudy], scenario: Scenario, obstacles: Obstacles) -> None:
        self._scenario, self._obstacles = scenario, obstacles
        self._legs, self._offsets = run.table(ROUTE_LEGS.name), run.table(ROUTE_OFFSETS.name)
        self._by_mechanism = run.table(ROUTE_PIERS.name).groupby("mechanism", sort=False)["af"].sum()

    def caveats(self) -> Iterator[Caveat]:
        """Yield a caveat if the routes give more than the limit, and one if a doubtful draught shields the piers."""
        limit, total = self._scenario.study.bridge.limit, self._by_mechanism[ALL]
        if not meets(total, limit):
            parts = ", ".join(f"{name} {scientific(af)}" for name, af in self._by_mechanism.drop(ALL).items() if af)
            yield Caveat(
                f"Along the routes, AF is {scientific(total)} ({parts}), above the limit of {short_scientific(limit)}. "
                "The verdict rests on Method II alone.",
                topic="route_risk",
                setting="Check the routes' inputs, protect the piers that they reach, or accept this with a reason.",
                adverse="In the adverse reading the routes' AF is held against the limit.",
                reading=unchanged,
            )
        if transits := self._shielded_transits(self._scenario.vessels):
            yield Caveat(
                f"In {transits:,.4g} transits a year, a shoal beside the routes stops a vessel that would pass over it "
                "in ballast, and the traffic does not say how the vessel is loaded.",
                topic="route_draught",
                setting="Give each row a loading or a ballast_share, or leave out the shoal.",
                adverse="In the adverse reading each such vessel draws its ballast draught, and the routes' AF is held "
                "against the limit.",
                reading=in_ballast,
            )

    def _shielded_transits(self, vessels: pd.DataFrame) -> float:
        """Return the transits a year of the vessels that a shoal stops only if they are loaded."""
        lightest, is_shielded = ballast_draughts(vessels), pd.Series(False, vessels.index)
        for depth in {each.obstacle.depth * DEPTH_MARGIN for each in self._obstacles.each if each.type == "shoal"}:
            is_shielded |= (vessels["draught_m"] > depth) & (lightest <= depth)
        return float(vessels["n_per_year"][is_shielded].sum())

    def utilisation(self, adverse: Scenario) -> float:
        """Return the AF along the routes over the limit, for the study's own scenario or an adverse one."""
        if adverse is self._scenario:
            return float(self._by_mechanism[ALL] / adverse.study.bridge.limit)
        return RouteSite(adverse, self._legs, self._offsets, self._obstacles).af() / adverse.study.bridge.limit
