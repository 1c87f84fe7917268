"""Counts the instructions and the bounds checks that a Rust program executes, on x86-64, without changing the program.

Callgrind tells how often each instruction ran. The disassembly tells which of them are checks: the conditional jumps of
which one way, and only one, is sure to end in a panic about an index.
"""

import hashlib
import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from .agreement import ONE_THREAD
from .ir import Place
from .process import Failure, run
from .sources import locked
from .toolchain import CACHE, LLVM

INDEX_PANIC = re.compile(r"panic_bounds_check|slice_index_fail|slice_\w+_index_\w+_fail|slice_index_order_fail")


@dataclass(frozen=True)
class Executed:
    instructions: int
    """With those of shared libraries."""
    checks: Counter[int]
    """How often the check at each address ran."""


@dataclass(frozen=True)
class Instruction:
    address: int
    mnemonic: str
    target: int | None
    """Of a direct jump or call; or the slot that one through the global offset table reads."""


def disassemble(program: Path) -> list[Instruction]:
    listing = run([f"llvm-objdump-{LLVM}", "--disassemble", "--section=.text", "--no-show-raw-insn", program]).text
    instructions = []
    for address, mnemonic, operands in re.findall(r"^ *([0-9a-f]+):[ \t]+(\w+)(.*)", listing, re.MULTILINE):
        target = re.search(r"(?:^\s+|# )0x([0-9a-f]+) <", operands)
        instructions.append(Instruction(int(address, 16), mnemonic, int(target[1], 16) if target else None))
    return instructions


def index_panics(program: Path) -> set[int]:
    """The addresses of the functions that report a bad index, and of their slots in the global offset table."""
    symbols = run([f"llvm-nm-{LLVM}", "--defined-only", program]).text.splitlines()
    functions = {int(symbol.split()[0], 16) for symbol in symbols if INDEX_PANIC.search(symbol)}
    if not functions:
        raise Failure(f"{program} has no symbol for a panic about an index")
    relocations = run([f"llvm-readelf-{LLVM}", "--relocations", program]).text
    slots = re.findall(r"^([0-9a-f]+) +\w+ R_X86_64_RELATIVE +([0-9a-f]+)", relocations, re.MULTILINE)
    return functions | {int(slot, 16) for slot, function in slots if int(function, 16) in functions}


def find_checks(instructions: list[Instruction], panics: set[int]) -> set[int]:
    """Walks back from the calls of `panics`, through the instructions from which every path leads to one."""
    successors: dict[int, set[int]] = {}
    predecessors: defaultdict[int, list[int]] = defaultdict(list)
    pending = []
    for instruction, following in pairwise(instructions):
        address, mnemonic, target = instruction.address, instruction.mnemonic, instruction.target
        if mnemonic.startswith(("call", "j")) and target in panics:
            pending.append(address)
            continue
        if mnemonic.startswith(("call", "ret", "ud2", "int3")):
            continue
        successors[address] = set() if mnemonic.startswith("jmp") else {following.address}
        if mnemonic.startswith("j") and target is not None:
            successors[address].add(target)
        for successor in successors[address]:
            predecessors[successor].append(address)

    doomed, checks = set(pending), set()
    while pending:
        for address in predecessors[pending.pop()]:
            if not successors[address] <= doomed:
                checks.add(address)
            elif address not in doomed:
                doomed.add(address)
                pending.append(address)
    return checks - doomed


def read_profile(profile: Path, program: Path) -> tuple[int, Counter[int]]:
    """All instructions that ran, and how often each of the program's own did."""
    total, own = 0, Counter[int]()
    inside = False
    lines = iter(profile.read_text(errors="replace").splitlines())
    for line in lines:
        if line.startswith("ob="):
            inside = Path(line.removeprefix("ob=")).name == program.name
        elif line.startswith("calls="):
            # The next line is the cost of the callee, which is also listed under its own name.
            next(lines)
        elif line.startswith("0x"):
            address, count = line.split()
            total += int(count)
            if inside:
                own[int(address, 16)] += int(count)
    if not own:
        raise Failure(f"callgrind saw no instruction of {program}")
    return total, own


def profile_run(program: Path, argument: Path) -> Path:
    """Callgrind's output. It is kept in the cache, by the contents of the program and its input."""
    digest = hashlib.sha256()
    for file in [program, *(sorted(argument.iterdir()) if argument.is_dir() else [argument])]:
        digest.update(file.read_bytes())
    profile = CACHE / "profiles" / f"{program.name}-{digest.hexdigest()[:16]}.callgrind"
    with locked(profile):
        if not profile.exists():
            partial = profile.with_suffix(".partial")
            layout = ["--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--compress-strings=no"]
            callgrind = ["valgrind", "--tool=callgrind", *layout, f"--callgrind-out-file={partial}"]
            run([*callgrind, program, argument], env=ONE_THREAD)
            partial.rename(profile)
    return profile


def count_executed(program: Path, argument: Path) -> Executed:
    total, own = read_profile(profile_run(program, argument), program)
    checks = find_checks(disassemble(program), index_panics(program))
    return Executed(total, Counter({address: own[address] for address in checks if own[address]}))


def locate(program: Path, addresses: Iterable[int]) -> dict[int, Place]:
    """The innermost place of each instruction that lies outside Rust's standard library, or else its function."""
    wanted = [hex(address) for address in addresses]
    if not wanted:
        return {}
    answers = run([f"llvm-symbolizer-{LLVM}", "--output-style=JSON", "--functions=short", "--obj", program, *wanted])
    places = {}
    for answer in json.loads(answers.text):
        frames = [Place(Path(frame["FileName"]), frame["Line"], frame["FunctionName"]) for frame in answer["Symbol"]]
        outside = (frame for frame in frames if not frame.file.is_relative_to("/rustc"))
        places[int(answer["Address"], 16)] = next(outside, frames[-1])
    return places


def text_size(program: Path) -> int:
    sections = run([f"llvm-size-{LLVM}", "-A", program]).text
    [size] = re.findall(r"^\.text +(\d+)", sections, re.MULTILINE)
    return int(size)
