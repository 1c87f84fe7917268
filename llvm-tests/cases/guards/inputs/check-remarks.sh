#!/usr/bin/env bash
# Usage: check-remarks.sh CASE
# Turns the optimisation records in the current folder into lines of `function: message`, for changes that copy or count.
# The case's CHECK lines say which there must be, and its MISS lines which there must not.
set -euo pipefail
awk '$1 == "Name:" { name = $2 }
     $1 == "Function:" { where = $2 }
     $2 == "String:" && name ~ /^(Guarded|ChecksMerged|StoresSunk|LoopCounted|LoopUnwrapped)$/ {
       sub(/^ *- String: */, ""); gsub(/\047/, ""); print where ": " $0
     }' ./*.yaml | llvm-cxxfilt --no-params | sed -E 's/^[a-z]+:://' > remarks.txt
FileCheck "$1" --input-file remarks.txt
FileCheck "$1" --input-file remarks.txt --check-prefix=MISS
