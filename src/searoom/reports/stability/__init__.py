"""The headline and the report of a stability study."""

from searoom.reports.stability.page import report as report
from searoom.reports.stability.verdict import MEASURES as MEASURES
from searoom.reports.stability.verdict import headline as headline

__all__: list[str] = []
