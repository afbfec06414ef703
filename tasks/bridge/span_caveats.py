"""The caveats of a bridge that has spans."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from searoom.messages.findings import Caveat, quoted
from searoom.models.arrays import floats
from searoom.models.bridge.method import lane_use, reach, spans_over_lanes
from searoom.models.bridge.spans import is_above
from searoom.readers.traffic import HEIGHTS
from searoom.tasks.bridge.readings import high_heights, with_columns
from searoom.tasks.bridge.scenario import Scenario


def span_caveats(scenario: Scenario, piers: pd.DataFrame) -> Iterator[Caveat]:
    """Yield the caveats about the spans. `piers` is the table of that name."""
    if not scenario.study.spans:
        return
    yield from _unknown_heights(scenario)
    yield from _too_high_to_pass(scenario.vessel_by_vessel())
    if scenario.study.routes and piers["collisions_per_year"][piers["member"] == "span"].any():
        yield Caveat(
            "Some vessels are high enough to strike a span, and the results along the routes cover only the piers.",
            topic="route_spans",
            setting="Judge the spans by Method II, and accept this with a reason.",
        )


def _at_high_estimates(scenario: Scenario) -> Scenario:
    """Return the scenario in which every height that is not known is plausibly high."""
    return with_columns(scenario, **high_heights(scenario.vessels))


def _unknown_heights(scenario: Scenario) -> Iterator[Caveat]:
    """Yield a caveat if some part of a vessel has no height, and no higher part is known to clear every span."""
    heights = scenario.vessels[HEIGHTS]
    lowest = min(span.clearance_m for span in scenario.study.spans)
    upper_bounds = heights.bfill(axis=1).fillna(np.inf)
    is_doubtful = (heights.isna() & is_above(upper_bounds, lowest)).any(axis=1)
    if transits := scenario.vessels["n_per_year"][is_doubtful].sum():
        source = "vessel register" if scenario.study.traffic.format == "ais" else "traffic"
        yield Caveat(
            f"In {transits:,.4g} transits a year, the height of a vessel's bow, deckhouse or mast is not known. "
            "That part is taken to pass under every span.",
            topic="unknown_heights",
            setting=f"Give bow_height_m, deckhouse_height_m and air_draught_m in the {source}.",
            adverse="In the adverse reading each such height is a high estimate from the vessel's other heights "
            "or its length.",
            reading=_at_high_estimates,
        )


def _too_high_to_pass(scenario: Scenario) -> Iterator[Caveat]:
    """Yield a caveat if a vessel is higher than the span over its own lane, since it would strike without straying."""
    site, first = scenario.site, len(scenario.study.piers)
    transits = np.add(*lane_use(site))[0, :, :, 0] * floats(site.vessels.transits).ravel()
    for index, lanes in enumerate(spans_over_lanes(site)[first:], first):
        if lanes.any() and (blocked := (transits[lanes] * reach(site.select(slice(index, index + 1))).ravel()).sum()):
            yield Caveat(
                f"In {blocked:,.4g} transits a year, a vessel is higher than span "
                f"{quoted(scenario.study.members[index].name)}, which crosses its lane. Method II counts only the "
                "vessels that stray, and such a vessel may strike without straying.",
                topic="too_high_to_pass",
                setting="Check the clearance and the heights. If such vessels pass only loaded or at low water, or "
                "if the span opens, accept this with that reason.",
            )
