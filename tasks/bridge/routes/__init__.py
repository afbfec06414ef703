"""The stages that follow a bridge's traffic along its routes."""

__all__: list[str] = []
