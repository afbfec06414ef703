"""The spans of a bridge that a high vessel could strike."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from searoom.messages.findings import quoted, suggestion
from searoom.studies.base import Name, Number, Section, setting
from searoom.studies.bridge.layout import FARTHEST_M, Basis, Pier
from searoom.studies.bridge.placing import place_of

if TYPE_CHECKING:
    from searoom.models.tracks.line import BridgeLine

__all__: list[str] = []

MOST_SPANS = 2000
Point = tuple[float, float]


class Span(Section):
    """A stretch of the superstructure that a vessel's bow, deckhouse or mast could strike."""

    name: Name = setting(..., "The span's name in the results. No pier may have the same name")
    between: list[Name] | None = setting(
        None, "The names of the two piers that carry the span, in place of from_m and to_m", min_length=2, max_length=2
    )
    from_m: Number | None = setting(
        None, "The position of one end of the span along the bridge", ge=-FARTHEST_M, le=FARTHEST_M
    )
    to_m: Number | None = setting(None, "The position of the span's other end", ge=-FARTHEST_M, le=FARTHEST_M)
    clearance_m: Number = setting(..., "The least height of the span's underside above high water", ge=0, le=500)
    structure_depth_m: Number | None = setting(
        None,
        "The height of the span from its underside to its top, which limits the part of a bow that meets it",
        otherwise="as deep as the bow is high",
        gt=0,
        le=200,
    )
    resistance_mn: Number | None = setting(
        None,
        "The span's ultimate lateral resistance. Without it, the span gets a design resistance but no AF",
        gt=0,
        le=100_000,
    )
    resistance_basis: Basis | None = setting(None, "What the resistance rests on. The report prints this text")
    risk_share: Number | None = setting(
        None, "The fraction of the bridge's limit that this span may use, as for a pier", gt=0, le=1
    )
    replacement_cost: Number | None = setting(None, "The cost of replacing the span, in the piers' currency", gt=0)
    water_depth_m: Number | None = setting(
        None,
        "The greatest depth of water under the span, at high water. Without it, every vessel floats there",
        ge=0,
        le=1000,
    )
    protection_factor: Number | None = setting(
        None, "The fraction of the approaching vessels that no protection stops", otherwise="1", ge=0, le=1
    )

    def conflicts(self) -> Iterator[str]:
        ends = [end for end in (self.from_m, self.to_m) if end is not None]
        if len(ends) != (0 if self.between else 2):
            yield "give the span either between, or both from_m and to_m."
        elif len(set(self.between or ends)) == 1:
            yield "the span has no length, since its two ends are the same."

    def ends(self, line: "BridgeLine | None", piers: Sequence[Pier]) -> tuple[Point, Point]:
        """Return the span's two ends in plan, in m. A span between piers runs from centre to centre."""
        if not self.between:
            return (self.from_m or 0.0, 0.0), (self.to_m or 0.0, 0.0)
        first, second = (place_of(line, pier) for pier in piers if pier.name in self.between)
        return first, second


def span_faults(spans: Sequence[Span], piers: Sequence[Pier]) -> Iterator[str]:
    """Yield a fault for a span that has a pier's name, or that names a pier which the study does not have."""
    names = dict.fromkeys(pier.name for pier in piers)
    for span in spans:
        if span.name in names:
            yield f"a span and a pier are both named {quoted(span.name)}. Give each its own name."
        for name in span.between or ():
            if name not in names:
                hint = suggestion(name, list(names))
                yield f"span {quoted(span.name)} ends at {quoted(name)}, which is no pier.{hint}"
