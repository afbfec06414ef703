"""Alerts: when one is raised, the ledger that records it, and its delivery to each receiver."""

__all__: list[str] = []
