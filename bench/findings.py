"""Runs `octalias check` and reads its JSON."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from .process import Command, Finished
from .toolchain import OCTALIAS, OPTIMISED


@dataclass(frozen=True)
class Access:
    file: str
    line: int
    function: str
    object: str
    outcome: str
    """The verdict, or for `unknown` its reason."""
    constant: bool
    """Whether the index is a number, as it is for the field of a struct."""
    column: int = field(default=0, compare=False)
    size: str = field(default="", compare=False)
    kind: str = field(default="", compare=False)

    @property
    def proved(self) -> bool:
        return self.outcome in ("safe", "unreachable")


def check(*arguments: str | Path, cwd: Path | None = None, under: Command = ()) -> Finished:
    """`under` is a command that runs the check."""
    return OPTIMISED.compile([*under, OCTALIAS, "check", "--format=json", *arguments], cwd, allowed=(0, 1))


def accesses(report: Finished) -> list[Access]:
    return [
        Access(
            it["file"],
            it["line"],
            it["function"],
            it.get("object", ""),
            it.get("reason", it["verdict"]),
            it.get("extent", {}).get("index", "").isdigit(),
            it["column"],
            it.get("extent", {}).get("size", ""),
            it["kind"],
        )
        for it in json.loads(report.text)["accesses"]
    ]
