#!/usr/bin/env bash
# Usage: changes.sh CLANG...
# Prints the functions of `each.c` that are changed, on one line, with `+tiles` after one that is tiled.
set -euo pipefail
inputs=$(dirname "$0")
"$1" -O2 -march=haswell -Wno-pass-failed -foptimization-record-file=t.yaml "${@:2}" -S -emit-llvm "$inputs/each.c" -o t.ll
bash "$inputs/remarks.sh" < t.yaml | awk -F: '$2 !~ /Not/ { print $1 (/in tiles/ ? "+tiles" : "") }' | uniq | xargs echo changed:
