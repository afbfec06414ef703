"""A hull, and its righting arms when intact or flooded."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from searoom.cores import usable_cores
from searoom.models.arrays import Floats, Ints, floats
from searoom.models.stability import kernel
from searoom.models.stability.triangle_tree import build_tree
from searoom.units import SEA_WATER

__all__: list[str] = []


@dataclass(frozen=True)
class GzCurves:
    """How a ship floats, with a row for each flooding and a column for each heel. NaN means that it does not float."""

    heels: Floats
    """The heel of each column, in rad."""
    gz: Floats
    """The righting arm, in m."""
    trim: Floats
    """The trim in rad, positive with the bow down."""
    level: Floats
    """The height of the water above the centre of gravity, in m."""
    gm_long: Floats
    """The longitudinal metacentric height, in m."""
    state: Ints
    """`AFLOAT`, `SINKS`, `PLUNGES` or `UNSOLVED`, as the kernel numbers them."""

    def take(self, rows: Ints) -> "GzCurves":
        """Return the curves of some of the floodings."""
        return GzCurves(
            self.heels, self.gz[rows], self.trim[rows], self.level[rows], self.gm_long[rows], self.state[rows]
        )


@dataclass(frozen=True)
class Immersion:
    """The part of an upright hull that is under water. Positions are in m, in the hull's axes.

    A value that needs a volume or a waterplane is NaN where there is none.
    """

    trim: float
    """The trim of the waterplane in rad, positive with the bow down."""
    volume: float
    """The displaced volume, in m³."""
    lcb: float
    """The x of the centre of buoyancy."""
    vcb: float
    """The z of the centre of buoyancy."""
    waterplane_area: float
    """The area of the waterplane, in m²."""
    lcf: float
    """The x of the centre of flotation, which is the centre of the waterplane."""
    bm: float
    """The transverse metacentric radius BM: the waterplane's second moment about its own centre, over the volume."""
    bm_long: float
    """The longitudinal metacentric radius."""

    @property
    def metacentre_z(self) -> float:
        """The z of the transverse metacentre, which lies vertically above the centre of buoyancy."""
        return self.vcb + self.bm * math.cos(self.trim)


def upward(heel: ArrayLike, trim: ArrayLike) -> Floats:
    """Return the upward unit vector in the ship's axes, for a heel and a trim in rad. The last axis has x, y and z.

    >>> upward(np.radians(30), 0)[1:].round(3).tolist()
    [0.5, 0.866]
    """
    phi, theta = np.broadcast_arrays(floats(heel), floats(trim))
    return np.stack([-np.sin(theta), np.cos(theta) * np.sin(phi), np.cos(theta) * np.cos(phi)], axis=-1)


