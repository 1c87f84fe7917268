"""Bounds checks in real code with and without the plugin, and the run time of programs that use that code."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..agreement import run_drivers
from ..crates import CRATES, Crate, cargo_build, emitted_ir
from ..ir import Module, Place
from ..libraries import BZIP2, ZLIB, Library
from ..markdown import change, ratio, source_line, table
from ..request import Request
from ..sources import locked, pinned_version, sample_data
from ..toolchain import CACHE, HARDENING, OPTIMISED, OPTIONS, PLAIN, VERIFIED, Variant

ROUNDS = 9
NOWHERE = Place(Path("unknown"), 0, "")
BY_PROOF = Variant("proof", f"{OPTIONS} no-split no-guards no-jam no-collapse no-distribute".strip())
"""Copies nothing, so a check that is gone was proved never to fail."""


@dataclass(frozen=True)
class Built:
    checks: Counter[Place]
    """Without `--list` there is no debug info, and all are `NOWHERE`."""
    driver: Path | None
    """None under `--quick`."""


def is_own(place: Place) -> bool:
    """Not in Rust's standard library, nor in the function whose name is clang's message for a trap."""
    return not place.file.is_relative_to("/rustc") and not place.function.startswith("__clang_trap_msg")


def find_checks(files: list[Path], callee: str) -> Counter[Place]:
    """Counts each check at the innermost of its places that is the program's own."""
    return Counter(
        next(filter(is_own, module.places(call)), NOWHERE)
        for module in map(Module, files)
        for call in module.calls(callee)
    )


def build_library(library: Library, variant: Variant, request: Request) -> Built:
    flags = ["-O2", *HARDENING, *(["-gline-tables-only"] if request.listing else [])]
    checks = find_checks(library.compile(variant, [*flags, "-S", "-emit-llvm"], request.scratch), "llvm.ubsantrap")
    if request.quick:
        return Built(checks, None)
    objects = library.compile(variant, [*flags, "-c"], request.scratch)
    return Built(checks, library.link_driver(objects, request.scratch / f"{library.name}-{variant.name}"))


def build_crate(crate: Crate, variant: Variant, request: Request) -> Built:
    flags = ["-Ccodegen-units=1", "--emit=llvm-ir", "-Zverify-llvm-ir"]
    flags += ["-Cdebuginfo=line-tables-only"] if request.listing else []
    target = CACHE / "plain/cargo" if variant == PLAIN else request.scratch / f"cargo-{variant.name}"
    with locked(target):
        arguments = ["--features", crate.name, *(["--lib"] if request.quick else ["--bin", crate.name])]
        checks = find_checks([emitted_ir(crate, cargo_build(variant, target, arguments, flags))], "panic_bounds_check")
    return Built(checks, None if request.quick else target / "release" / crate.name)


def list_checks(name: str, before: Counter[Place], after: Counter[Place]) -> str:
    def row(place: Place) -> list[object]:
        source = source_line(place.file, place.line)
        file = str(place.file).rpartition("/src/")[2] if place.file.suffix == ".rs" else place.file.name
        return [f"{file}:{place.line}", place.function.partition("<")[0], source, before[place], after[place]]

    return table([name, "Function", "Source", "Plain", "By proof"], map(row, sorted(before | after)), 3)


def measure(request: Request) -> str:
    """bounds checks left in four crates and two libraries, and their run time (--quick: counts only)"""
    items: list[Crate | Library] = [*CRATES, ZLIB, BZIP2]
    sample = sample_data(request.scratch)
    lists, counts, times = [], [], []
    totals: dict[str, Counter[Variant]] = {}
    for item in request.select(items):
        builds = {
            variant: build_crate(item, variant, request)
            if isinstance(item, Crate)
            else build_library(item, variant, request)
            for variant in ([PLAIN, BY_PROOF] if request.quick else [PLAIN, BY_PROOF, OPTIMISED, VERIFIED])
        }
        count = {variant: built.checks.total() for variant, built in builds.items()}
        totals.setdefault("**Rust**" if isinstance(item, Crate) else "**C**", Counter()).update(count)
        counts.append((f"{item.name} {pinned_version(item.name)}" if isinstance(item, Crate) else item.name, count))
        if request.listing:
            lists.append(list_checks(item.name, builds[PLAIN].checks, builds[BY_PROOF].checks))
        if drivers := {variant: built.driver for variant, built in builds.items() if built.driver}:
            data = item.make_input(request.scratch) if isinstance(item, Crate) else sample
            seconds = run_drivers(item.name, drivers, data, ROUNDS)
            plain, optimised = seconds[PLAIN], seconds[OPTIMISED]
            times.append([item.name, f"{plain * 1000:.0f}", f"{optimised * 1000:.0f}", ratio(plain, optimised)])

    rows = [
        [name, count[PLAIN], count[BY_PROOF], change(count[PLAIN], count[BY_PROOF])]
        for name, count in [*counts, *totals.items()]
    ]
    parts = [*lists, table(["Checks in", "Plain", "By proof", "Change"], rows)]
    if times:
        parts.append(table(["Driver of", "Plain (ms)", "With octalias", "Speed-up"], times))
        parts.append("Every driver writes the same bytes plain, with the plugin and in verify mode.")
    return "\n\n".join(parts)
