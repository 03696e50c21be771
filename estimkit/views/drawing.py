"""A small picture as plain shapes, so that one description gives both live SVG and a saved matplotlib figure."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field

from estimkit.views.blocks import Para, Table, colour

Point = tuple[float, float]


@dataclass(frozen=True)
class Path:
    points: Sequence[Point]
    hue: int
    width: float = 1
    dashed: bool = False
    fill: float = 0


@dataclass(frozen=True)
class Label:
    at: Point
    text: str
    size: float = 13
    align: str = "center"
    bold: bool = False


@dataclass(frozen=True)
class Drawing:
    """Pixels, with y downward. Text takes the colour of the page, so it suits either theme.

    A saved notebook cannot show SVG, so it shows the `table` that says the same, or else only the title.
    """

    width: float
    height: float
    title: str
    paths: list[Path] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    table: Table | None = None

    @property
    def stand_in(self) -> Table | Para:
        return self.table or Para(f"(The live widget has a picture here. {self.title.rstrip('.')}.)")

    def svg(self) -> str:
        shapes = [
            f'<polyline points="{" ".join(f"{x:.1f},{y:.1f}" for x, y in p.points)}" fill="{colour(p.hue, p.fill)}" '
            f'stroke="{colour(p.hue)}" stroke-width="{p.width}" stroke-linejoin="round" '
            f'stroke-dasharray="{"6 4" if p.dashed else "none"}"/>'
            for p in self.paths
        ]
        anchors = {"center": "middle", "left": "start", "right": "end"}
        shapes += [
            f'<text x="{t.at[0]:.1f}" y="{t.at[1]:.1f}" font-size="{t.size}" text-anchor="{anchors[t.align]}" '
            f'dominant-baseline="central" font-weight="{700 if t.bold else 400}" fill="currentColor">'
            f"{html.escape(t.text)}</text>"
            for t in self.labels
        ]
        size = f'width="{self.width:.0f}" height="{self.height:.0f}"'
        return f'<svg role="img" aria-label="{html.escape(self.title)}" {size}>{"".join(shapes)}</svg>'
