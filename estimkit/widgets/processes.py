"""Widgets that replay the papers' algorithms on the design in an editor."""

from itertools import combinations
from typing import Any

import ipywidgets as w

from estimkit import methods
from estimkit.errors import counted, listing, unknown
from estimkit.methods.graph_loops import GraphLoops
from estimkit.methods.qprocess import QProcess
from estimkit.methods.rprocess import RProcess
from estimkit.models.design import cell_text
from estimkit.models.model import Model
from estimkit.views import pictures
from estimkit.views.blocks import Para, describe, heading, some
from estimkit.views.descriptions.methods import numbered
from estimkit.widgets.editor import DesignPanel
from estimkit.widgets.panel import control


def _menu(description: str, options: tuple[str, ...], chosen: str) -> w.Dropdown:
    if chosen not in options:
        raise unknown(description.lower(), chosen, options)
    return control(w.Dropdown, description, options=options, value=chosen)


class Stepper(DesignPanel):
    """Step through the R-process or the Q-process ("R" or "Q") for `theta`, a term or several."""

    def __init__(self, source: Any, process: str = "R", theta: Any = None, step: int = 0) -> None:
        self.process = _menu("Process", ("R", "Q"), process.upper())
        self.theta = control(w.Dropdown, "for")
        self.step = control(w.IntSlider, "Step", "240px", value=step, max=step)
        back, forward = (w.Button(description=name, layout={"width": "60px"}) for name in ("Back", "Next"))
        back.on_click(lambda _: setattr(self.step, "value", self.step.value - 1))
        forward.on_click(lambda _: setattr(self.step, "value", self.step.value + 1))
        self._wanted = theta
        super().__init__(source, [self.process, self.theta, back, forward, self.step])

    def _choose_theta(self, model: Model) -> list[Any]:
        terms = [term for term in model.terms if term.names]
        splits = [*zip(terms), *(combinations(terms, 2) if len(terms) > 2 else ())]
        first = model.select(self._wanted) if self._wanted and self.theta.value is None else tuple(terms[-1:])
        named = {" + ".join(map(str, split)): list(split) for split in [first, *splits]}
        return named[self.offer(self.theta, named)]

    def show(self, model: Model) -> list[Any]:
        theta = self._choose_theta(model)
        result = methods.r_process(model, theta) if self.process.value == "R" else methods.q_process(model, theta)
        self.step.max = len(result.steps)
        at = self.step.value
        blocks = _r_blocks(result, at) if isinstance(result, RProcess) else _q_blocks(result, at)
        if at == len(result.steps):
            blocks += [heading(f"Finished: {result.space.dim} df"), some(result.space.basis), Para(result.note)]
        return [heading(f"Step {at} of {len(result.steps)}"), *blocks]


def _r_blocks(r: RProcess, at: int) -> list[Any]:
    story = "1 marks what was observed. Look for three corners of a rectangle."
    if at:
        new, *corners = (cell_text(h + t) for h, t in (r.steps[at - 1].position, *r.steps[at - 1].corners))
        story = "Three corners give the fourth, marked x: {} = {} − {} + {}.".format(new, *corners)
    return [pictures.r_step(r, at), Para(story)]


def _q_blocks(q: QProcess, at: int) -> list[Any]:
    merged = f", or its class after the R-process found {counted(len(q.r.D), 'difference')}" if q.r.D else ""
    story: Any = f"Each entry is that cell's level of {listing(q.r.theta.terms)}{merged}. Look for a loop."
    if at:
        story = ["The loop estimates ", q.loops[at - 1].function, ". Entries in brackets are out of play."]
    return [pictures.q_step(q, at), Para(story)]


class GraphExplorer(DesignPanel):
    """Draw the graph method's graphs for a factor, with a chosen chain or loop highlighted.

    The graphs are "chains", "association", and for three factors "two colours" and "level differences".
    """

    def __init__(self, source: Any, graph: str = "chains", factor: str | None = None) -> None:
        self.graph = _menu("Graph", ("chains", "association", "two colours", "level differences"), graph)
        self.factor, self.other, self.choice = (control(w.Dropdown, name) for name in ("for", "through", "Show"))
        self._wanted = factor
        super().__init__(source, [self.graph, self.factor, self.other, self.choice])

    def show(self, model: Model) -> list[Any]:
        design, graph = model.design, self.graph.value
        first = design.factors[design.axis(self._wanted) if self._wanted else 0]
        factor = self.offer(self.factor, dict.fromkeys([first, *design.factors]))
        other = self.offer(self.other, [f for f in design.factors if f != factor])
        self.other.layout.display = None if graph in ("chains", "association") else "none"
        self.choice.layout.display = "none" if graph == "association" else None
        if graph == "association":
            found = methods.association(design, factor, other)
            return [pictures.association_graph(design, factor, other), *describe(found)]
        if graph == "chains":
            pairs = {f"{i} to {j}": (i, j) for i, j in combinations(design.levels[factor], 2)}
            ends = pairs.get(self.offer(self.choice, pairs))
            chain = methods.chain(design, factor, ends[0], ends[1], other) if ends else None
            told = describe(chain) if chain else [Para("No chain joins these levels.")]
            return [pictures.chain_graph(design, factor, other, chain), *told]
        method = methods.two_colour_loops if graph == "two colours" else methods.difference_loops
        return self._loops(method(design, factor))

    def _loops(self, found: GraphLoops) -> list[Any]:
        loops = {numbered(loop): loop for loop in found.loops}
        loop = loops.get(self.offer(self.choice, loops))
        key = "; ".join(f"{number} = {cell_text(cell)}" for number, cell in enumerate(self.design.cells, 1))
        return [
            pictures.loop_graph(found, loop),
            *(describe(loop) if loop else []),
            *describe(found),
            Para(f"Cells: {key}"),
        ]
