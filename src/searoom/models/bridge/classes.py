"""Classes of vessels that give the same result as the vessels themselves.

PC is zero below a threshold of force, so the AF of a class's mean vessel is not the mean of its
vessels' AF. The sum over single vessels is exact. Classes are split until they reproduce it,
so that a table which is short enough to check by hand can stand for it.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from searoom.models.arrays import Bools, Floats, Ints, floats
from searoom.models.bridge.design import passes
from searoom.models.bridge.inputs import Site, Vessels, as_rows
from searoom.models.bridge.method import Risk, impacts_by_pier, method_ii, reach
from searoom.models.bridge.probability import collapse_probability

AF_TOLERANCE = 0.01
"""Splitting aims at this relative error in each pier's AF and collisions."""
PROMISED_TOLERANCE = 0.02
"""This relative error is promised in each pier's AF and design resistance."""
NEGLIGIBLE = 1e-6
"""A frequency below this share of the bridge's limit is held to the tolerance of that share, not of itself."""
FEW_SPLITS = 30
"""After this many splits the promised tolerance is enough, since the table must stay short."""
MOST_SPLITS = 200

_SPLIT_BY = ("mass", *(field.name for field in fields(Vessels) if field.name not in ("mass", "transits")))
"""A class may be cut by any property in which its vessels differ."""
_CUTS_TRIED = 12
_AF = 1
"""This is the column of a pier's own resistance, among the resistances at which the classes are tested."""

GroupSums = Callable[[Floats], Floats]
"""This function takes a value for each vessel, and returns the sum over each group of vessels."""


def weighted_means(values: Floats, weights: Floats, classes: Ints) -> Floats:
    """Return for each class, numbered from 0, the weighted mean of the values that are not NaN.

    A vessel with no transits has no weight, unless its whole class has none. Where all values of a
    class agree, that value is returned exactly, without the rounding of a mean.

    >>> weighted_means(floats([10, 40, 99, 7]), floats([2, 1, 0, 0]), np.array([0, 0, 0, 1])).tolist()
    [20.0, 7.0]
    """
    weights = np.where(np.bincount(classes, weights)[classes] > 0, weights, 1)
    low, high = np.full((2, classes.max() + 1), np.nan)
    counted = np.where(weights > 0, values, np.nan)
    np.fmin.at(low, classes, counted)
    np.fmax.at(high, classes, counted)
    return floats(np.where(low == high, low, _means(values, weights, _sums_by(classes))))


def group_equal(keys: Floats) -> Ints:
    """Return a group number for each vessel, from 0. Vessels that agree in every key share a number.

    `keys` has a row for each key and a column for each vessel. NaN agrees with NaN. The numbers do not
    depend on the order of the vessels.

    >>> group_equal(floats([[5, 3, 5, 5], [1, 1, 1, 2]])).tolist()
    [1, 0, 1, 2]
    """
    comparable = np.nan_to_num(keys, nan=-1e9)
    varying = comparable[np.ptp(comparable, axis=1) > 0]
    numbers = np.zeros(keys.shape[1], dtype=np.int64)
    if len(varying):
        order = np.lexsort(varying[::-1])
        differs_from_previous = (np.diff(varying[:, order]) != 0).any(axis=0)
        numbers[order] = np.cumsum(np.r_[False, differs_from_previous])
    return numbers


def size_band(size: Floats, step: float) -> Floats:
    """Return the number of the band that each size lies in. Each band is wider than the last by the fraction `step`.

    >>> np.diff(size_band(floats([100, 101, 150]), 0.1)).tolist()
    [0.0, 4.0]
    """
    return floats(np.floor(np.log(np.maximum(size, 1e-3)) / step))


def heaviest_first(classes: Ints, first_classes: Ints, mass: Floats, transits: Floats) -> Ints:
    """Return the classes renumbered from 0, so that the parts of a first class stand together, the heaviest first.

    >>> heaviest_first(np.array([0, 2, 1]), np.array([0, 0, 1]), floats([10, 20, 5]), np.ones(3)).tolist()
    [1, 0, 2]
    """
    parents = np.empty(classes.max() + 1, dtype=np.int64)
    parents[classes] = first_classes
    order = np.lexsort([-weighted_means(mass, transits, classes), parents])
    return np.asarray(np.argsort(order)[classes], dtype=np.int64)


def _sums_by(groups: Ints) -> GroupSums:
    """Return the function that sums values over groups, which are numbered from 0."""
    return lambda values: floats(np.bincount(groups, values))


