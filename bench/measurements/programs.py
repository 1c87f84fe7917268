"""Whole programs on real input: their time, and the instructions and bounds checks that they execute."""

import hashlib
import shutil
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .. import inputs
from ..agreement import run_drivers
from ..crates import JPEG_DECODER, MINIZ_OXIDE, PNG, STRSIM, Crate, cargo_build
from ..executed import Executed, count_executed, locate, text_size
from ..ir import Place
from ..markdown import share, source_line, table
from ..request import Request
from ..sources import locked, pinned_version, sample_data
from ..toolchain import CACHE, OPTIMISED, PLAIN, PLUGIN, Variant

FIELDS = {
    "image": [JPEG_DECODER, PNG],
    "audio": [Crate("claxon", inputs.flac_sounds), Crate("lewton", inputs.vorbis_sounds)],
    "compression": [MINIZ_OXIDE, Crate("lzma-rs", inputs.xz_file)],
    "strings": [STRSIM, Crate("edit-distance", sample_data)],
    "numerics": [Crate("kodama", inputs.pixels), Crate("microfft", inputs.raw_sound)],
}
FIELD_OF = {crate: field for field, crates in FIELDS.items() for crate in crates}
FLAGS = ["-Ccodegen-units=1", "-Cdebuginfo=line-tables-only", "-Cstrip=none"]
PLAIN_AGAIN = Variant("plain again", None)
ROUNDS, QUICK_ROUNDS = 15, 2
LISTED = 15
HEADER = ["Program", "Plain (ms)", "Speed-up", "Plain again", "Instructions", "Code"]
HEADER += ["Checks, plain (M)", "With octalias", "Gone"]


@dataclass(frozen=True)
class Comparison:
    crate: Crate
    programs: dict[Variant, Path]
    seconds: dict[Variant, float]
    executed: dict[Variant, Executed]

    def ratios(self) -> list[float]:
        return [
            self.seconds[PLAIN] / self.seconds[OPTIMISED],
            self.seconds[PLAIN] / self.seconds[PLAIN_AGAIN],
            self.executed[OPTIMISED].instructions / self.executed[PLAIN].instructions,
            text_size(self.programs[OPTIMISED]) / text_size(self.programs[PLAIN]),
        ]

    def checks(self, variant: Variant) -> int:
        return self.executed[variant].checks.total()

    def checks_by_place(self, variant: Variant) -> Counter[Place]:
        checks, by_place = self.executed[variant].checks, Counter[Place]()
        for address, place in locate(self.programs[variant], checks).items():
            by_place[place] += checks[address]
        return by_place


def drop_stale_build(target: Path, variant: Variant) -> None:
    """Cargo watches neither the plugin's file nor its options."""
    stamp, current = target / "plugin", f"{hashlib.sha256(PLUGIN.read_bytes()).hexdigest()} {variant.options}"
    if target.exists() and not (stamp.exists() and stamp.read_text() == current):
        shutil.rmtree(target)
    target.mkdir(exist_ok=True)
    stamp.write_text(current)


def build(crate: Crate, variant: Variant, scratch: Path) -> Path:
    """A copy of the driver, since another run may replace the one in the cache."""
    target, folder = CACHE / "programs" / variant.name, scratch / variant.name
    folder.mkdir(exist_ok=True)
    with locked(target):
        if variant != PLAIN:
            drop_stale_build(target, variant)
        cargo_build(variant, target, ["--features", crate.name, "--bin", crate.name], FLAGS)
        return Path(shutil.copy(target / "release" / crate.name, folder))


def compare(crate: Crate, request: Request) -> Comparison:
    argument = crate.make_input(request.scratch)
    programs = {variant: build(crate, variant, request.scratch) for variant in (PLAIN, OPTIMISED)}
    rounds = QUICK_ROUNDS if request.quick else ROUNDS
    seconds = run_drivers(crate.name, {**programs, PLAIN_AGAIN: programs[PLAIN]}, argument, rounds)
    executed = {variant: count_executed(program, argument) for variant, program in programs.items()}
    return Comparison(crate, programs, seconds, executed)


def millions(count: int) -> str:
    return f"{count / 1e6:,.1f}"


def list_checks(comparison: Comparison) -> str:
    before, after = comparison.checks_by_place(PLAIN), comparison.checks_by_place(OPTIMISED)

    def row(place: Place) -> list[str]:
        file, function = str(place.file).rpartition("/src/")[2], place.function.partition("<")[0]
        source = source_line(place.file, place.line)
        return [f"{file}:{place.line}", function, source, millions(before[place]), millions(after[place])]

    header = [comparison.crate.name, "Function", "Source", "Plain (M)", "With octalias"]
    return table(header, (row(place) for place, _ in after.most_common(LISTED)), 3)


def figures(comparisons: list[Comparison]) -> list[str]:
    """The geometric means of the ratios, and the sums of the checks."""
    means = map(geometric_mean, zip(*(comparison.ratios() for comparison in comparisons), strict=True))
    before, after = (sum(comparison.checks(variant) for comparison in comparisons) for variant in (PLAIN, OPTIMISED))
    return [*(f"{mean:.2f}x" for mean in means), millions(before), millions(after), share(before - after, before)]


def measure(request: Request) -> str:
    """time, executed instructions and executed bounds checks of ten programs (--only also takes a field)"""
    comparisons = [compare(crate, request) for crate in request.select(list(FIELD_OF), FIELD_OF.__getitem__)]
    rows = [
        [f"{it.crate.name} {pinned_version(it.crate.name)}", f"{it.seconds[PLAIN] * 1000:.0f}", *figures([it])]
        for it in comparisons
    ]
    rows.append(["**Geometric mean, total**", "", *figures(comparisons)])
    lists = [list_checks(comparison) for comparison in comparisons] if request.listing else []
    return "\n\n".join(
        [*lists, table(HEADER, rows), "Every program writes the same bytes with and without the plugin."]
    )
