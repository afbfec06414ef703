"""Sea states: records of significant wave height, or scatter diagrams."""

from searoom.readers.sea.area import read_sea as read_sea

__all__: list[str] = []
