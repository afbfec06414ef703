"""The blast of a TNT equivalent against scaled distance, Z = R/W^⅓ in m/kg^⅓."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from searoom.models.arrays import Floats, floats, non_negative, positive
from searoom.models.explosion.roots import farthest
from searoom.units import ATMOSPHERE

__all__: list[str] = []

GAMMA = 1.4
Curve = Callable[[Floats], Floats]


@dataclass(frozen=True)
class BlastCurve:
    """Side-on pressure in Pa, and impulse in Pa·s for 1 kg. Outside its range each is NaN."""

    title: str
    knots: tuple[float, ...]
    """The ends of the pressure's range, and the joints between them."""
    _pressure: Curve
    _impulse: Curve | None = None
    impulse_end: float = 0

    @classmethod
    def through(cls, scaled: ArrayLike, pressures: ArrayLike, impulses: ArrayLike | None = None) -> "BlastCurve":
        """A curve that is straight between points on logarithmic axes."""
        z = positive(scaled, "a scaled distance")

        def line(values: ArrayLike) -> Curve:
            return lambda at: floats(np.exp(np.interp(np.log(at), np.log(z), np.log(positive(values, "a value")))))

        return cls(
            "the study's own",
            tuple(z.tolist()),
            line(pressures),
            *((line(impulses), z[-1]) if impulses is not None else (None, 0)),
        )

    def _within(self, curve: Curve | None, end: float, tnt: ArrayLike, distance: ArrayLike) -> Floats:
        z = non_negative(distance, "distance") / np.cbrt(positive(tnt, "tnt"))
        inside = (z >= self.knots[0] * (1 - 1e-12)) & (z <= end * (1 + 1e-12))
        return floats(np.where(inside, curve(np.clip(z, self.knots[0], end)) if curve else np.nan, np.nan))

    def overpressure(self, tnt: ArrayLike, distance: ArrayLike) -> Floats:
        """In Pa, from kg and m.

        >>> round(float(SURFACE.overpressure(10_000, 500)))
        5055
        """
        return self._within(self._pressure, self.knots[-1], tnt, distance)

    def impulse(self, tnt: ArrayLike, distance: ArrayLike) -> Floats:
        """In Pa·s.

        >>> round(float(SURFACE.impulse(10_000, 500)), 1)
        295.9
        """
        return self._within(self._impulse, self.impulse_end, tnt, distance) * np.cbrt(floats(tnt))

    def grid(self, end: float, count: int) -> Floats:
        """Scaled distances up to `end`, with both sides of each joint, where a fit may step."""
        joints = floats(self.knots[1:-1])
        points = np.unique([*np.geomspace(self.knots[0], end, count), *joints, *joints * (1 + 1e-12)])
        return floats(points[points <= end])

    def radius(self, tnt: ArrayLike, overpressure: float) -> Floats:
        """The farthest distance in m at which a pressure in Pa is reached.

        It is NaN for a pressure above the curve's range, and infinite for one below it.
        """
        [z] = farthest(
            lambda at: np.log(self._pressure(at) / overpressure) + 1e-13, self.grid(self.knots[-1], 40)[None]
        )
        return floats(z * np.cbrt(positive(tnt, "tnt")))


def _fit(factor: float, *pieces: tuple[float, tuple[float, ...]]) -> Curve:
    """exp(Σ cᵢ (ln Z)ⁱ), with the coefficients of each piece up to its end."""

    def curve(z: Floats) -> Floats:
        log, piece = np.log(z), np.searchsorted([end for end, _ in pieces[:-1]], z)
        return floats(factor * np.exp(np.choose(piece, [np.polyval(each[::-1], log) for _, each in pieces])))

    return curve


def _kinney_graham(z: Floats) -> Floats:
    spread = (1 + (z / 0.048) ** 2) * (1 + (z / 0.32) ** 2) * (1 + (z / 1.35) ** 2)
    return floats(ATMOSPHERE * 808 * (1 + (z / 4.5) ** 2) / np.sqrt(spread))


SURFACE = BlastCurve(
    "Swisdak's fit of the Kingery-Bulmash surface burst",
    (0.2, 2.9, 23.8, 198.5),
    _fit(
        1000,
        (2.9, (7.2106, -2.1069, -0.3229, 0.1117, 0.0685)),
        (23.8, (7.5938, -3.0523, 0.40977, 0.0261, -0.01267)),
        (198.5, (6.0536, -1.4066)),
    ),
    _fit(
        1,
        (0.96, (5.522, 1.117, 0.6, -0.292, -0.087)),
        (2.38, (5.465, -0.308, -1.464, 1.362, -0.432)),
        (33.7, (5.2749, -0.4677, -0.2499, 0.0588, -0.00554)),
        (158.7, (5.9825, -1.062)),
    ),
    158.7,
)
FREE_AIR = BlastCurve("Kinney and Graham's free-air burst", (0.2, 198.5), _kinney_graham)


def dynamic_pressure(side_on: ArrayLike) -> Floats:
    """Eqs. 3-1 and 3-2, with the particle velocity of a shock. In Pa."""
    return floats(floats(side_on) ** 2 / (2 * GAMMA * ATMOSPHERE + (GAMMA - 1) * floats(side_on)))


def reflected_pressure(side_on: ArrayLike) -> Floats:
    """Eq. 3-3. A shock of one atmosphere is reflected 2.75 times as strong:

    >>> round(float(reflected_pressure(101_325)) / 101_325, 9)
    2.75
    """
    return 2 * floats(side_on) + (GAMMA + 1) * dynamic_pressure(side_on)
