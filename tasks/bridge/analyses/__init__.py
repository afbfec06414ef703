"""The stages that go beyond a bridge's AF: sensitivity, remedies, uncertainty and forecast."""

__all__: list[str] = []
