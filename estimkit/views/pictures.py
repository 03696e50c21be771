"""Drawings of the R-process, the Q-process, the graphs of the graph method, and power curves."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise
from typing import Any

from estimkit import limits
from estimkit.methods.associations import association, level_graph
from estimkit.methods.chains import Chain
from estimkit.methods.common import Loop, Side
from estimkit.methods.graph_loops import GraphLoops
from estimkit.methods.qprocess import Entry, QProcess
from estimkit.methods.rprocess import RProcess
from estimkit.models.design import Cell, Design
from estimkit.views.blocks import BLUE, GREEN, GREY, ORANGE, RED, Marked, Table
from estimkit.views.descriptions.methods import key_text, side_text
from estimkit.views.drawing import Drawing, Label, Path, Point

_RADIUS = 15
_Edge = tuple[Any, Any, int, str, bool]
"""Two nodes, a hue (orange is dashed), a label, and whether it is highlighted."""


def _board(
    sides: Sequence[Side],
    keys: tuple[Sequence[Cell], Sequence[Cell]],
    entries: Mapping[Entry, tuple[str, int]],
    loop: Mapping[Entry, str],
    title: str,
) -> Drawing:
    """A matrix of tinted entries, with a closed path through those in `loop`, which gives each its sign."""
    limits.GRID_CELLS.check(len(keys[0]) * len(keys[1]) * 10)
    rows, columns = ([key_text(key) for key in side] for side in keys)
    wide = max(44, 14 + 8 * max(map(len, [*columns, *(text for text, _ in entries.values())]), default=0))
    high, left, top = 40, 24 + 8 * max(map(len, [*rows, side_text(sides[0])])), 46
    marked = {entry: Marked(text, hue, tag=loop.get(entry, "")) for entry, (text, hue) in entries.items()}
    lines = [[name, *(marked.get((i, j), "·") for j in range(len(columns)))] for i, name in enumerate(rows)]
    table = Table([" \\ ".join(map(side_text, sides)), *columns], lines)
    drawing = Drawing(left + wide * len(columns) + 8, top + high * len(rows) + 8, title, table=table)

    def at(i: float, j: float) -> Point:
        return left + wide * j, top + high * i

    drawing.labels.append(Label((left - 10, top - 14), side_text(sides[0]), align="right", bold=True))
    drawing.labels.append(Label((left + wide * len(columns) / 2, 10), side_text(sides[1]), bold=True))
    drawing.labels.extend(Label((left - 10, at(i + 0.5, 0)[1]), text, align="right") for i, text in enumerate(rows))
    drawing.labels.extend(Label((at(0, j + 0.5)[0], top - 14), text) for j, text in enumerate(columns))
    drawing.paths.extend(Path([at(i, 0), at(i, len(columns))], GREY, 0.5) for i in range(len(rows) + 1))
    drawing.paths.extend(Path([at(0, j), at(len(rows), j)], GREY, 0.5) for j in range(len(columns) + 1))
    for (i, j), (text, hue) in entries.items():
        drawing.paths.append(Path([at(i, j), at(i, j + 1), at(i + 1, j + 1), at(i + 1, j)], hue, 0, fill=0.28))
        drawing.labels.append(Label(at(i + 0.66, j + 0.58), text))
    if loop:
        drawing.paths.append(Path([at(i + 0.36, j + 0.3) for i, j in [*loop, *list(loop)[:2]]], RED, 2.5))
        drawing.labels.extend(Label(at(i + 0.17, j + 0.15), sign, 14, bold=True) for (i, j), sign in loop.items())
    return drawing


def r_step(r: RProcess, step: int) -> Drawing:
    """W after this many rectangles, with the last of them drawn."""
    row, column = ({key: i for i, key in enumerate(keys)} for keys in (r.rows, r.columns))
    entries = {(row[h], column[t]): ("1", BLUE) for h, t in sorted(r.start, key=lambda p: (row[p[0]], column[p[1]]))}
    entries |= {(row[s.position[0]], column[s.position[1]]): ("x", GREEN) for s in r.steps[:step]}
    corners = [*r.steps[step - 1].corners, r.steps[step - 1].position] if step else []
    loop = {(row[h], column[t]): sign for (h, t), sign in zip(corners, ("+", "−", "+", ""))}
    return _board((r.theta.rest(), r.theta), (r.rows, r.columns), entries, loop, f"R-process, step {step}")


def q_step(q: QProcess, step: int) -> Drawing:
    """The collapsed matrix when this loop (counted from 1) is found. Entries out of play are in brackets."""
    aside = {s.loop[-1] for s in q.steps[: max(step - 1, 0)]}
    if step:
        aside |= {*q.steps[step - 1].struck, *(entry for entry in q.collapsed if entry[1] >= q.steps[step - 1].width)}
    entries = {e: (f"({key_text(s)})", GREY) if e in aside else (key_text(s), BLUE) for e, s in q.collapsed.items()}
    loop = dict(zip(q.steps[step - 1].loop, cycle("+−"))) if step else {}
    return _board(q.sides, (q.rows, q.columns), entries, loop, f"Q-process, loop {step}")


def _network(nodes: Mapping[Any, tuple[Point, str]], edges: Sequence[_Edge], size: Point, caption: str) -> Drawing:
    drawing = Drawing(max(size[0], 7 * len(caption)), size[1] + 24, caption)
    drawing.labels.append(Label((4, size[1] + 12), caption, 12, "left"))
    total, seen = Counter(frozenset(edge[:2]) for edge in edges), Counter[frozenset[Any]]()
    for u, v, hue, label, bold in edges:
        pair = frozenset((u, v))
        (x0, y0), (x1, y1) = sorted((nodes[u][0], nodes[v][0]))
        length = math.hypot(x1 - x0, y1 - y0)
        if length:
            bow = 22 * (seen[pair] - (total[pair] - 1) / 2) / length
            ts = [(_RADIUS + (length - 2 * _RADIUS) * k / 12) / length for k in range(13)]
            points = [
                (x0 + t * (x1 - x0) - b * (y1 - y0), y0 + t * (y1 - y0) + b * (x1 - x0))
                for t in ts
                for b in [4 * t * (1 - t) * bow]
            ]
        else:
            points = _circle((x0, y0 - _RADIUS - 8 - 4 * seen[pair]), 8 + 4 * seen[pair])
        drawing.paths.append(Path(points, hue, 4.5 if bold else 1.1, hue == ORANGE))
        x, y = points[4 + 2 * (seen[pair] % 3)]
        drawing.labels.extend([Label((x, y - (12 if bold else 8)), label, 11, bold=bold)] if label else [])
        seen[pair] += 1
    drawing.paths.extend(Path(_circle(at, _RADIUS), GREY, 1.5, fill=0.2) for at, _ in nodes.values())
    drawing.labels.extend(Label(at, text, bold=True) for at, text in nodes.values())
    return drawing


def _circle(centre: Point, radius: float, corners: int = 24) -> list[Point]:
    angles = (2 * math.pi * k / corners - math.pi / 2 for k in range(corners + 1))
    return [(centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a)) for a in angles]


def _ring(names: Sequence[Any], edges: Sequence[_Edge], caption: str) -> Drawing:
    radius = max(125, 7 * len(names))
    places = _circle((radius + 45, radius + 45), radius, max(len(names), 1))
    return _network(
        {n: (at, str(n)) for n, at in zip(names, places)}, edges, (2 * radius + 90, 2 * radius + 70), caption
    )


def chain_graph(design: Design, factor: str, other: str, chain: Chain | None = None) -> Drawing:
    """The levels of two factors, joined where they are observed together."""
    links = {frozenset(link) for link in pairwise(chain.levels)} if chain else set()
    nodes = {
        (name, level): ((50 + 64 * i, 30 + 130 * k), str(level))
        for k, name in enumerate((factor, other))
        for i, level in enumerate(design.levels[name])
    }
    edges = [(u, v, BLUE, "", frozenset((u, v)) in links) for u, v in level_graph(design, factor, other).edges]
    caption = f"Above: {factor}. Below: {other}.{' The chain is thick.' if links else ''}"
    return _network(nodes, edges, (max(x for (x, _), _ in nodes.values()) + 40, 185), caption)


def association_graph(design: Design, factor: str, other: str) -> Drawing:
    """The graph of NN'."""
    edges = [(u, v, BLUE, "", False) for u, v in association(design, factor, other).graph.edges]
    return _ring(design.levels[factor], edges, f"Levels of {factor} that share a level of {other}")


