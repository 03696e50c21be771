"""Every folded solution passes its checker, and a plausible wrong answer gets a reason of its own."""

import re

import nbformat
import pytest

import estimkit as ek
from estimkit.course import check, hint, practice
from estimkit.course.bank import EXERCISES
from estimkit.course.problems import KINDS
from tests.support import ROOT, refused

LESSONS = sorted((ROOT / "lessons").glob("[0-9]*.ipynb"))
SOLUTION = re.compile(r"<details><summary>Solution to ([\d.]+)</summary>.*?```python\n(.*?)```", re.DOTALL)
SOURCES = {path: "\n".join(cell.source for cell in nbformat.read(path, 4).cells) for path in LESSONS}
SOLUTIONS = dict(pair for source in SOURCES.values() for pair in SOLUTION.findall(source))

WRONG = {
    "1.1": ("mean[1,1] + mean[2,1] - mean[2,2]", "works out to"),
    "1.2": (17, "subtracted the step"),
    "1.3": ({"a[1]": 1, "mu": -1}, "cell (2, 1)"),
    "1.4": ([[1, 1], [1, 0]], "estimable too"),
    "2.1": ([(1, 5), (3, 1), (4, 4), (1, 2)], "(1, 2) does not belong"),
    "2.2": ("b[1] - b[3]; b[2] - b[3]", "second contrast, b[2] - b[3], is not estimable. It compares parts"),
    "2.3": (8, "if the design were connected"),
    "2.4": ([[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1]], "2 parts"),
    "3.1": ("mean[1,1] - mean[1,2]", "Main effects do not cancel"),
    "3.2": (6, "only when every cell is filled"),
    "3.3": ("a:b[1,1] - a:b[1,2] - a:b[2,1] + a:b[2,2]", "1 more"),
    "3.4": ([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [0, 0, 0, 1]], "no loop"),
    "4.1": ("mean[1,1,1] + mean[2,1,2] - mean[1,2,2] - mean[2,2,1]", "2*b[1] - 2*b[2]"),
    "4.2": ("c[1] - c[4]; c[1] - c[2]", "second contrast"),
    "4.3": ([(1, 1, 1)], "already has data"),
    "4.4": ([[[1, 0], [0, 1]], [[0, 1], [1, 0]]], "full rank 4"),
    "5.1": ([[1, 0], [0, 0]], "'AG is symmetric' fails"),
    "5.2": ([[0.1, 0.1], [0.2, 0.2]], "Penrose inverse itself"),
    "5.3": ([4, 0], "not at right angles"),
    "5.4": (50, "length of the fit"),
    "6.1": ("b[1] = b[3]; b[2] = b[5]", "2 df and the test has 3"),
    "6.2": ("b[1] = b[2]", "wrong constant"),
    "6.3": ("b[1] = b[2]; b[3] = b[4]", "Its testable part is"),
    "6.4": ([[1, 7], [7, 1]], "power is only 0.5"),
    "7.1": ("mean[1,1] + mean[1,2] = mean[2,1] + mean[2,2]", "not part of this test"),
    "7.2": ("a[1] = a[2]", "not estimable"),
    "7.3": (27.43, "too high"),
    "7.4": ([[2, 1], [1, 2]], "but Type II tests"),
    "7.5": ("mean[1,1] + mean[1,2] + mean[1,3] = mean[2,1] + mean[2,3] + mean[2,4]", "not part of this test"),
    "8.1": ("a[1] = 0; a[2] = 0", "they change the model"),
    "8.2": ("b[1] = 0", "only a constraint"),
    "8.3": ("mean[1,1] = mean[2,1]", "not part of this test"),
    "8.4": (4.71, "mean of all observations"),
    "9.1": ("mean[1,1] + mean[1,2] - mean[3,2] - mean[3,3]", "column 1 add up to 1"),
    "9.2": ("mean[1,1] + mean[2,1] - mean[1,4] - mean[2,4]", "(1, 4)"),
    "9.3": ("mean[1,1] - mean[1,2] = mean[2,1] - mean[2,2]", "still free"),
    "9.4": (7, "only defines the empty mean"),
    "10.1": (27.2, "pools the Adelie"),
    "10.2": ("mean[Adelie,Biscoe] = mean[Gentoo,Biscoe]", "not part of this test"),
    "10.3": ([("Gentoo", "Biscoe"), ("Chinstrap", "Dream")], "2 cells short"),
    "10.4": ([(1, 3), (4, 3)], "raise the rank by 1"),
}
ALSO_RIGHT = {
    "1.3": {"a[1]": 5, "a[2]": 5, "b[1]": -5, "b[2]": -5},
    "2.2": ["2 b[1] - b[3] - b[5]", "b[5] - b[3] + b[2] - b[4]", "mean[2,4] - mean[2,2]"],
    "2.4": [[1, 1, 1, 5], [1, 0, 0, 0], [2, 0, 0, 0]],
    "5.2": [[0, 0], [0, "1/2"]],
    "6.1": "b[4] + b[3] = 2 b[1]; b[3] = b[4]; b[5] = b[2]; b[2] = b[5]",
    "6.2": "2 mean[1,1] = 2 mean[1,2] + 6",
    "7.2": "2 a[1] + a:b[1,1] + a:b[1,2] = 2 a[2] + a:b[2,1] + a:b[2,2]",
    "8.1": "mu = 7; a[1] + 2 a[2] = 0",
    "10.4": {(2, 4), (3, 1)},
}


