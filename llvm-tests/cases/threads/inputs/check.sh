#!/usr/bin/env bash
# Usage: check.sh CASE CLANG...
# Builds a case with every parallel loop threaded. Its CHECK lines must match all the loops that are, in order, and the
# reasons given for others. On 1, 2 and 7 threads it must then print what a plain build does.
set -euo pipefail
case=$1 clang=("${@:2}") flags=(-O2 -ffp-contract=off -g -lm)
OCTALIAS_OPTIONS=threads=always "${clang[@]}" "$case" "${flags[@]}" -fverify-intermediate-code -l:libomp.so.5 \
  -foptimization-record-file=t.yaml -foptimization-record-passes=octalias -o threaded
bash "$(dirname "$0")/../../nests/inputs/remarks.sh" 'Loop(Not)?Threaded' < t.yaml > remarks.txt
FileCheck "$case" --input-file remarks.txt --implicit-check-not=': LoopThreaded'

"${clang[0]}" "$case" "${flags[@]}" -o plain
./plain > expected.txt
test -s expected.txt
for threads in 1 2 7; do
  OMP_NUM_THREADS=$threads OMP_WAIT_POLICY=passive ./threaded | diff expected.txt - | head >&2
done
