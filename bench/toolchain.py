"""The compilers, and the ways to build with and without the plugin."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .process import Command, Failure, Finished, run

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("OCTALIAS_BUILD", ROOT / "target/release")).resolve()
CACHE = Path(os.environ.get("OCTALIAS_CACHE", ROOT / "target/bench")).resolve()
PLUGIN = BUILD / "liboctalias.so"
OCTALIAS = BUILD / "octalias"
LLVM = (ROOT / "llvm-version").read_text().strip()
CLANG = f"clang-{LLVM}"
OPT = f"opt-{LLVM}"
HARDENING = ["-fsanitize=array-bounds", "-fsanitize-trap=array-bounds", "-fno-sanitize-merge"]
OPTIONS = os.environ.get("OCTALIAS_OPTIONS", "")
VARIABLES = """\
variables:
  OCTALIAS_BUILD    the folder with the plugin and the command (default: target/release, built first)
  OCTALIAS_CACHE    where third-party sources, builds and profiles are kept (default: target/bench)
  OCTALIAS_OPTIONS  options for every build with the plugin"""


def refuse_warnings(compiler: Finished) -> Finished:
    """A compiler survives a panic of the plugin with a warning, which here is a failure."""
    if warning := re.search("octalias: warning.*", compiler.stderr):
        raise Failure(warning[0])
    return compiler


@dataclass(frozen=True)
class Variant:
    """A way to build. `options` are those of the plugin, or None without it."""

    name: str
    options: str | None

    @property
    def env(self) -> dict[str, str]:
        return {"OCTALIAS_OPTIONS": self.options or "", "RUSTC_BOOTSTRAP": "1"}

    @property
    def rustc_flags(self) -> list[str]:
        return [] if self.options is None else [f"-Zllvm-plugins={PLUGIN}"]

    @property
    def clang_flags(self) -> list[str]:
        return [] if self.options is None else [f"-fpass-plugin={PLUGIN}"]

    def compile(
        self,
        command: Command,
        cwd: Path | None = None,
        env: dict[str, str] | None = None,
        allowed: Sequence[int] = (0,),
    ) -> Finished:
        return refuse_warnings(run(command, cwd=cwd, env={**self.env, **(env or {})}, allowed=allowed))

    def clang(self, *arguments: str | Path, cwd: Path | None = None) -> Finished:
        return self.compile([CLANG, *self.clang_flags, *arguments], cwd)


PLAIN = Variant("plain", None)
OPTIMISED = Variant("octalias", OPTIONS)
VERIFIED = Variant("verify", f"{OPTIONS} verify".strip())


def require_build() -> None:
    for file in (PLUGIN, OCTALIAS):
        if not file.exists():
            raise Failure(f"{file} is missing; run `cargo build --release` or set OCTALIAS_BUILD")


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    clang = run([CLANG, "-dumpversion"]).text.strip()
    gcc = run(["gcc", "-dumpfullversion"]).text.strip()
    rust = run(["rustc", "--version"]).text.split()[1]
    processor = model[1] if model else os.uname().machine
    return f"Machine: {processor}, {os.cpu_count()} cores. Compilers: clang {clang}, GCC {gcc}, Rust {rust}."