def _means(values: Floats, weights: Floats, sums: GroupSums) -> Floats:
    """Return each group's weighted mean of the values that are not NaN."""
    is_known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return sums(np.where(is_known, weights * values, 0)) / sums(weights * is_known)


def _column(vessels: Vessels, name: str) -> Floats:
    """Return one field of the vessels, with a value for each vessel."""
    return np.broadcast_to(as_rows(getattr(vessels, name))[:, 0], vessels.shape[0])


def class_reach(site: Site, classes: Ints) -> Floats:
    """Return the share of each class's transits that float at each pier, judged vessel by vessel."""
    transits = _column(site.vessels, "transits")
    return _reach_of_groups(site, lambda afloat: weighted_means(afloat, transits, classes))


def _reach_of_groups(site: Site, mean: GroupSums) -> Floats:
    """Return the share of each group that floats at each pier. Piers of one depth and clearance are judged once."""
    piers, _, vessels, _ = site.shape
    limits = [np.broadcast_to(as_rows(each)[:, 0], piers) for each in (site.piers.depth, site.piers.clearance)]
    _, first_piers, rows = np.unique(group_equal(floats(limits)), return_index=True, return_inverse=True)
    shares = []
    for pier in first_piers:
        afloat = reach(replace(site, piers=site.piers.select(slice(pier, pier + 1))))
        shares.append(mean(np.broadcast_to(afloat.ravel(), vessels)))
    return floats(shares)[rows][:, None, :, None]


def _risk_of_groups(site: Site, sums: GroupSums) -> Risk:
    """Return Method II for the mean vessel of each group."""
    transits = _column(site.vessels, "transits")
    mean = partial(_means, weights=transits, sums=sums)
    means = {each.name: mean(_column(site.vessels, each.name)) for each in fields(Vessels)}
    means |= {"transits": sums(transits), "lane": means["lane"].round()}
    return replace(method_ii(replace(site, vessels=Vessels(**means))), reach=_reach_of_groups(site, mean))


def _frequencies(collisions: Floats, force: Floats, resistances: Floats) -> Floats:
    """Return AF at each resistance (the last axis), summed over the lanes (the axis before the vessels)."""
    return floats((collisions[..., None] * collapse_probability(resistances, force[..., None])).sum(axis=-3))


def _frequencies_of_groups(site: Site, sums: GroupSums, resistances: Floats) -> Floats:
    """Return AF by pier, group and trial resistance."""
    risk = _risk_of_groups(site, sums)
    return _frequencies(risk.collisions[..., 0], risk.force[..., 0], resistances[:, None, None, :])


@dataclass(frozen=True)
class Requirement:
    """What the piers must meet, with an entry of each array for each pier."""

    limit: float
    """The AF that the whole bridge is allowed."""
    binding: Floats
    """The AF that a pier's given share allows, or NaN."""
    allowed: Floats
    """The AF that each pier is designed for."""
    design_resistance: Floats
    """The resistance in N that meets `allowed`, vessel by vessel."""


