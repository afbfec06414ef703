"""How a bridge's results are shown."""

from searoom.reports.bridge.page import report as report
from searoom.reports.bridge.verdict import MEASURES as MEASURES
from searoom.reports.bridge.verdict import headline as headline

__all__: list[str] = []