def loop_graph(found: GraphLoops, loop: Loop | None = None) -> Drawing:
    """The two-coloured graph on the cells, or the graph of level differences, with one loop thick."""
    design, (first, second) = found.model.design, found.lines
    numbers = [design.cells.index(cell) + 1 for cell in loop.cells] if loop else []
    steps = {frozenset(pair) for pair in pairwise([*numbers, *numbers[:1]])}
    if found.method == "two colours":
        edges = [
            (*p, hue, "", frozenset(p) in steps) for hue, ps in zip((BLUE, ORANGE), found.lines.values()) for p in ps
        ]
        return _ring(range(1, len(design.cells) + 1), edges, f"Cells. Solid: same {first}. Dashed: same {second}.")
    level = dict(enumerate((cell[design.axis(second)] for cell in design.cells), 1))
    edges = [(level[m], level[n], BLUE, f"{m},{n}", frozenset((m, n)) in steps) for m, n in found.lines[first]]
    return _ring(design.levels[second], edges, f"Levels of {second}. Edges: two cells with the same {first}.")


def curve(points: Sequence[Point], x_label: str, title: str) -> Drawing:
    """A curve of values between 0 and 1, from x = 0."""
    drawing, reach = Drawing(420, 250, title), points[-1][0]

    def at(x: float, y: float) -> Point:
        return 44 + 356 * x / reach, 200 - 170 * y

    for k in range(6):
        drawing.paths.append(Path([at(0, k / 5), at(reach, k / 5)], GREY, 0.5))
        drawing.labels.append(Label((36, at(0, k / 5)[1]), f"{k / 5:g}", 11, "right"))
        drawing.labels.append(Label((at(reach * k / 5, 0)[0], 214), f"{reach * k / 5:.3g}", 11))
    drawing.paths.append(Path([at(x, y) for x, y in points], BLUE, 2.5))
    drawing.labels.extend([Label((222, 236), x_label, 12), Label((44, 12), title, 12, "left", True)])
    return drawing
