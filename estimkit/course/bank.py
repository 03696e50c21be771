"""The lessons' exercises. The lessons ask the questions; here each has its hint and its checker.

Right answers are computed, never stored. Students' copies of the lessons call these numbers, so a number keeps its
question for good.
"""

from collections.abc import Callable
from typing import NamedTuple

from estimkit.course import cases as own
from estimkit.course import checkers as c
from estimkit.course.checkers import Checker


class Exercise(NamedTuple):
    hint: str
    checker: Callable[[], Checker]


EXERCISES = {
    "1.1": Exercise(
        "Start from mean[1,1], then add the step from column 1 to column 2 as row 2 shows it.",
        lambda: c.estimator(own.table_model([[2, 0], [1, 3]]), "mean[1,2]"),
    ),
    "1.2": Exercise("In row 1, how much does the mean rise from column 1 to column 2?", own.hole),
    "1.3": Exercise(
        "Raise both row effects by the same amount, and take that amount from something that every cell has.",
        lambda: c.proof(own.table_model([[1, 1], [1, 1]]), "a[1]"),
    ),
    "1.4": Exercise(
        "Two cells are enough. Where must they be to compare the rows?",
        lambda: c.design((2, 2), "a + b", own.rows_only),
    ),
    "2.1": Exercise(
        "Rows 1 and 3 share a column, and so do rows 2 and 4.",
        lambda: c.added_cells(own.table_model([[1, 0, 1, 0, 0], [0, 1, 0, 1, 0], [0, 0, 1, 0, 1], [0, 1, 0, 0, 0]])),
    ),
    "2.2": Exercise(
        "Group the columns by part. In each group, compare one column with each of the others.",
        lambda: c.basis(
            own.table_model([[1, 0, 1, 0, 0], [0, 1, 0, 1, 0], [0, 0, 1, 0, 1], [0, 1, 0, 0, 0]]).estimable("b")
        ),
    ),
    "2.3": Exercise("The rank is rows + columns - parts.", own.rank),
    "2.4": Exercise(
        "After the first cell, each new cell should bring one new row or column.",
        lambda: c.design((3, 4), "a + b", own.lean),
    ),
    "3.1": Exercise(
        "Strike out the lone cell in column 4. What is left is a single loop.", lambda: own.interaction_contrast
    ),
    "3.2": Exercise(
        "Subtract the rank of the additive model from the number of filled cells.",
        lambda: c.number(
            own.table_model([[1, 1, 1, 0], [1, 1, 0, 1], [0, 1, 1, 1]], "a*b").estimable("a:b").dim,
            {6: "That is (rows - 1)(columns - 1), which holds only when every cell is filled."},
        ),
    ),
    "3.3": Exercise(
        "Find a loop, cross out one of its cells, and find another.",
        lambda: c.basis(
            own.table_model([[1, 1, 0], [1, 1, 1], [0, 1, 1]], "a*b").estimable("a:b"), "still holds main effects"
        ),
    ),
    "3.4": Exercise(
        "A loop can have six or eight corners. Try a staircase that closes on itself.",
        lambda: c.design((4, 4), "a*b", own.loop_without_rectangle),
    ),
    "4.1": Exercise(
        "Add the two cells with b = 1 and subtract the two with b = 2. How many times does the difference appear?",
        lambda: c.estimator(own.three_way("111 122 212 221"), "b[1] - b[2]"),
    ),
    "4.2": Exercise(
        "Two cells differ only in c. Then collapse onto a and b, and go round the rectangle.",
        lambda: c.basis(own.three_way("111 114 122 212 223").estimable("c")),
    ),
    "4.3": Exercise(
        "Add a cell that differs from a filled one in a single factor.",
        lambda: c.repair(own.three_way("111 122 133 212 223 313")),
    ),
    "4.4": Exercise(
        "Full rank is 4, so three cells cannot reach it. Can three cells connect each pair of factors?",
        lambda: c.design((2, 2, 2), "a + b + c", own.connected_but_deficient),
    ),
    "5.1": Exercise(
        "A has rank 1, so A* is A' divided by the sum of the squares of all its entries.",
        lambda: c.inverse([[1, 2], [1, 2]], penrose=True),
    ),
    "5.2": Exercise("Try a G with a single non-zero entry.", lambda: c.inverse([[1, 2], [1, 2]], penrose=False)),
    "5.3": Exercise(
        "Both fitted values are b1 + 2 b2. What common value comes nearest to 4 and 6?", lambda: own.longer_solution
    ),
    "5.4": Exercise("Subtract the fitted values from y, square, and add.", own.residual_ss),
    "6.1": Exercise(
        "Find the parts. Keep the equalities between columns of the same part.",
        lambda: c.hypothesis(
            own.table_model([[2, 0, 2, 0, 0], [0, 2, 0, 0, 2], [0, 0, 2, 2, 0]]).hypothesis(
                "b[1] = b[2] = b[3] = b[4] = b[5]"
            )
        ),
    ),
    "6.2": Exercise(
        "Neither equation is testable alone. Subtract one from the other.",
        lambda: c.hypothesis(
            own.table_model([[2, 2, 0, 0], [0, 0, 2, 2]]).hypothesis("b[1] - b[3] = 5; b[2] - b[3] = 2")
        ),
    ),
    "6.3": Exercise("Add an equation that links the two parts.", lambda: own.equivalent_but_different),
    "6.4": Exercise(
        "Within each row, share the observations evenly between the columns.",
        lambda: c.design((2, 2), "a + b", own.powerful),
    ),
    "7.1": Exercise(
        "Weight each cell by its share of its row's observations.",
        lambda: c.hypothesis(own.table_fit([[[4, 6], [9]], [[2], [3, 5, 4]]]).anova(1)["a"].hypothesis),
    ),
    "7.2": Exercise(
        "With every cell filled, the counts play no part.",
        lambda: c.hypothesis(own.table_fit([[[4, 6], [9]], [[2], [3, 5, 4]]]).anova(3)["a"].hypothesis),
    ),
    "7.3": Exercise(
        "Find the difference d and the weight w in each column. SS = (sum of w d)² / (sum of w).", own.type_2
    ),
    "7.4": Exercise("Make one row of counts a multiple of the other.", lambda: c.design((2, 2), "a*b", own.orthogonal)),
    "7.5": Exercise(
        "Compare the rows over the columns that both have, with equal weights.",
        lambda: c.hypothesis(own.table_fit([[[1], [2, 3], [4], []], [[5, 6], [], [7], [8]]]).anova(4)["a"].hypothesis),
    ),
    "8.1": Exercise(
        "There are 6 parameters and the rank is 4. Pin down two things that are not estimable.", lambda: own.constraints
    ),
    "8.2": Exercise("An equation changes the model exactly when it is estimable.", lambda: own.true_restriction),
    "8.3": Exercise(
        "With these restrictions every interaction in column 2 is zero. Write out the two means in that column.",
        lambda: c.hypothesis(
            own.table_fit([[[4, 6], [9]], [[2], [3, 5, 4]]]).restricted("zero", {"b": 2}).test("a").hypothesis
        ),
    ),
    "8.4": Exercise("Add up the four cell means in parameters. Everything but mu cancels.", own.restricted_mu),
    "9.1": Exercise(
        "Rows 1 and 3 both have columns 1 and 2. Give each column weights that add to zero.",
        lambda: own.fair_comparison,
    ),
    "9.2": Exercise("Any contrast that gives weight to column 4 needs the empty cell.", own.estimable_part),
    "9.3": Exercise("Take one rectangle that has the empty cell as a corner.", lambda: own.tying_restriction),
    "9.4": Exercise(
        "How many rectangles' worth of restriction is left once the empty cell's mean is eliminated?", own.residual_df
    ),
    "10.1": Exercise(
        'Fit "flipper_length_mm ~ species*island", and estimate a difference of two cell means.', own.flippers
    ),
    "10.2": Exercise(
        "Only one species was seen on more than one island.",
        lambda: c.hypothesis(own.penguins("body_mass_g ~ species*island").anova(2)["island"].hypothesis),
    ),
    "10.3": Exercise("Follow the chain from Gentoo to Chinstrap. Each link is a cell.", own.essential),
    "10.4": Exercise(
        "There are three parts, and each new cell can join two.",
        lambda: c.repair(own.table_model([[3, 2, 0, 0], [0, 0, 4, 0], [0, 0, 0, 2], [1, 0, 0, 0]])),
    ),
}
