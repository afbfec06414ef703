"""Drafting a bridge study from AIS: surveying the traffic, and writing what was found as a commented study file."""

__all__: list[str] = []
