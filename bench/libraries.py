"""The C libraries, and how to build them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .process import in_parallel, run
from .sources import DRIVERS, fetch, locked
from .toolchain import CACHE, CLANG, PLAIN, Variant


@dataclass(frozen=True)
class Library:
    name: str
    crate: str
    subfolder: str
    stems: str
    defines: tuple[str, ...] = ()

    @property
    def folder(self) -> Path:
        return fetch(self.crate) / self.subfolder

    @property
    def files(self) -> list[str]:
        return [f"{stem}.c" for stem in self.stems.split()]

    def compile(self, variant: Variant, flags: Sequence[str], scratch: Path) -> list[Path]:
        """One output for each file: an object, or IR under `-emit-llvm`. Plain builds are kept in the cache."""
        folder = self.folder
        key = hashlib.sha256(repr((self, folder, flags, run([CLANG, "--version"]).text)).encode()).hexdigest()[:16]
        outputs = (CACHE / "plain" if variant == PLAIN else scratch / variant.name) / f"{self.name}-{key}"

        def compile_file(file: str) -> Path:
            output = (outputs / file).with_suffix(".ll" if "-emit-llvm" in flags else ".o")
            if not output.exists():
                variant.clang(*self.defines, *flags, file, "-o", output, cwd=folder)
            return output

        with locked(outputs):
            outputs.mkdir(exist_ok=True)
            return in_parallel(compile_file, self.files)

    def link_driver(self, objects: Sequence[Path], program: Path) -> Path:
        PLAIN.clang("-O2", "-I", self.folder, DRIVERS / f"{self.name}.c", *objects, "-o", program)
        return program


ZLIB = Library(
    "zlib",
    "libz-sys",
    "src/zlib",
    "adler32 compress crc32 deflate gzclose gzlib gzread gzwrite infback inffast inflate inftrees trees uncompr zutil",
    ("-DHAVE_UNISTD_H",),
)
BZIP2 = Library(
    "bzip2",
    "bzip2-sys",
    "bzip2-1.0.8",
    "blocksort bzlib compress crctable decompress huffman randtable",
    ("-DBZ_NO_STDIO",),
)
SQLITE = Library("sqlite", "libsqlite3-sys", "sqlite3", "sqlite3")
LZ4 = Library("lz4", "lz4-sys", "liblz4/lib", "lz4 lz4file lz4frame lz4hc xxhash")
LIBDEFLATE = Library(
    "libdeflate",
    "libdeflate-sys",
    "libdeflate/lib",
    "adler32 crc32 deflate_compress deflate_decompress gzip_compress gzip_decompress utils x86/cpu_features"
    " zlib_compress zlib_decompress",
)
EXPAT = Library(
    "expat", "expat-sys", "expat/lib", "xmlparse xmlrole xmltok", ("-DHAVE_MEMMOVE", "-DXML_DTD", "-DXML_NS")
)
BROTLI = Library(
    "brotli",
    "brotli-sys",
    "brotli",
    "common/dictionary dec/bit_reader dec/decode dec/huffman dec/state",
    ("-Iinclude",),
)
LUA = Library(
    "lua",
    "lua-src",
    "lua-5.4.9",
    "lapi lauxlib lbaselib lcode lcorolib lctype ldblib ldebug ldo ldump lfunc lgc linit liolib llex lmathlib lmem loadlib"
    " lobject lopcodes loslib lparser lstate lstring lstrlib ltable ltablib ltm lundump lutf8lib lvm lzio",
)
