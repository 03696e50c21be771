"""What each kind of result shows. There is one module here for each floor that has results."""

from importlib import import_module
from typing import Any

from estimkit.views.blocks import describe

_FLOORS = {f"estimkit.{floor}": f"{__name__}.{floor}" for floor in ("exact", "models", "methods", "inference")}


def blocks_for(result: Any) -> list[Any]:
    """Describe a result, or a list of them, loading only the descriptions that it needs."""
    if type(result) in (list, tuple):
        return [block for item in result for block in blocks_for(item)]
    for floor, module in _FLOORS.items():
        if any(kind.__module__.startswith(floor) for kind in type(result).__mro__):
            import_module(module)
    return describe(result)
