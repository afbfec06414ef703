"""The stages that go beyond a ship's index: penetration, the centre of gravity, and the bulkheads."""

__all__: list[str] = []
