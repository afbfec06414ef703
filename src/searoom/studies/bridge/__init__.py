"""The study file of a bridge."""

from searoom.studies.bridge.study import BridgeStudy as BridgeStudy

__all__: list[str] = []