class _VesselByVessel:
    """The vessel-by-vessel AF of each pier at four resistances, and how far the classes may stray from it.

    The resistances are zero (which gives the collisions), the pier's own, and one on each side of its
    design resistance. Classes whose AF brackets the allowed AF at those two have the right design resistance.
    """

    def __init__(self, site: Site, requirement: Requirement) -> None:
        self.site, self.requirement = site, requirement
        own = np.broadcast_to(as_rows(site.piers.resistance)[:, 0], site.shape[0])
        design = np.where(requirement.design_resistance > 0, requirement.design_resistance, np.nan)
        bracket = [design * (1 - PROMISED_TOLERANCE), design * (1 + PROMISED_TOLERANCE)]
        self.resistances = np.column_stack([np.zeros(len(own)), own, *bracket])
        impacts = zip(impacts_by_pier(site), self.resistances, strict=True)
        self.totals = floats([_frequencies(*impact, resistances).sum(axis=0) for impact, resistances in impacts])

    def of_vessels(self, pier: int, column: int) -> Floats:
        """Return each vessel's part in one pier's AF at one of the resistances."""
        [impact] = impacts_by_pier(self.site.select(slice(pier, pier + 1)))
        return _frequencies(*impact, self.resistances[pier, [column]])[:, 0]

    def excess(self, estimate: Floats, tolerance: float) -> Floats:
        """Return the error of the classes' AF over the error that is permitted, by pier and resistance."""
        requirement, error = self.requirement, estimate - self.totals
        permitted = tolerance * np.maximum(self.totals, NEGLIGIBLE * requirement.limit)
        # On either side of the design resistance, only an error toward the allowed AF matters.
        to_allowed = requirement.allowed[:, None] - self.totals[:, 2:]
        with np.errstate(divide="ignore", invalid="ignore"):
            return floats(np.nan_to_num(np.column_stack([np.abs(error / permitted)[:, :2], error[:, 2:] / to_allowed])))

    def gives_same_verdict(self, estimate: Floats) -> bool:
        """Return whether the classes pass the bridge exactly if the vessels do."""
        limit, binding = self.requirement.limit, self.requirement.binding
        return bool(passes(estimate[:, _AF], limit, binding) == passes(self.totals[:, _AF], limit, binding))

    def worst(self, estimate: Floats, tolerance: float) -> tuple[int, int] | None:
        """Return the pier and the resistance at which the classes most need splitting, if they need it."""
        excess = self.excess(estimate, tolerance)
        if excess.max() > 1:
            pier, column = np.unravel_index(excess.argmax(), excess.shape)
            return int(pier), int(column)
        if self.gives_same_verdict(estimate):
            return None
        limit, binding = self.requirement.limit, self.requirement.binding
        error = np.nan_to_num((estimate - self.totals)[:, _AF]) / np.fmin(limit, binding)
        too_high = passes(self.totals[:, _AF], limit, binding)
        return int(error.argmax() if too_high else error.argmin()), _AF


def split_classes(site: Site, classes: Ints, requirement: Requirement) -> tuple[Ints, bool]:
    """Return each vessel's class after splitting, and whether the promised agreement was reached.

    `classes` numbers the first classes from 0. Each vessel must have some transits. Each step takes the
    pier with the worst error, and cuts the class that adds most to that error where the cut helps most.
    The classes agree with the vessels when each pier's AF, collisions and design resistance are within
    the tolerance, and the verdict is the same.
    """
    classes, exact = classes.copy(), _VesselByVessel(site, requirement)
    by_class = _frequencies_of_groups(site, _sums_by(classes), exact.resistances)
    for step in range(MOST_SPLITS):
        total = by_class.sum(axis=1)
        worst = exact.worst(total, AF_TOLERANCE if step < FEW_SPLITS else PROMISED_TOLERANCE)
        if worst is None:
            break
        pier, column = worst
        exact_parts = exact.of_vessels(pier, column)
        errors = by_class[pier, :, column] - np.bincount(classes, exact_parts)
        blame = np.where(np.bincount(classes) > 1, errors * np.sign(errors.sum()), -np.inf)
        chosen = int(blame.argmax())
        members = np.flatnonzero(classes == chosen)
        of_class = replace(site, vessels=site.vessels.select(members))
        one_pier = of_class.select(slice(pier, pier + 1))
        upper = _best_cut(one_pier, exact_parts[members], exact.resistances[pier, column])
        if upper is None:
            break
        classes[members[upper]] = by_class.shape[1]
        halves = _frequencies_of_groups(of_class, _sums_by(upper.astype(int)), exact.resistances)
        by_class[:, chosen] = halves[:, 0]
        by_class = np.concatenate([by_class, halves[:, 1:]], axis=1)
    return classes, exact.worst(by_class.sum(axis=1), PROMISED_TOLERANCE) is None


def _best_cut(site: Site, exact_parts: Floats, resistance: float) -> Bools | None:
    """Return the vessels above the cut that leaves the least error at the site's one pier, if any cut exists."""
    cuts: list[Bools] = []
    for name in _SPLIT_BY:
        values = np.nan_to_num(_column(site.vessels, name))
        levels = np.unique(values)[:-1]
        if len(levels) > _CUTS_TRIED:
            levels = levels[np.linspace(0, len(levels) - 1, _CUTS_TRIED + 2)[1:-1].astype(int)]
        cuts += [values > level for level in levels]
    if not cuts:
        return None
    groups = floats([*cuts, *np.logical_not(cuts)])
    estimates = _frequencies_of_groups(site, partial(np.matmul, groups), floats([[resistance]]))[0, :, 0]
    errors = np.abs(estimates - groups @ exact_parts).reshape(2, -1).sum(axis=0)
    # Among cuts that are equal but for rounding, the first is taken, which is by tonnage.
    is_best = errors <= errors.min() + 1e-9 * max(estimates.max(), exact_parts.sum())
    return cuts[int(is_best.argmax())]
