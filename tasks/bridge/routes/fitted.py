"""A leg's offsets, speed and share as its tracks show them, with a refusal or a warning where the tracks are poor."""

from functools import cached_property

import numpy as np
import pandas as pd

from searoom.messages.findings import counted, quoted
from searoom.models import routes as model
from searoom.models.arrays import Floats
from searoom.models.bridge.streams import weighted_quantile
from searoom.models.routes.fitting import FEWEST_TRACKS, fit_normals, share_beyond
from searoom.models.routes.sections import AT_THE_BRIDGE, share_sailing
from searoom.models.tracks.passages import LONGEST_STEP
from searoom.tasks.bridge.routes.tracks import LegTracks
from searoom.units import KNOT

FAST_QUANTILE = 0.85
"""This fraction of the tonnage keeps to a leg's fast speed."""
LEAST_SEEN = 0.25
"""A section needs this fraction of the gate's tracks. A few tracks that reach farther than the rest are not typical."""
MOST_BEYOND_THE_CORRIDOR = 0.005
LEAST_WANDER_M = 30.0
"""The tracks' middle may move across a leg by this much, or by twice their deviation, before that is warned of."""


class FittedLeg:
    """The values that the tracks give for one leg. Only timely crossings of sections with enough tracks are used."""

    def __init__(self, name: str, tracks: LegTracks) -> None:
        self._name, self._tracks = name, tracks
        sightings = tracks.sightings
        timely = np.bincount(sightings.section[sightings.is_timely], minlength=len(tracks.sections.distances))
        self._is_used = timely >= max(FEWEST_TRACKS, LEAST_SEEN * timely[tracks.sections.gate])
        self._used = sightings.take(sightings.is_timely & self._is_used[sightings.section])
        _, index, sections = np.unique(self._used.transit, return_inverse=True, return_counts=True)
        self._weights = 1 / sections[index]
        self.tracks = len(sections)
        """The number of transits that the values rest on."""
        self.is_possible = bool(self._is_used[tracks.sections.gate])

    def fault(self, keys: str) -> str | None:
        """Return the reason why nothing can be fitted, or None. `keys` names what the study should give instead."""
        sections, sightings = self._tracks.sections, self._tracks.sightings
        if self.is_possible:
            return None
        is_timely = sightings.is_timely[sightings.section == sections.gate]
        where = "passes under the bridge" if sections.gate == AT_THE_BRIDGE else "has its middle"
        cause = (
            f"leg {quoted(self._name)} cannot be fitted. Where it {where}, AIS shows "
            f"{counted(is_timely.sum(), 'track')} in its direction with fixes within {LONGEST_STEP:g} s, and a fit "
            f"needs {FEWEST_TRACKS}."
        )
        if not is_timely.all():
            cause += f" The fixes of {(~is_timely).sum():,} more are too far apart in time."
        elif sections.gate != AT_THE_BRIDGE and not len(self._tracks.absences.transit) + len(is_timely):
            cause += " No track reaches so far. Files that hold only crossings can fit only a leg under the bridge."
        else:
            cause += " Check its place, its direction and its corridor_m."
        return f"{cause} Give the leg its {keys}, or use more AIS."

    @cached_property
    def normals(self) -> list[model.Normal]:
        """The mixture of the offsets, to a centimetre."""
        parts = fit_normals(self._used.offset, self._weights)
        return [model.Normal(part.share, round(part.mean, 2), round(part.sigma, 2)) for part in parts]

    @property
    def share(self) -> float:
        """The fraction of all transits that sail the leg."""
        return self._share_of(np.where(np.isnan(self._tracks.transits.tonnes), np.nan, 1.0))

    @property
    def tonnage_share(self) -> float:
        """The fraction of all tonnage that sails the leg."""
        return self._share_of(self._tracks.transits.tonnes)

    def _share_of(self, weights: Floats) -> float:
        at_gate = self._used.take(self._used.section == self._tracks.sections.gate)
        return share_sailing(at_gate, self._tracks.absences, self._tracks.transits, weights)

    def speeds_knots(self) -> tuple[float, float] | None:
        """Return the mean speed and the fast speed, or None if the tracks show no speed.

        Both are weighted by tonnage, since the heavy ships decide AF.
        """
        is_known = self._used.speed > 0
        if not is_known.any():
            return None
        weights = (self._weights * self._tracks.transits.tonnes[self._used.transit])[is_known]
        knots = self._used.speed[is_known] / KNOT
        mean = float(np.average(knots, weights=weights))
        return round(mean, 2), round(max(weighted_quantile(knots, weights, FAST_QUANTILE), mean), 2)

    @cached_property
    def sections(self) -> pd.DataFrame:
        """The leg's rows of the table `route_sections`."""
        sightings, rows = self._tracks.sightings, []
        for section, distance in enumerate(self._tracks.sections.distances):
            own = sightings.take(sightings.section == section)
            offsets = pd.Series(own.offset[own.is_timely])
            rows.append(
                {
                    "leg": self._name,
                    "at_m": distance,
                    "at_bridge": section == AT_THE_BRIDGE,
                    "tracks": len(offsets),
                    "sparse_tracks": len(own.offset) - len(offsets),
                    "used": self._is_used[section],
                    "mean_m": offsets.mean(),
                    "sigma_m": offsets.std(),
                    "lowest_m": offsets.min(),
                    "highest_m": offsets.max(),
                    "speed_knots": pd.Series(own.speed[own.is_timely]).mean() / KNOT,
                }
            )
        return pd.DataFrame(rows).sort_values("at_m", kind="stable")

    def doubts(self) -> list[str]:
        """Return the signs that the leg is not drawn where the tracks are, so that its fitted offsets mislead."""
        name, used, found = quoted(self._name), self.sections[self.sections["tracks"] >= FEWEST_TRACKS], []
        if (wander := np.ptp(used["mean_m"])) > max(2 * used["sigma_m"].mean(), LEAST_WANDER_M):
            found.append(
                f"the tracks do not run along leg {name}: their mean offset changes by {wander:,.0f} m along it, which "
                "one distribution cannot show. Turn the leg or divide it, as the table route_sections suggests."
            )
        half_width = self._tracks.sections.half_width
        if share_beyond(self.normals, half_width) > MOST_BEYOND_THE_CORRIDOR:
            found.append(
                f"the tracks of leg {name} reach the edge of its corridor, {half_width:,g} m to each side, so the "
                "fitted offsets may be too narrow. Raise its corridor_m, or move the leg."
            )
        return found
