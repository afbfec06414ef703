"""The caveats by which the routes bear on a verdict that stays with Method II."""

from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from searoom.messages.findings import Caveat, quoted
from searoom.models.arrays import floats
from searoom.models.bridge.design import meets
from searoom.models.bridge.method import DEPTH_MARGIN
from searoom.models.routes.fitting import sigma_bound_factor
from searoom.reports.formats import scientific, short_scientific
from searoom.store.schemas.routes import ROUTE_LEGS, ROUTE_OFFSETS, ROUTE_PIERS, ROUTE_SECTIONS
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.fleet import tonnes_of
from searoom.tasks.bridge.readings import ballast_draughts, in_ballast, unchanged
from searoom.tasks.bridge.routes.legs import AIS
from searoom.tasks.bridge.routes.obstacles import Obstacles
from searoom.tasks.bridge.routes.risk import ALL
from searoom.tasks.bridge.routes.site import RouteSite
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.run import Run

TOPICS = {"route_risk", "route_draught", "route_tracks", "route_mix", "route_speeds"}
"""Under these caveats, the AF along the routes is held against the limit."""
ENOUGH_TRACKS = 100
"""With fewer tracks, a fitted deviation may be more than 13% too low."""
UNSEEN_SPREAD = 2.0
"""If AIS shows less than half of a leg, its offsets are tried this many times as wide."""
UNEVEN_MIX = 1.2
"""A leg or a lane has a mix of its own if its mean tonnage is this many times that of all the traffic."""


class RouteCaveats:
    """The routes of a run, which can be computed again for an adverse scenario."""

    def __init__(self, run: Run[BridgeStudy], scenario: Scenario, obstacles: Obstacles) -> None:
        self._scenario, self._obstacles = scenario, obstacles
        self._legs, self._offsets = run.table(ROUTE_LEGS.name), run.table(ROUTE_OFFSETS.name)
        self._by_mechanism = run.table(ROUTE_PIERS.name).groupby("mechanism", sort=False)["af"].sum()
        self._sections = run.table(ROUTE_SECTIONS.name) if ROUTE_SECTIONS.name in run.tables else None
        self._of_own_scenario = {(False, False, False): float(self._by_mechanism[ALL])}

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
        yield from self._poor_fits()
        if not self._heavy_shares.equals(self._legs["share"]):
            yield Caveat(
                "The heavy ships keep to some of the legs or lanes, but the routes send the same mix of vessels along "
                "every leg.",
                topic="route_mix",
                setting="Assess the heavy ships' routes in a study of their own, or accept this with a reason.",
                adverse="In the adverse reading a leg has its share of the tonnage if that is more, or all the traffic "
                "if that share is not known. The routes' AF is held against the limit.",
                reading=unchanged,
            )
        has_fitted_speeds = (self._legs["fast_speed_knots"] > self._legs["speed_knots"]).any()
        if (
            has_fitted_speeds
            and meets(total, limit)
            and not meets(self.utilisation(self._scenario, {"route_speeds"}), 1)
        ):
            yield Caveat(
                "Each leg has the mean speed that AIS shows, and many ships are faster.",
                topic="route_speeds",
                setting="Give each leg the speed_knots that you judge right.",
                adverse="In the adverse reading each leg has the speed that 85% of its tonnage keeps to, and the "
                "routes' AF is held against the limit.",
                reading=unchanged,
            )

    @cached_property
    def _heavy_shares(self) -> "pd.Series[float]":
        """Each leg's share under the adverse reading of the caveat `route_mix`."""
        shares, by_tonnage, vessels = self._legs["share"], self._legs["tonnage_share"], self._scenario.vessels
        sums = pd.DataFrame({"n": vessels["n_per_year"], "tonnes": vessels["n_per_year"] * tonnes_of(vessels)})
        by_lane = sums.groupby(vessels["lane"]).sum()
        if (by_lane["tonnes"] / by_lane["n"] > UNEVEN_MIX * sums["tonnes"].sum() / sums["n"].sum()).any():
            by_tonnage = by_tonnage.fillna(1.0)
        return shares.mask(by_tonnage > UNEVEN_MIX * shares, by_tonnage)

    @cached_property
    def _fitted(self) -> pd.DataFrame:
        """The legs with fitted offsets, by name: their `tracks`, and whether they are `mostly_unseen`."""
        legs = self._legs[self._legs["offsets_from"] == AIS].set_index("leg")
        if self._sections is None:
            return legs.assign(mostly_unseen=False)
        seen = self._sections[~self._sections["at_bridge"]].groupby("leg")["used"].mean()
        return legs.assign(mostly_unseen=seen.reindex(legs.index) < 0.5)

    def _poor_fits(self) -> Iterator[Caveat]:
        """Yield a caveat for each leg whose offsets rest on few tracks, or on a small part of its length."""
        for leg in self._fitted.itertuples():
            if leg.mostly_unseen:
                cause = "AIS shows less than half of its length, and ships may spread more widely on the rest"
                spread = f"{UNSEEN_SPREAD:g} times as wide"
            elif leg.tracks < ENOUGH_TRACKS:
                cause, spread = "that is few", "as wide as their upper 95% confidence bound"
            else:
                continue
            yield Caveat(
                f"The offsets of leg {quoted(leg.Index)} are fitted to {leg.tracks:,} tracks, and {cause}.",
                topic="route_tracks",
                setting="Use more AIS, with whole tracks, or give the leg its offsets.",
                adverse=f"In the adverse reading they are {spread}, and the routes' AF is held against the limit.",
                reading=unchanged,
            )

    def _wider_offsets(self) -> pd.DataFrame:
        """Return the `route_offsets` table under the adverse reading of the caveat `route_tracks`."""
        offsets = self._offsets.copy()
        for name, leg in self._fitted.iterrows():
            is_fitted = (offsets["leg"] == name) & (offsets["source"] == AIS)
            shares = floats(offsets["share"][is_fitted])
            factor = sigma_bound_factor(leg.tracks * shares / shares.sum()) if leg.tracks < ENOUGH_TRACKS else 1.0
            offsets.loc[is_fitted, "sigma_m"] *= np.maximum(factor, UNSEEN_SPREAD if leg.mostly_unseen else 1.0)
        return offsets

    def _shielded_transits(self, vessels: pd.DataFrame) -> float:
        """Return the transits a year of the vessels that a shoal stops only if they are loaded."""
        lightest, is_shielded = ballast_draughts(vessels), pd.Series(False, vessels.index)
        for depth in {each.obstacle.depth * DEPTH_MARGIN for each in self._obstacles.each if each.type == "shoal"}:
            is_shielded |= (vessels["draught_m"] > depth) & (lightest <= depth)
        return float(vessels["n_per_year"][is_shielded].sum())

    def utilisation(self, adverse: Scenario, topics: Collection[str]) -> float:
        """Return the AF along the routes over the limit, for a scenario and under the caveats of these topics."""
        readings = ("route_tracks" in topics, "route_speeds" in topics, "route_mix" in topics)
        is_wider, is_faster, is_heavier = readings
        known = self._of_own_scenario if adverse is self._scenario else {}
        if readings not in known:
            legs, offsets = self._legs, self._wider_offsets() if is_wider else self._offsets
            if is_faster:
                legs = legs.assign(speed_knots=legs["fast_speed_knots"].fillna(legs["speed_knots"]))
            if is_heavier:
                legs = legs.assign(share=self._heavy_shares)
            known[readings] = RouteSite(adverse, legs, offsets, self._obstacles).af()
        return known[readings] / adverse.study.bridge.limit
