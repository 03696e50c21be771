"""What every widget shares: controls, a result that is redrawn when they change, and a static view."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as w

from estimkit.errors import EstimkitError
from estimkit.views import html, text
from estimkit.views.blocks import RED, Beside, Marked, Para
from estimkit.views.drawing import Drawing
from estimkit.widgets.grid import Grid


def control(kind: Any, description: str, width: str = "max-content", **options: Any) -> Any:
    return kind(description=description, style={"description_width": "initial"}, layout={"width": width}, **options)


def text_box(description: str, value: str, width: str = "320px") -> w.Text:
    return control(w.Text, description, width, value=value, continuous_update=False)


class Panel(w.VBox):
    """A subclass says what to show in `blocks`. If that raises for bad input, the last good result stays."""

    def __init__(self, grid: Grid | None, controls: Sequence[w.Widget]) -> None:
        self._shown: list[Any] = []
        self._busy = False
        self._controls = controls
        self.message, self.output = w.HTML(), w.HTML(layout={"flex": "1 1 340px", "min_width": "0"})
        self.message.add_class("ek-message")
        self.output.add_class("ek-output")
        wrap = {"flex_flow": "row wrap", "align_items": "flex-start", "grid_gap": "2px 10px"}
        body = w.HBox([self.output] if grid is None else [grid, self.output], layout=wrap)
        super().__init__([w.HBox(controls, layout=wrap), self.message, body])
        self.add_class(f"ek-{type(self).__name__}")
        self._draw()
        for source, name in [*((each, "value") for each in controls), *([] if grid is None else [(grid, "contents")])]:
            source.observe(self.refresh, name)

    def blocks(self) -> list[Any]:
        raise NotImplementedError

    def inputs(self) -> list[Any]:
        """What the grid holds, for the static view."""
        return []

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """Change controls without redrawing for each."""
        before, self._busy = self._busy, True
        try:
            yield
        finally:
            self._busy = before

    def offer(self, menu: w.Dropdown, options: Iterable[Any]) -> Any:
        """Give a menu these options, keeping its choice if that is among them, and return the choice."""
        options, chosen = tuple(options), menu.value
        if options != menu.options:
            menu.options = options
            menu.value = chosen if chosen in options else next(iter(options), None)
        return menu.value

    def _draw(self) -> None:
        with self.quietly():
            self._shown = self.blocks()
        self.output.value = html.write(self._shown, live=True)
        self.message.value = ""

    def refresh(self, _change: Any = None) -> None:
        if self._busy:
            return
        try:
            self._draw()
        except EstimkitError as error:
            self.message.value = html.write([Para([Marked(f"✗ {error}", RED), " The last good result is kept below."])])

    def figure(self) -> Any:
        """The picture now shown, as a matplotlib figure."""
        from estimkit.views.plots import draw

        for block in self._shown:
            if isinstance(block, Drawing):
                return draw(block)
        raise EstimkitError("This widget shows no picture at present.")

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        chosen = [each for each in self._controls if isinstance(each, w.Text | w.Dropdown) and each.value]
        settings = "".join(f" {each.description}: {each.value}." for each in chosen if each.layout.display != "none")
        static = [
            Para(f"Saved view; run the cell for the live widget.{settings}"),
            Beside([self.inputs(), self._shown]),
        ]
        return super()._repr_mimebundle_(**options) | {
            "text/plain": text.write(static),
            "text/html": html.write(static),
        }

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"
