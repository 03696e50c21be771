"""Measuring, and the line that each benchmark reports."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple


class Line(NamedTuple):
    work: str
    ours: str
    peer: str
    result: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: " (met)", False: " (MISSED)", None: ""}[self.met]
        return "| " + " | ".join([*self[:4], self.target + verdict]) + " |"


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least time of several runs, and the answer."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def seconds(value: float) -> str:
    return f"{value * 1000:.0f} ms" if value < 1 else f"{value:.1f} s"


def faster(work: str, ours: float, peer: str, theirs: float, target: float | None) -> Line:
    ratio = theirs / ours
    line = Line(work, seconds(ours), f"{peer}, {seconds(theirs)}", f"{ratio:.1f} times faster")
    return line._replace(target=f"{target:g} times", met=ratio >= target) if target else line


def agree(condition: bool, what: str) -> None:
    if not condition:
        raise SystemExit(f"The answers disagree: {what}.")
