"""Arithmetic typed as text. It is parsed against a grammar and never evaluated as Python.

The caller says what each name stands for, so one grammar serves linear functions, hypotheses and formulas in
symbols. Writing two things side by side multiplies them, as in `2 a[1]` or `1/2 (a[1] + a[2])`.
"""

import re
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import Any

import lark

from estimkit import limits
from estimkit.errors import EstimkitError
from estimkit.exact.arithmetic import ONE, is_rational
from estimkit.exact.numbers import exact

_NAME = r"(?:[^\W\d][\w.]*|`[^`]+`)"
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_REFERENCE = rf"""{_NAME}(?: *: *{_NAME})*(?: *\[(?:{_QUOTED}|[^\]\['"])*\])?"""
_GRAMMAR = rf"""
start: _SEPARATOR? chain (_SEPARATOR chain)* _SEPARATOR?
chain: sum (_EQUALS sum)*
?sum: product | sum "+" product -> add | sum _MINUS product -> subtract
?product: signed | product _TIMES signed -> multiply | product "/" signed -> divide | product group -> multiply
?signed: group | NUMBER -> number | _MINUS signed -> negate | "+" signed
?group: REFERENCE -> reference | "(" sum ")"
_SEPARATOR: /[;\n][;\s]*/
_EQUALS: /==?/
_MINUS: "-" | "−"
_TIMES: "*" | "·" | "×"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
REFERENCE: /{_REFERENCE}/
%ignore /[^\S\n]+/
"""

Resolver = Callable[[tuple[str, ...], tuple[str, ...] | None], Any]
"""Gives the value of a reference from its names (`a:b`) and the levels in its brackets, if it has any."""


def quote_name(name: str) -> str:
    return name if re.fullmatch(r"[^\W\d][\w.]*", name) else f"`{name}`"


def quote_level(level: object) -> str:
    """A level as it is typed between brackets: bare where that is unambiguous."""
    text = str(level)
    if re.fullmatch(r"[\w.+-]+( [\w.+-]+)*", text):
        return text
    return "'" + re.sub(r"['\\]", r"\\\g<0>", text).replace("\n", r"\n") + "'"


def _unquote(text: str) -> str:
    text = text.strip()
    if not re.fullmatch(_QUOTED, text):
        return text
    return re.sub(r"\\(.)", lambda escape: "\n" if escape[1] == "n" else escape[1], text[1:-1])


@lark.v_args(inline=True)
class _Arithmetic(lark.visitors.Transformer_NonRecursive):
    def __init__(self, resolve: Resolver) -> None:
        super().__init__()
        self._resolve = resolve

    def start(self, *items: Any) -> list[Any]:
        return list(items)

    chain = start

    def number(self, token: str) -> Any:
        return ONE * exact(str(token))

    def reference(self, token: str) -> Any:
        found = re.fullmatch(r"((?:`[^`]+`|[^`\[])+)(?:\[(.*)\])?", token, re.DOTALL)
        assert found
        names, inside = found.groups()
        levels = None if inside is None else re.findall(rf"""((?:{_QUOTED}|[^,'"])*),""", inside + ",")
        return self._resolve(tuple(re.findall(_NAME, names)), None if levels is None else tuple(map(_unquote, levels)))

    def add(self, left: Any, right: Any) -> Any:
        return left + right

    def subtract(self, left: Any, right: Any) -> Any:
        return left - right

    def negate(self, value: Any) -> Any:
        return -value

    def multiply(self, left: Any, right: Any) -> Any:
        return left * right

    def divide(self, left: Any, right: Any) -> Any:
        if is_rational(right) and not right:
            raise EstimkitError("This divides by zero.")
        return left / right


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr")


def check_size(text: str) -> None:
    """Refuse text that is too long or too deeply nested."""
    limits.EXPRESSION_LENGTH.check(len(text))
    limits.NESTING.check(max(accumulate(1 if mark == "(" else -1 for mark in re.findall("[()]", text)), default=0))


def _syntax_error(text: str, error: lark.UnexpectedInput) -> EstimkitError:
    at = error.pos_in_stream or 0
    if isinstance(error, lark.UnexpectedToken) and error.token.type == "$END":
        return EstimkitError(f"{text[-60:]!r} ends too soon: a term or a closing bracket is missing.")
    if text[at] == "^" or text[at - 1 : at + 1] == "**":
        return EstimkitError("A power is not linear. Use sums of parameters, each times a number.")
    advice = {
        "[": " Close the bracket, and quote a level that holds punctuation.",
        "<": " Only equalities can be stated.",
        ">": " Only equalities can be stated.",
        ",": " Separate statements with ';' and write decimals with a point.",
    }
    return EstimkitError(f"Cannot read {text[at : at + 20]!r} at character {at + 1}.{advice.get(text[at], '')}")


def parse(text: str, resolve: Resolver) -> list[list[Any]]:
    """The values in each `;`-separated chain of `=`. A name in backticks reaches `resolve` with them on.

    >>> parse("1/2 x = 3; 2(x - 1)", lambda names, levels: 10)
    [[5, 3], [18]]
    """
    check_size(text)
    if not text.strip("; \t\r\n"):
        raise EstimkitError("The expression is empty.")
    try:
        return _Arithmetic(resolve).transform(_parser().parse(text))
    except lark.UnexpectedInput as error:
        raise _syntax_error(text, error) from None
    except lark.exceptions.VisitError as error:
        raise error.orig_exc from None
