#!/usr/bin/env bash
# Usage: check.sh CASE CLANG...
# Builds a case for AVX2, where its CHECK lines must match all the remarks about nests, in order. That build and one for
# SSE2 must then print what a plain build does. The first runs only on a machine that has AVX2.
set -euo pipefail
case=$1 clang=("${@:2}") flags=(-O2 -ffp-contract=off)
"${clang[@]}" "${flags[@]}" -g -march=haswell -foptimization-record-file=t.yaml -foptimization-record-passes=octalias "$case" -o avx2
bash "$(dirname "$0")/remarks.sh" < t.yaml > remarks.txt
FileCheck "$case" --input-file remarks.txt --implicit-check-not='{{: (Outer|Loop|Access)}}'

"${clang[0]}" -O1 -ffp-contract=off "$case" -o plain
./plain > expected.txt
test -s expected.txt
"${clang[@]}" "${flags[@]}" "$case" -o sse2
./sse2 | diff expected.txt - | head >&2
if grep -qw avx2 /proc/cpuinfo; then ./avx2 | diff expected.txt - | head >&2; fi
