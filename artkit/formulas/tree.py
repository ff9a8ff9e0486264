"""Parse a formula into a tree of numbers, names and known functions. Nothing in it is ever run:
Python's parser only groups the tokens, and whatever is not on a short list is refused."""

import ast
import warnings
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise

from artkit.errors import counted
from artkit.formulas.functions import FUNCTIONS, OPERATORS, Function
from artkit.formulas.tokens import Mistake, Token, tokens_of

MOST_LETTERS = 2000
MOST_DEPTH = 120
_TOO_DEEP = f"It has over {MOST_DEPTH} operations inside one another. Make it simpler."


@dataclass(frozen=True, eq=False)
class Node:
    """A number, a name, or a function of some `parts`; and where it stands in the text."""

    what: float | str | Function
    start: int
    end: int
    parts: "tuple[Node, ...]" = ()

    def walk(self) -> "Iterator[Node]":
        """Its parts, and theirs, come before it."""
        for part in self.parts:
            yield from part.walk()
        yield self


@lru_cache(maxsize=64)
def parse(text: str, names: tuple[str, ...]) -> tuple[Node, ...]:
    """A tree for each of the values that commas part. `names` are those that it may use."""
    if len(text) > MOST_LETTERS:
        raise ValueError(f"it has {len(text):,} letters. Use at most {MOST_LETTERS:,}.")
    if not (tokens := tokens_of(text, names)):
        raise ValueError("it is empty. Type one, such as cos(r / 2) * exp(-r / 12).")
    return _Parser(text, tokens).trees()


class _Parser:
    """Python sees only the signs. Every number, name and function is a plain `n` to it."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self._text, self._tokens = text, tokens
        self._words = [each.word if each.kind == "sign" else "n" for each in tokens]
        self._columns = [0, *accumulate(len(word) + 1 for word in self._words[:-1])]

    def trees(self) -> tuple[Node, ...]:
        try:
            with warnings.catch_warnings(action="ignore"):
                body = ast.parse(" ".join(self._words), mode="eval").body
        except SyntaxError as error:
            at = self._token_at(error.offset - 1) if error.offset else self._tokens[-1]
            raise Mistake(self._text, at.start, at.end, "A value is missing near here.") from None
        except (RecursionError, MemoryError):
            raise Mistake(self._text, 0, len(self._text), _TOO_DEEP) from None
        parts = body.elts if isinstance(body, ast.Tuple) and body.elts else [body]
        return tuple(self._node(each, 1) for each in parts)

    def _token_at(self, column: int) -> Token:
        return self._tokens[bisect_right(self._columns, column) - 1]

    def _node(self, node: ast.expr, depth: int) -> Node:
        first, last = (
            self._token_at(node.col_offset),
            self._token_at((node.end_col_offset or 1) - 1),
        )

        def mistake(message: str) -> Mistake:
            return Mistake(self._text, first.start, last.end, message)

        def of(function: Function, *parts: ast.expr) -> Node:
            inner = tuple(self._node(each, depth + 1) for each in parts)
            return Node(function, first.start, last.end, inner)

        if depth > MOST_DEPTH:
            raise mistake(_TOO_DEEP)
        match node:
            case ast.Name() if first.kind != "function":
                what = float(first.word) if first.kind == "number" else first.word
                return Node(what, first.start, first.end)
            case ast.Name():
                raise mistake(f"Write {first.word}(x), with brackets.")
            case ast.UnaryOp(op, operand):
                return of(OPERATORS[type(op)], operand)
            case ast.BinOp(left, op, right):
                return of(OPERATORS[type(op)], left, right)
            case ast.BoolOp(op, values):
                return of(OPERATORS[type(op)], *values)
            case ast.IfExp(test, body, orelse):
                return of(FUNCTIONS["where"], test, body, orelse)
            case ast.Compare(left, ops, others):
                sides = pairwise(self._node(each, depth + 2) for each in (left, *others))
                tests = tuple(
                    Node(OPERATORS[type(op)], a.start, b.end, (a, b))
                    for op, (a, b) in zip(ops, sides, strict=True)
                )
                if any(len([*each.walk()]) > MOST_LETTERS for each in tests):  # Sides are shared.
                    raise mistake(_TOO_DEEP)
                return Node(OPERATORS[ast.And], first.start, last.end, tests)
            case ast.Call(ast.Name(), args, []):
                function = FUNCTIONS[first.word]
                if not function.fewest <= len(args) <= function.most:
                    wanted = counted(function.fewest, "value")
                    wanted += " or more" * (len(args) < function.fewest < function.most)
                    point = " For decimals use a point, as in 0.5." * (len(args) > function.most)
                    raise mistake(f"{first.word} takes {wanted}, not {len(args)}.{point}")
                return of(function, *args)
            case ast.Tuple([_, *_]):
                raise mistake("This comma parts two values. For decimals use a point, as in 0.5.")
        raise mistake("A value is missing near here.")
