"""Third-party sources. `drivers/Cargo.toml` pins them, Cargo fetches them, and the cache keeps a copy."""

import fcntl
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import tomllib

from .process import run
from .toolchain import CACHE, ROOT

DRIVERS = ROOT / "bench/drivers"
MANIFEST = DRIVERS / "Cargo.toml"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps other runs that share the cache out of one of its folders."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_name(f"{folder.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def pinned_version(crate: str) -> str:
    requirement: str = tomllib.loads(MANIFEST.read_text())["dependencies"][crate]["version"]
    return requirement.removeprefix("=")


def fetch(crate: str) -> Path:
    """The folder with a crate's files."""
    version = pinned_version(crate)
    folder = CACHE / "sources" / f"{crate}-{version}"
    with locked(folder):
        if not folder.exists():
            metadata = run(["cargo", "metadata", "--locked", "--all-features", "--format-version=1"], cwd=DRIVERS)
            [manifest] = (
                package["manifest_path"]
                for package in json.loads(metadata.text)["packages"]
                if (package["name"], package["version"].partition("+")[0]) == (crate, version)
            )
            partial = folder.with_name(f"{folder.name}.partial")
            shutil.copytree(Path(manifest).parent, partial, dirs_exist_ok=True)
            partial.rename(folder)
    return folder


def sample_data(folder: Path) -> Path:
    """A file for the drivers to work on: the text, binary and repetitive samples that come with bzip2."""
    bzip2 = fetch("bzip2-sys") / "bzip2-1.0.8"
    sample = folder / "sample"
    parts = ("manual.html", "sample1.ref", "sample2.ref", "sample3.ref", "sample1.bz2")
    sample.write_bytes(b"".join((bzip2 / part).read_bytes() for part in parts))
    return sample