class Hull:
    """A closed surface, as an array of triangles of shape (n, 3, 3) in m. It may be inside out.

    A box of 100 × 16 m that draws 4 m is wall-sided, so GZ = (GM + BM tan²φ / 2) sin φ:

    >>> from searoom.models.stability.offsets import loft
    >>> box = Hull(loft([0, 0, 100, 100], [0, 10, 0, 10], [8, 8, 8, 8]))
    >>> box.gz_curve(6560e3, (50, 0, 5.6), np.radians([10, 20])).round(4).tolist()
    [0.3154, 0.7137]
    """

    def __init__(self, triangles: ArrayLike, *, _parts: Sequence[Floats] = ()) -> None:
        surface = floats(triangles)
        if surface.ndim != 3 or surface.shape[1:] != (3, 3) or len(surface) < 4 or not np.isfinite(surface).all():
            raise ValueError("triangles must be finite, of shape (n, 3, 3), with n at least 4")
        points = surface.reshape(-1, 3).T
        low, high = floats([each.min() for each in points]), floats([each.max() for each in points])
        self._origin, self._size = (low + high) / 2, float(np.linalg.norm(high - low))
        self._tree = build_tree([solid - self._origin for solid in (surface, *_parts)])
        moments = self._tree.moments[0]
        self._sign = float(np.sign(moments[0]))
        self.volume_m3 = float(abs(moments[0]) / 6)
        """The whole volume that the surface encloses."""
        # Over a closed surface the normals sum to zero, and each axis gives the same volume.
        by_axis = moments[7:].reshape(3, 3) - moments[0] * np.eye(3)
        gap = max(np.abs(moments[1:4]).max() * self._size, np.abs(by_axis).max())
        if not gap < 1e-3 * abs(moments[0]):
            raise ValueError(
                "the triangles enclose no volume: the surface is open, or its faces do not all point the same way"
            )

    def gz_curve(
        self, mass_kg: float, centre_of_gravity_m: ArrayLike, heels_rad: ArrayLike, *, density_kg_m3: float = SEA_WATER
    ) -> Floats:
        """Return the righting arm GZ in m at each heel, with the ship free to sink and trim.

        `centre_of_gravity_m` is x, y and z in the axes of the triangles. Heel is positive to starboard, and
        a positive arm rights a heel to starboard. The arm is NaN at a heel where the ship has no stable trim.
        """
        heels, centre = floats(heels_rad), floats(centre_of_gravity_m)
        if centre.shape != (3,) or not (np.isfinite(centre).all() and np.isfinite(heels).all()):
            raise ValueError("the centre of gravity must be three finite numbers, and the heels finite")
        if not (mass_kg > 0 and density_kg_m3 > 0):
            raise ValueError("the mass and the density must be above zero")
        most = self.volume_m3 * density_kg_m3
        if mass_kg >= most:
            raise ValueError(f"{mass_kg:.6g} kg cannot float: the whole hull displaces {most:.6g} kg")
        # The kernel needs rising heels that include zero.
        distinct, places = np.unique(np.append(heels, 0), return_inverse=True)
        found, _ = self._curve(mass_kg / density_kg_m3, centre, distinct, np.zeros(0), self._rough_start(centre))
        return floats(found[places[:-1], kernel.GZ].reshape(heels.shape))

    def _rough_start(self, centre: Floats) -> Floats:
        """Return a first guess for the kernel: no trim, and the water at half the hull's height."""
        return floats([0, 0, self._origin[2] - centre[2], 0])

    def _curve(self, volume: float, centre: Floats, heels: Floats, lost: Floats, start: Floats) -> tuple[Floats, Ints]:
        """Return the kernel's curve and states for one flooding. `lost` has the lost fraction of each part."""
        weights = self._sign * np.append(1, -lost)
        solids = np.flatnonzero(weights)
        x, y, z = map(float, centre - self._origin)
        return kernel.curve(self._tree, solids, weights[solids], float(volume), (x, y, z), self._size, heels, start)


class DividedHull(Hull):
    """A hull with parts that can lose their buoyancy. Each part is a closed surface that is not empty."""

    def __init__(self, triangles: Floats, parts: Sequence[Floats]) -> None:
        super().__init__(triangles, _parts=parts)

    def immersion(self, x: float, z: float, trim: float) -> Immersion:
        """Return the intact hull's part below the upright waterline through `x` and `z` in m, with a trim in rad."""
        point = (float(x - self._origin[0]), 0.0, float(z - self._origin[2]))
        sine, cosine = math.sin(trim), math.cos(trim)
        up, forward, port = (-sine, 0.0, cosine), (cosine, 0.0, sine), (0.0, 1.0, 0.0)
        hull = (self._tree, np.zeros(1, dtype=np.int64), floats([self._sign]))
        volume, moment, (area, ahead, along), _ = kernel.wet_integrals(*hull, point, up, forward, port)
        _, _, (_, aside, across), _ = kernel.wet_integrals(*hull, point, up, port, forward)
        per_volume, per_area = (1 / each if each > 0 else math.nan for each in (volume, area))
        return Immersion(
            trim=trim,
            volume=volume,
            lcb=x + moment[0] * per_volume,
            vcb=z + moment[2] * per_volume,
            waterplane_area=area,
            lcf=x + cosine * ahead * per_area,
            bm=(across - aside**2 * per_area) * per_volume,
            bm_long=(along - ahead**2 * per_area) * per_volume,
        )

    def curves(self, volume: float, centre: Floats, heels: Floats, lost: Floats) -> GzCurves:
        """Return a GZ curve for each row of `lost`, which has the fraction of each part that is open to the sea.

        The method is lost buoyancy: the displaced `volume` in m³ and the `centre` of gravity in m do not change.
        """
        [intact], [state] = self._curve(volume, centre, np.zeros(1), np.zeros(0), self._rough_start(centre))
        start = intact if state == kernel.AFLOAT else self._rough_start(centre)
        found, states = np.empty((len(lost), len(heels), 4)), np.empty((len(lost), len(heels)), dtype=np.int64)

        def solve(row: int) -> None:
            found[row], states[row] = self._curve(volume, centre, heels, lost[row], start)

        with ThreadPoolExecutor(usable_cores()) as pool:
            list(pool.map(solve, range(len(lost))))
        gz, trim, level, gm_long = found.transpose(2, 0, 1)
        return GzCurves(heels, gz, trim, level, gm_long, states)
