"""The headline, the report and the map of an explosion study."""

from searoom.reports.explosion.geojson import zones as zones
from searoom.reports.explosion.page import report as report
from searoom.reports.explosion.verdict import MEASURES as MEASURES
from searoom.reports.explosion.verdict import headline as headline

__all__: list[str] = []
