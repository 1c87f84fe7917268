"""The Rust crates, and how to build them."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import inputs
from .process import Finished
from .sources import DRIVERS, pinned_version, sample_data
from .toolchain import Variant


@dataclass(frozen=True)
class Crate:
    """The name is also that of its driver, and of the feature that the driver needs."""

    name: str
    make_input: Callable[[Path], Path]
    """Gives the driver's argument, and may write to the scratch folder that it is passed."""


MINIZ_OXIDE = Crate("miniz_oxide", sample_data)
JPEG_DECODER = Crate("jpeg-decoder", inputs.photographs)
PNG = Crate("png", inputs.pixels)
STRSIM = Crate("strsim", sample_data)
CRATES = [MINIZ_OXIDE, JPEG_DECODER, PNG, STRSIM]


def cargo_build(variant: Variant, target: Path, arguments: Sequence[str], flags: Sequence[str] = ()) -> Finished:
    """A release build in the drivers' package. `flags` go to rustc, for every crate."""
    command = ["cargo", "build", "--release", "--locked", "--message-format=json-render-diagnostics", *arguments]
    env = {
        "CARGO_TARGET_DIR": str(target),
        "CARGO_ENCODED_RUSTFLAGS": "\x1f".join([*variant.rustc_flags, *flags]),
        "CARGO_INCREMENTAL": "0",
        "RUSTC_WRAPPER": "",
    }
    return variant.compile(command, DRIVERS, env)


def emitted_ir(crate: Crate, build: Finished) -> Path:
    """The crate's IR from a build under `--emit=llvm-ir`, which may hold other versions of the crate too."""
    [library] = (
        Path(message["filenames"][0])
        for message in map(json.loads, build.text.splitlines())
        if message["reason"] == "compiler-artifact"
        and message["package_id"].endswith(f"#{crate.name}@{pinned_version(crate.name)}")
    )
    return library.with_name(f"{library.stem.removeprefix('lib')}.ll")
