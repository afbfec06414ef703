"""The traffic as plain arrays for the model: vessel by vessel, with equal vessels merged, or as class means."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from searoom.models.arrays import Floats, Ints, floats
from searoom.models.bridge.classes import group_equal, size_band, weighted_means
from searoom.models.bridge.fleet import lowest_speed_limit
from searoom.readers.traffic import HEIGHTS
from searoom.studies.bridge import BridgeStudy


def tonnes_of(vessels: pd.DataFrame) -> Floats:
    """Return the tonnage of each vessel or class, in t: a ship's deadweight, or a tow's displacement."""
    return floats(np.where(vessels["vessel_type"] == "barge", vessels["displacement_t"], vessels["dwt_t"]))


def speed_limits(study: BridgeStudy, tonnes: Floats) -> Floats:
    """Return the speed limit in knots at each tonnage, or NaN where there is none."""
    limits = study.restrictions.speed_limits
    return lowest_speed_limit(tonnes, [each.above_dwt_t for each in limits], [each.speed_knots for each in limits])


def own_speeds(vessels: pd.DataFrame, limits: Floats) -> Floats:
    """Return each vessel's own speed in knots, at most its speed limit. It is NaN where the vessel states none."""
    stated = floats(vessels["speed_knots"])
    return floats(np.where(stated > limits, limits, stated))


@dataclass(frozen=True, eq=False)
class Fleet:
    """Arrays with one entry for each vessel, or for each group of vessels. NaN stands for a value that is not known."""

    transits: Floats
    tonnes: Floats
    loa_m: Floats
    beam_m: Floats
    draught_m: Floats
    least_draught_m: Floats
    """The draught that decides which piers the vessel reaches."""
    speed_knots: Floats
    """The vessel's own transit speed, within its speed limit."""
    speed_limit_knots: Floats
    has_pa_of_tow: Floats
    """The value is 1 for a vessel that has the PA of a tow, and otherwise 0."""
    has_force_of_tow: Floats
    """The value is 1 for a vessel that strikes with the force of a tow, and otherwise 0."""
    lane: Floats
    """The index of the one lane that the vessel uses, or NaN."""
    forward_share: Floats
    """The share of the transits that is known to go toward +y."""
    backward_share: Floats
    """The share of the transits that is known to go toward -y."""
    bow_height_m: Floats
    """A height that is not known is 0, so that no mean lends one vessel the height of another."""
    deckhouse_height_m: Floats
    air_draught_m: Floats

    def __len__(self) -> int:
        return len(self.transits)

    def take(self, which: Ints) -> "Fleet":
        """Return some of the entries."""
        return Fleet(*(getattr(self, field.name)[which] for field in fields(self)))

    def means(self, groups: Ints) -> "Fleet":
        """Return one entry for each group, numbered from 0, with its total transits and the mean of every other
        field.
        """
        means = {f.name: weighted_means(getattr(self, f.name), self.transits, groups) for f in fields(self)}
        return Fleet(**means | {"transits": floats(np.bincount(groups, self.transits))})

    def at_class_means(self, classes: Ints) -> "Fleet":
        """Return every vessel as its class's mean vessel. Its transits, lane, heights and reach stay its own."""
        means = self.means(classes).take(classes)
        own = {name: getattr(self, name) for name in ("transits", "lane", "least_draught_m", *HEIGHTS)}
        return replace(means, **own)

    def groups(self, apart: Sequence[Floats] = (), step: float = 0) -> Ints:
        """Return a group number for each entry. Equal vessels that also agree in `apart` share a number.

        With a `step`, tonnages, sizes and speeds count as equal if they lie in one band of that relative
        width. The numbers do not depend on the order of the entries.
        """
        keys = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "transits"}
        if step:
            banded = ("tonnes", "loa_m", "beam_m", "draught_m", "speed_knots")
            keys |= {name: size_band(keys[name], step) for name in banded}
        return group_equal(floats([*keys.values(), *apart]))

    def merged(self, groups: Ints) -> "Fleet":
        """Return one entry for each group of equal vessels, with the transits of all of them."""
        representatives = np.empty(groups.max() + 1, dtype=np.int64)
        representatives[groups] = np.arange(len(self))
        return replace(self.take(representatives), transits=floats(np.bincount(groups, self.transits)))


def fleet_of(study: BridgeStudy, lanes: pd.DataFrame, vessels: pd.DataFrame, sizes: str = "size") -> Fleet:
    """Return the rows of the `vessels` table as arrays. `sizes` chooses the columns `size_…` or `class_…`.

    An adverse reading may add the columns `least_draught_m` and `as_ship_dwt_t`. The second makes a
    tow strike as a ship of that deadweight.
    """

    def column(name: str) -> Floats:
        return floats(vessels[name].to_numpy()) if name in vessels else np.full(len(vessels), np.nan)

    is_tow, as_ship = (vessels["vessel_type"] == "barge").to_numpy(), column("as_ship_dwt_t")
    tonnes = np.where(is_tow, column("displacement_t"), column("dwt_t"))
    limits = speed_limits(study, tonnes)
    lane = np.full(len(vessels), np.nan)
    if vessels["lane"].notna().any():
        lane = floats(vessels["lane"].map(dict(zip(lanes["lane"], range(len(lanes)), strict=True))))
    return Fleet(
        transits=column("n_per_year"),
        tonnes=np.where(np.isnan(as_ship), tonnes, as_ship),
        loa_m=column(f"{sizes}_loa_m"),
        beam_m=column(f"{sizes}_beam_m"),
        draught_m=column("draught_m"),
        # A draught of 0 floats at every pier that stands in water, as an unknown draught is taken to.
        least_draught_m=np.nan_to_num(np.fmin(column("least_draught_m"), column("draught_m"))),
        speed_knots=own_speeds(vessels, limits),
        speed_limit_knots=limits,
        has_pa_of_tow=floats(is_tow),
        has_force_of_tow=floats(is_tow & np.isnan(as_ship)),
        lane=lane,
        forward_share=floats(vessels["toward"] == "+y"),
        backward_share=floats(vessels["toward"] == "-y"),
        **{name: np.nan_to_num(column(name)) if study.spans else np.zeros(len(vessels)) for name in HEIGHTS},
    )
