"""Checking an answer to an exercise, and giving its hint."""

from dataclasses import dataclass
from typing import Any

from estimkit.course.bank import EXERCISES, Exercise
from estimkit.course.checkers import Checker
from estimkit.display import Shown
from estimkit.errors import EstimkitError, unknown
from estimkit.views.blocks import BLUE, GREEN, GREY, ORANGE, Marked, Para, describe


@dataclass(frozen=True, repr=False)
class Feedback(Shown):
    """`verdict` is "right", "wrong", "unanswered" or "hint". True only when it is "right"."""

    verdict: str
    message: str

    def __bool__(self) -> bool:
        return self.verdict == "right"


@describe.register
def _feedback(feedback: Feedback) -> list[Any]:
    labels = {
        "right": Marked("✓ Right", GREEN),
        "wrong": Marked("✗ Not yet", ORANGE),
        "unanswered": Marked("Not answered", GREY),
        "hint": Marked("Hint", BLUE),
    }
    return [Para([labels[feedback.verdict], f" {feedback.message}"])]


def judge(checker: Checker, answer: Any, how_to_ask: str) -> Feedback:
    if answer is ... or answer is None:
        return Feedback("unanswered", "Put your answer in place of the three dots, and run the cell again.")
    try:
        checker(answer)
    except EstimkitError as error:
        return Feedback("wrong", f"{error} For a hint, run {how_to_ask}.")
    return Feedback("right", "")


def _exercise(number: Any) -> Exercise:
    if str(number) not in EXERCISES:
        raise unknown("exercise", number, EXERCISES)
    return EXERCISES[str(number)]


def check(number: str, answer: Any = ...) -> Feedback:
    """Judge an answer. A wrong or missing one never raises, so Run All goes on.

    >>> check("1.1", "mean[2,2] + mean[1,1] - mean[2,1]").verdict
    'right'
    """
    exercise = _exercise(number)
    return judge(lambda given: exercise.checker()(given), answer, f'hint("{number}")')


def hint(number: str) -> Feedback:
    return Feedback("hint", _exercise(number).hint)
