"""Finds calls in textual LLVM IR, and their place in the source."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, order=True)
class Place:
    """The line is 0 where LLVM merged calls from several."""

    file: Path
    line: int
    function: str


class Module:
    def __init__(self, file: Path) -> None:
        self.text = file.read_text(errors="replace")
        self.nodes = dict(re.findall(r"^(!\d+) = (.*)", self.text, re.MULTILINE))

    def calls(self, callee: str) -> list[str]:
        """The instructions that call a function with `callee` in its name."""
        return re.findall(rf"^ +(?:\w+ )?(?:call|invoke) [^@\n]*@\S*{callee}.*(?:\n +to label .*)?", self.text, re.M)

    def places(self, instruction: str) -> Iterator[Place]:
        """Where an instruction comes from, then each call through which it was inlined."""
        attachment = re.search(r"!dbg (!\d+)", instruction)
        location = attachment[1] if attachment else ""
        while location:
            scope = function = self.field(location, "scope")
            while "DISubprogram" not in self.nodes[function]:
                function = self.field(function, "scope")
            file = self.field(scope, "file")
            path = Path(self.field(file, "directory"), self.field(file, "filename"))
            yield Place(path, int(self.field(location, "line") or 0), self.field(function, "name"))
            location = self.field(location, "inlinedAt")

    def field(self, node: str, name: str) -> str:
        found = re.search(rf'\b{name}: (?:"([^"]*)"|([^,)]*))', self.nodes[node])
        return (found[1] or found[2] or "") if found else ""
