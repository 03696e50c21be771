"""The printed values, the notebooks that check them, and the page that lists them."""

import ast
import re

import nbformat
import pytest
from sympy import Matrix

import estimkit as ek
from estimkit.course import Mismatch, Paper
from tests.support import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def paper_of(notebook):
    return Paper(notebook.stem.replace("_", "-"))


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_printed_value_is_checked_by_its_notebook(notebook):
    code = "\n".join(cell.source for cell in nbformat.read(notebook, 4).cells if cell.cell_type == "code")
    calls = [n for n in ast.walk(ast.parse(code)) if isinstance(n, ast.Call) and getattr(n.func, "attr", "") == "check"]
    assert {keyword.arg for call in calls for keyword in call.keywords} == set(paper_of(notebook).entries)


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_manual_lists_every_place_and_every_discrepancy(notebook):
    sections = (ROOT / "docs/papers.md").read_text(encoding="utf-8").split("\n## ")
    (section,) = (text for text in sections if f"notebooks/{notebook.name}" in text)
    entries = paper_of(notebook).entries.values()
    rows = [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in section.splitlines()]
    rows = [[cell.replace("\\", "") for cell in row] for row in rows if row and row[0] not in ("place", "---")]
    assert {row[0] for row in rows if len(row) == 2} == {entry["place"] for entry in entries}
    assert [row for row in rows if len(row) == 3] == [
        [e["place"], e["what"], e["note"]] for e in entries if "correct" in e
    ]


def test_a_difference_raises():
    with pytest.raises(Mismatch, match="expected 4, but computed 5"):
        Paper("gateley").check(ix_rank=5)


def test_a_discrepancy_shows_both_values_and_raises_if_it_changes():
    paper, skew = Paper("gateley"), Matrix([[1, 1], [0, 0]])
    assert re.search(r"\[1 1; 0 0\] +\[1/2 0; 1/2 0\] +≠", repr(paper.check(idempotent=ek.pinv(skew))))
    with pytest.raises(Mismatch, match="now agrees"):
        paper.check(idempotent=skew)
    with pytest.raises(Mismatch, match="but computed"):
        paper.check(idempotent=2 * skew)
