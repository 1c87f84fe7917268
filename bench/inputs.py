"""Real input for the drivers. Each function takes a scratch folder, and gives a file or a folder of files."""

import lzma
from pathlib import Path

from .process import Failure, run
from .sources import fetch, sample_data

SOUND_THEME = Path("/usr/share/sounds/freedesktop/stereo")
SOX = ["sox", "-R", "--no-dither"]
"""Writes the same bytes in every run."""


def photographs(_scratch: Path) -> Path:
    """The JPEG files that come with jpeg-decoder."""
    return fetch("jpeg-decoder") / "benches"


def pixels(scratch: Path) -> Path:
    """One of the photographs as a PPM file."""
    file = scratch / "tower.ppm"
    run(["djpeg", "-outfile", file, photographs(scratch) / "tower.jpg"])
    return file


def vorbis_sounds(_scratch: Path) -> Path:
    """The speech, bells and noises of the freedesktop.org sound theme."""
    if not SOUND_THEME.is_dir():
        raise Failure(f"{SOUND_THEME} is missing; install sound-theme-freedesktop")
    return SOUND_THEME


def flac_sounds(scratch: Path) -> Path:
    folder = scratch / "flac"
    folder.mkdir(exist_ok=True)
    for sound in vorbis_sounds(scratch).iterdir():
        run([*SOX, "--type=vorbis", sound, "--bits=16", folder / f"{sound.stem}.flac"])
    return folder


def raw_sound(scratch: Path) -> Path:
    """All the sounds in a row, as one channel of little-endian 16-bit samples."""
    file = scratch / "sound.raw"
    output = ["--type=s16", "--endian=little", "--channels=1", "-"]
    sounds = sorted(vorbis_sounds(scratch).iterdir())
    file.write_bytes(b"".join(run([*SOX, "--type=vorbis", sound, *output]).stdout for sound in sounds))
    return file


def xz_file(scratch: Path) -> Path:
    file = scratch / "sample.xz"
    file.write_bytes(lzma.compress(sample_data(scratch).read_bytes()))
    return file
