"""What the plugin adds to a build, in CPU time and peak memory."""

import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..crates import CRATES, Crate, cargo_build
from ..libraries import BZIP2, SQLITE, ZLIB, Library
from ..markdown import ratio, table
from ..process import Cost, side_by_side
from ..request import Request
from ..toolchain import OPTIMISED, PLAIN, Variant

SHORT_ROUNDS, LONG_ROUNDS = 5, 2
HEADER = ["Plain (s)", "With octalias", "Time", "Plain again", "Plain (MB)", "Memory"]
# Shows how much of a ratio is noise.
PLAIN_AGAIN = Variant("plain again", None)


@dataclass(frozen=True)
class Comparison:
    name: str
    plain: Cost
    optimised: Cost
    plain_again: Cost

    @staticmethod
    def of(name: str, build: Callable[[Variant], Cost], rounds: int) -> "Comparison":
        costs = side_by_side(build, [PLAIN, OPTIMISED, PLAIN_AGAIN], rounds)
        return Comparison(name, *map(Cost.mean, costs.values()))

    @staticmethod
    def total(name: str, parts: list["Comparison"]) -> "Comparison":
        columns = zip(*((it.plain, it.optimised, it.plain_again) for it in parts), strict=True)
        return Comparison(name, *map(Cost.total, columns))

    def row(self) -> list[str]:
        plain, optimised = self.plain, self.optimised
        time = [f"{cost.seconds:.3f}" for cost in (plain, optimised)]
        ratios = [ratio(cost.seconds, plain.seconds) for cost in (optimised, self.plain_again)]
        return [self.name, *time, *ratios, f"{plain.megabytes:.0f}", ratio(optimised.megabytes, plain.megabytes)]


def compile_file(library: Library, file: str, variant: Variant) -> Cost:
    return variant.clang("-O2", *library.defines, "-c", file, "-o", os.devnull, cwd=library.folder).cost


def build_crate(crate: Crate, variant: Variant) -> Cost:
    with tempfile.TemporaryDirectory(prefix="bench-") as target:
        return cargo_build(variant, Path(target), ["--lib", "--features", crate.name]).cost


def measure(request: Request) -> str:
    """CPU time and peak memory of builds with the plugin over those without (--quick: SQLite only if named)"""
    items: list[Crate | Library] = [ZLIB, BZIP2, SQLITE, *CRATES]
    short, long = (1, 1) if request.quick else (SHORT_ROUNDS, LONG_ROUNDS)
    files, libraries, crates = [], [], []
    for item in request.select(items):
        if isinstance(item, Crate):
            crates.append(Comparison.of(item.name, partial(build_crate, item), short))
        elif item != SQLITE or request.only or not request.quick:
            rounds = long if item == SQLITE else short
            parts = [Comparison.of(f"`{file}`", partial(compile_file, item, file), rounds) for file in item.files]
            files += parts
            libraries.append(Comparison.total(item.name, parts))

    tables = [
        table([command, *HEADER], (part.row() for part in (*parts, Comparison.total("**Total**", parts))))
        for command, parts in (("`clang -O2`", libraries), ("`cargo build --release`", crates))
        if parts
    ]
    if files:
        files.sort(key=lambda file: file.plain.seconds / file.optimised.seconds)
        shown = files if request.listing else files[:5]
        tables.append(table(["Files that slow down most", *HEADER], (file.row() for file in shown)))
    return "\n\n".join(tables)
