"""How the cost of the pass and of `octalias check` grows with the program."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from .. import shapes
from ..findings import accesses, check
from ..markdown import table
from ..process import Cost, run
from ..request import Request
from ..sources import locked
from ..toolchain import CACHE, HARDENING, OPT, OPTIMISED, PLAIN, PLUGIN

SIZE, QUICK_SIZE = 300, 60
# A program is run this often, or until it has had this much time.
ROUNDS, ENOUGH_SECONDS = 7, 3
CAPS = ["prlimit", "--cpu=120", f"--as={4 << 30}"]
# The form in which the pass meets loops. The full pipeline is itself far from linear on these programs.
PREPARATION = "sroa,early-cse,simplifycfg,instcombine<no-verify-fixpoint>,loop(loop-rotate),simplifycfg"
# Below these, a difference from the start-up cost is noise.
FLOOR = Cost(seconds=0.005, megabytes=1)


@dataclass(frozen=True)
class Outcome:
    cost: Cost
    proofs: int


@dataclass(frozen=True)
class Pair:
    """Two programs, of which the second is compared with the first."""

    name: str
    description: str
    first: str
    second: str


def prepare(program: str) -> Path:
    """A folder in the cache with `source.c`, the input of the pass in `pass.bc`, and that of the check in `check.bc`."""
    folder = CACHE / "shapes" / hashlib.sha256(f"{PREPARATION}{program}".encode()).hexdigest()[:16]
    with locked(folder):
        if not (folder / "pass.bc").exists():
            folder.mkdir(exist_ok=True)
            (folder / "source.c").write_text(program)
            PLAIN.clang("-O0", "-g", "-c", "-emit-llvm", "source.c", "-o", "check.bc", cwd=folder)
            unoptimised = ["-O2", "-Xclang", "-disable-llvm-passes", *HARDENING]
            PLAIN.clang(*unoptimised, "-c", "-emit-llvm", "source.c", "-o", "raw.bc", cwd=folder)
            run([OPT, f"-passes={PREPARATION}", "raw.bc", "-o", "pass.bc"], cwd=folder)
    return folder


def run_pass(folder: Path) -> Outcome:
    flags = [f"-load-pass-plugin={PLUGIN}", "-passes=octalias", "-pass-remarks=octalias"]
    finished = OPTIMISED.compile([*CAPS, OPT, *flags, "-disable-verify", "-disable-output", folder / "pass.bc"])
    return Outcome(finished.cost, finished.stderr.count("remark: "))


def run_check(folder: Path) -> Outcome:
    report = check(folder / "check.bc", under=CAPS)
    return Outcome(report.cost, sum(access.proved for access in accesses(report)))


def pairs(size: int) -> list[Pair]:
    growing = (shapes.loops, shapes.accesses, shapes.blocks, shapes.functions, shapes.calls)
    return [
        *(Pair(it.__name__, f"{size:,} to {10 * size:,} {it.__name__}", it(size), it(10 * size)) for it in growing),
        Pair("nest", f"{10 * size:,} loops to a nest 24 deep", shapes.loops(10 * size), shapes.nest(24)),
        Pair("hard-spot", f"{size:,} loops, then with a hard spot", shapes.loops(size), shapes.hard_spot(size, 14)),
    ]


def tabulate(heading: str, proofs: str, tool: Callable[[Path], Outcome], request: Request) -> str:
    @cache
    def best(program: str) -> Outcome:
        outcomes = [tool(prepare(program))]
        while not request.quick and len(outcomes) < ROUNDS and sum(it.cost.seconds for it in outcomes) < ENOUGH_SECONDS:
            outcomes.append(tool(prepare(program)))
        return Outcome(Cost.least([outcome.cost for outcome in outcomes]), outcomes[0].proofs)

    def net(program: str) -> Cost:
        cost, start_up = best(program).cost, best(shapes.loops(2)).cost
        seconds, megabytes = cost.seconds - start_up.seconds, cost.megabytes - start_up.megabytes
        return Cost(max(seconds, FLOOR.seconds), max(megabytes, FLOOR.megabytes))

    def row(pair: Pair) -> list[str]:
        first, second = net(pair.first), net(pair.second)
        return [
            pair.description,
            f"{best(pair.first).proofs:,} to {best(pair.second).proofs:,}",
            f"{first.seconds:.2f} to {second.seconds:.2f}",
            f"{second.seconds / first.seconds:.1f}x",
            f"{first.megabytes:.0f} to {second.megabytes:.0f}",
            f"{second.megabytes / first.megabytes:.1f}x",
        ]

    selected = request.select(pairs(QUICK_SIZE if request.quick else SIZE))
    return table([heading, proofs, "Time (s)", "Ratio", "Memory (MB)", "Ratio"], map(row, selected))


def measure(request: Request) -> str:
    """cost of the pass and of octalias check on programs ten times as large (--list: where their files are)"""
    tables = [
        tabulate("The pass", "Changes", run_pass, request),
        tabulate("`octalias check`", "Accesses proved", run_check, request),
    ]
    if request.listing:
        selected = request.select(pairs(QUICK_SIZE if request.quick else SIZE))
        folders = ([pair.name, prepare(pair.first), prepare(pair.second)] for pair in selected)
        tables.append(table(["Item", "First program", "Second program"], folders, text_columns=3))
    return "\n\n".join(tables)
