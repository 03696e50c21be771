"""The inverse, the ANOVA tables, and how they scale."""

import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import lsqr

import estimkit as ek
from benchmarks.data import outside, simulated
from benchmarks.timing import Line, agree, faster, seconds, timed


def inverse(folder: Path | None) -> Iterator[Line]:
    random = np.random.default_rng(0)
    counts = (random.random((20, 20)) < 0.5) * random.integers(1, 4, (20, 20))
    x = ek.Model("a + b", ek.Design.from_counts(counts)).matrix()
    (ours, found), (theirs, expected) = timed(lambda: ek.pinv(x)), timed(x.pinv)
    agree(found == expected, "the inverse")
    yield faster(f"Penrose inverse, {x.rows} x {x.cols}", ours, "sympy", theirs, 10)


def _against_statsmodels(work: str, frame: pd.DataFrame, operator: str, target: float | None) -> Line:
    from statsmodels.api import formula, stats

    ours, table = timed(lambda: ek.fit(f"y ~ a {operator} b", frame).anova(2).to_pandas())
    theirs, expected = timed(lambda: stats.anova_lm(formula.ols(f"y ~ C(a) {operator} C(b)", frame).fit(), typ=2), 2)
    agree(np.allclose(table[["df", "SS"]], expected[["df", "sum_sq"]], rtol=1e-8, atol=0), work)
    return faster(work, ours, "statsmodels", theirs, target)


def million(folder: Path | None) -> Iterator[Line]:
    for places, kind in ((2, "two decimals"), (None, "unrounded floats")):
        frame = simulated(1_000_000, (6, 5), 30, places)
        yield _against_statsmodels(f"Type II, 1,000,000 rows, 6 x 5, {kind}", frame, "*", 20)


def wheat(folder: Path | None) -> Iterator[Line]:
    label, frame = outside("agridat_george_wheat", folder)
    yield _against_statsmodels(f"Type II, {label}", frame, "+", 2)


def _two_tables(frame: pd.DataFrame) -> tuple[float, float, float]:
    """Seconds, peak gigabytes and the residual sum of squares. It runs in a process of its own."""
    import resource

    def work() -> Any:
        fit = ek.fit("y ~ a + b", frame)
        return [fit.anova(kind).to_pandas() for kind in (1, 2)][-1].loc["Residual", "SS"]

    elapsed, residual = timed(work, 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return elapsed, peak / (1e9 if sys.platform == "darwin" else 1e6), residual


def large(folder: Path | None) -> Iterator[Line]:
    for name in ("agridat_barrero_maize", "lme4_insteval"):
        label, frame = outside(name, folder)
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
            elapsed, memory, residual = pool.submit(_two_tables, frame).result()
        rows = np.arange(len(frame))
        x = sparse.hstack([sparse.csr_array((np.ones(len(frame)), (rows, pd.factorize(frame[f])[0]))) for f in "ab"])
        agree(np.isclose(lsqr(x, frame["y"], atol=1e-12, btol=1e-12)[3] ** 2, residual, rtol=1e-8), label)
        met = elapsed < 60 and memory < 2
        yield Line(f"Types I and II, {label}", seconds(elapsed), "none", f"{memory:.2f} GB", "60 s and 2 GB", met)


def _structure(frame: pd.DataFrame) -> tuple[int, int]:
    model = ek.fit("y ~ a + b", frame).model
    return model.rank, len(model.design.parts)


def scaling(folder: Path | None) -> Iterator[Line]:
    label, ratings = outside("lme4_insteval", folder)
    cases = [
        ("Type II, 6 x 5", lambda frame: ek.fit("y ~ a*b", frame).anova(2), simulated(1_000_000, (6, 5), 30)),
        (f"rank and parts, {label}", _structure, ratings),
    ]
    for name, work, frame in cases:
        tenth, whole = (timed(partial(work, part))[0] for part in (frame[: len(frame) // 10], frame))
        peer, ratio = f"a tenth of the rows, {seconds(tenth)}", whole / tenth
        yield Line(name, seconds(whole), peer, f"{ratio:.1f} times as long", "about 10", ratio <= 12)
