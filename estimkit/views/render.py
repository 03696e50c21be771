"""The far side of the display hook."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from estimkit.display import InFractions
from estimkit.views import frames, html, latex, text
from estimkit.views.blocks import Table
from estimkit.views.descriptions import blocks_for

_FORMS: dict[str, Callable[[list[Any]], Any]] = {
    "text": text.write,
    "html": html.write,
    "latex": latex.write,
    "pandas": frames.to_pandas,
    "csv": frames.to_csv,
}


def _blocks(result: Any) -> list[Any]:
    if isinstance(result, InFractions):
        return [replace(b, decimals=False) if isinstance(b, Table) else b for b in _blocks(result.table)]
    return blocks_for(result)


def render(form: str, result: Any) -> Any:
    return _FORMS[form](_blocks(result))