def test_lessons_and_the_bank_hold_the_same_exercises():
    assert len(LESSONS) == 10 and set(SOLUTIONS) == set(EXERCISES) == set(WRONG)
    for number, source in enumerate(SOURCES.values(), 1):
        asked = re.findall(r'check\("([\d.]+)", answer\)', source)
        assert len(asked) >= 4 and asked == [name for name in EXERCISES if name.startswith(f"{number}.")]


@pytest.mark.parametrize("number", EXERCISES)
def test_the_solution_is_right(number, monkeypatch):
    monkeypatch.chdir(ROOT / "lessons")
    names = {"ek": ek}
    exec(SOLUTIONS[number], names)
    assert check(number, names["answer"]).verdict == "right"


@pytest.mark.parametrize("number", WRONG)
def test_a_wrong_answer_gets_its_own_reason(number):
    feedback = check(number, WRONG[number][0])
    assert feedback.verdict == "wrong" and WRONG[number][1] in feedback.message
    assert hint(number).message not in feedback.message


@pytest.mark.parametrize("number", ALSO_RIGHT)
def test_answers_are_judged_by_their_mathematics(number):
    assert check(number, ALSO_RIGHT[number])


@pytest.mark.parametrize("number", EXERCISES)
def test_no_answer_stops_run_all(number):
    assert check(number, ...).verdict == "unanswered"
    for answer in ("", "no idea", -1, [], [[]], [[0]], (1, 2, 3), {}, {"x": "y"}, [None], [(9, 9)], print, True):
        assert check(number, answer).verdict == "wrong"


@pytest.mark.parametrize("kind", KINDS)
def test_practice_problems(kind):
    problems = [practice(kind, seed) for seed in range(25)]
    assert len({problem.model.design for problem in problems}) == 25
    assert all(problem.check(problem.solution) for problem in problems)
    assert sum(bool(problem.check(problems[0].solution)) for problem in problems) <= 2
    assert practice(kind, "7").model.design == problems[7].model.design


def test_a_seed_keeps_its_problem():
    assert practice("r-process", "your name").model.design.to_counts()[:2] == [[0, 2, 0, 0, 0, 0], [0, 0, 0, 0, 0, 3]]


def test_unknown_names():
    with refused("Unknown exercise"):
        check("11.1", 0)
    with refused("Did you mean 'contrasts'"):
        practice("contrast", 1)
