"""Floor 6: the papers' printed values, the lessons' exercises, and the `estimkit` command."""

from estimkit.course.exercises import check, hint
from estimkit.course.papers import Mismatch, Paper
from estimkit.course.problems import practice

__all__ = ["Mismatch", "Paper", "check", "hint", "practice"]
