"""The bridge as a line on the Earth."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from searoom.models.arrays import Bools, Floats, floats

_EARTH = Geod(ellps="WGS84")
_HEADINGS = ("northbound", "eastbound", "southbound", "westbound")
_SHORTEST_DEGREE_M = 110_500


def _cartesian(lat: Floats, lon: Floats) -> tuple[Floats, Floats, Floats]:
    """Return a place in m from the Earth's centre: toward longitude 0, toward 90° east, and toward the north pole."""
    sine = np.sin(lat)
    normal = _EARTH.a / np.sqrt(1 - _EARTH.es * sine * sine)
    radius = normal * np.cos(lat)
    return radius * np.cos(lon), radius * np.sin(lon), normal * (1 - _EARTH.es) * sine


@dataclass(frozen=True)
class BridgeLine:
    """The geodesic from `start` to `end`, each a latitude and a longitude in degrees (WGS84)."""

    start: tuple[float, float]
    end: tuple[float, float]

    def _azimuth_and_length(self) -> tuple[float, float]:
        """Return the line's bearing at its start in degrees, and its length in m."""
        azimuth, _, length = _EARTH.inv(*self.start[::-1], *self.end[::-1])
        return float(azimuth), float(length)

    @property
    def length(self) -> float:
        """The length of the line in m. For a minute of longitude on the equator:

        >>> round(BridgeLine((0, 0), (0, 1 / 60)).length, 1)
        1855.3
        """
        return self._azimuth_and_length()[1]

    @property
    def left_bearing(self) -> float:
        """The compass bearing in degrees of a course that crosses the line squarely to its left.

        >>> BridgeLine((0, 0), (0, 1)).left_bearing
        0.0
        """
        return (self._azimuth_and_length()[0] - 90) % 360

    @property
    def directions(self) -> tuple[str, str]:
        """The compass names for crossing to the line's left, and to its right.

        >>> BridgeLine((0, 0), (0, 1)).directions
        ('northbound', 'southbound')
        """
        quarter = round(self._azimuth_and_length()[0] / 90)
        return _HEADINGS[(quarter - 1) % 4], _HEADINGS[(quarter + 1) % 4]

    def locate(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """Return how far places lie along the line from its start, and how far to its right, in m.

        `lat` and `lon` are in degrees. This is the azimuthal equidistant projection about the start, in which the
        line is straight.
        """
        lats, lons = floats(lat), floats(lon)
        origin = np.full(lats.shape, self.start[1]), np.full(lats.shape, self.start[0])
        azimuth, _, distance = _EARTH.inv(*origin, lons, lats)
        angle = np.radians(floats(azimuth) - self._azimuth_and_length()[0])
        return floats(distance * np.cos(angle)), floats(distance * np.sin(angle))

    def coordinates(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Return the latitude and the longitude in degrees of places in plan, where y is to the line's left, in m.

        >>> [round(float(each), 4) for each in BridgeLine((0, 0), (0, 1)).coordinates(1113.195, 2211.486)]
        [0.02, 0.01]
        """
        along, left = floats(x), floats(y)
        origin = np.full(along.shape, self.start[1]), np.full(along.shape, self.start[0])
        azimuth = self._azimuth_and_length()[0] - np.degrees(np.arctan2(left, along))
        lon, lat, _ = _EARTH.fwd(*origin, azimuth, np.hypot(along, left))
        return floats(lat), floats(lon)

    def project(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        """Return what `locate` returns, twenty times as fast, for places that are near the bridge.

        The places are projected on the plane that touches the Earth at the start, in which the line is straight too.
        A distance comes out 4 mm short at 10 km, and 0.5 m short at 50 km.
        """
        out, east, up = _cartesian(np.radians(lat), np.radians(lon - self.start[1]))
        latitude, azimuth = math.radians(self.start[0]), math.radians(self._azimuth_and_length()[0])
        own_out, _, own_up = _cartesian(floats(latitude), floats(0))
        north = math.cos(latitude) * (up - own_up) - math.sin(latitude) * (out - own_out)
        sine, cosine = math.sin(azimuth), math.cos(azimuth)
        return floats(east * sine + north * cosine), floats(east * cosine - north * sine)

    def box(self, reach: float) -> tuple[float, float]:
        """Return the degrees of latitude and of longitude each way from the start that hold everything within `reach`
        m of the line.
        """
        half = (reach + self.length) / _SHORTEST_DEGREE_M
        return half, half / math.cos(math.radians(min(abs(self.start[0]) + half, 89.99)))

    def surrounds(self, lat: Floats, lon: Floats, reach: float) -> Bools:
        """Return whether places lie in the `box` that holds everything within `reach` m of the line."""
        half_lat, half_lon = self.box(reach)
        east = np.abs(lon - self.start[1])
        inside: Bools = (np.abs(lat - self.start[0]) <= half_lat) & (np.minimum(east, 360 - east) <= half_lon)
        return inside
