"""Small edits of C that may make it overrun an array. Each keeps every line where it was."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

LOOSER = {"<": "<=", ">": ">=", "<=": "<= 1 +", ">=": ">= -1 +"}
COMPARISON = re.compile(r"(?<![-<>])(<=?|>=?)(?![<>=])")
CONDITION = re.compile(r"\b(for|while|if)\b")
BRACKETS = re.compile(r"\[((?:[^][]|\[[^][]*\])+)\]")
DECLARATION = re.compile(r"\s*(?!return|else|case)(\w+\s+)+\w+\s*\[")
COMMENT = re.compile(r'/\*.*?\*/|"(?:\\.|[^"\\\n])*"', re.DOTALL)
# A loosened test is of interest if an access follows within so many lines.
REACH = 3


@dataclass(frozen=True)
class Mutation:
    file: str
    line: int
    start: int
    end: int
    replacement: str

    def apply(self, text: str) -> str:
        lines = text.split("\n")
        old = lines[self.line - 1]
        lines[self.line - 1] = old[: self.start] + self.replacement + old[self.end :]
        return "\n".join(lines)


def code_lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines, with comments and strings blanked."""
    return enumerate(COMMENT.sub(lambda found: re.sub(".", " ", found[0]), text).split("\n"), 1)


def loosen_bounds(file: str, text: str, indexed: set[int]) -> Iterator[Mutation]:
    """`indexed` are the lines that have a computed index into an object of known size."""
    for number, line in code_lines(text):
        if CONDITION.search(line) and not indexed.isdisjoint(range(number, number + REACH + 1)):
            for found in COMPARISON.finditer(line):
                yield Mutation(file, number, *found.span(), LOOSER[found[0]])


def shrink_arrays(file: str, text: str, indexed: set[int]) -> Iterator[Mutation]:
    for number, line in code_lines(text):
        for found in BRACKETS.finditer(line) if DECLARATION.match(line) else ():
            for change in ("- 1", "/ 2"):
                yield Mutation(file, number, *found.span(), f"[({found[1]}) {change}]")


def shift_indices(file: str, text: str, indexed: set[int]) -> Iterator[Mutation]:
    for number, line in code_lines(text):
        for found in BRACKETS.finditer(line) if number in indexed else ():
            for change in ("+ 1", "- 1"):
                yield Mutation(file, number, *found.span(), f"[({found[1]}) {change}]")
