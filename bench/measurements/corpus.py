"""zlib and bzip2 built with the plugin: the IR is valid, the results are the same, and the code stays small."""

from pathlib import Path

from ..agreement import run_drivers
from ..libraries import BZIP2, ZLIB
from ..markdown import change, table
from ..process import run
from ..request import Request
from ..sources import sample_data
from ..toolchain import LLVM, OPTIMISED, PLAIN, VERIFIED

# The verifier runs after every pass, since a later pass may hide what the plugin broke.
VERIFIER = ["-fverify-intermediate-code", "-Xclang", "-llvm-verify-each"]


def code_bytes(objects: list[Path]) -> int:
    sections = [line.split() for line in run([f"llvm-size-{LLVM}", "-A", *objects]).text.splitlines()]
    return sum(int(section[1]) for section in sections if section and section[0].startswith(".text"))


def measure(request: Request) -> str:
    """zlib and bzip2 with the plugin: valid IR, round trips, code size"""
    sample = sample_data(request.scratch)
    rows = []
    for library in request.select([ZLIB, BZIP2]):
        for level in ["-O2"] if request.quick else ["-O2", "-O3"]:
            sizes, programs = {}, {}
            for variant in (PLAIN, OPTIMISED, VERIFIED):
                flags = ["-c", level, *([] if variant == PLAIN else VERIFIER)]
                objects = library.compile(variant, flags, request.scratch)
                sizes[variant] = code_bytes(objects)
                programs[variant] = library.link_driver(objects, request.scratch / f"{library.name}-{variant.name}")
            run_drivers(f"{library.name} at {level}", programs, sample, rounds=1)
            before, after = sizes[PLAIN], sizes[OPTIMISED]
            rows.append([library.name, level, f"{before:,}", f"{after:,}", change(before, after)])
    sizes_table = table(["Library", "Level", "Code, plain (bytes)", "With octalias", "Change"], rows, text_columns=2)
    return f"{sizes_table}\n\nThe IR is valid, and every build gives the same bytes, in verify mode too."
