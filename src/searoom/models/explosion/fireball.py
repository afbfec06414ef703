"""The heat of a fireball. The model under-predicts the peaks that are measured close to it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from searoom.models.arrays import Floats, floats
from searoom.units import ATMOSPHERE

__all__: list[str] = []


def vapour_pressure(humidity: float, temperature: float) -> float:
    """Of the water in air, in Pa, from a relative humidity as a share and a temperature in K."""
    return ATMOSPHERE * humidity * math.exp(14.4114 - 5328 / temperature)


@dataclass(frozen=True)
class Fireball:
    """Of a mass in kg with a heat of combustion in J/kg, in air whose water has a pressure in Pa. Each may be an array.

    >>> ball = Fireball(100e3, 46.35e6, 0.3, 2810, vertical=True)
    >>> round(float(ball.diameter)), round(float(ball.duration), 1), round(float(ball.flux(200)) / 1000, 1)
    (269, 17.7, 34.3)
    """

    mass: ArrayLike
    heat: ArrayLike
    radiative_fraction: ArrayLike
    water_pressure: float
    vertical: bool = False
    """Whether the receiving surface is vertical, and does not face the ball."""

    @property
    def diameter(self) -> Floats:
        """In m. Its centre stands at three quarters of this."""
        return floats(5.8 * np.cbrt(floats(self.mass)))

    @property
    def duration(self) -> Floats:
        """In s."""
        mass = floats(self.mass)
        return floats(np.where(mass < 30e3, 0.45 * np.cbrt(mass), 2.6 * mass ** (1 / 6)))

    @property
    def emissive_power(self) -> Floats:
        """In W/m²."""
        radiated = floats(self.radiative_fraction) * floats(self.mass) * floats(self.heat)
        return floats(radiated / (np.pi * self.diameter**2 * self.duration))

    def flux(self, distance: ArrayLike) -> Floats:
        """In W/m², at a distance in m along the ground."""
        radius, slant = self.diameter / 2, np.hypot(floats(distance), 0.75 * self.diameter)
        view = (radius / slant) ** 2 * (floats(distance) / slant if self.vertical else 1)
        transmissivity = np.minimum(2.02 * np.maximum(self.water_pressure * (slant - radius), 1) ** -0.09, 1)
        return floats(self.emissive_power * view * transmissivity)

    def dose(self, distance: ArrayLike) -> Floats:
        """In s·(W/m²)^(4/3)."""
        return floats(self.duration * self.flux(distance) ** (4 / 3))
