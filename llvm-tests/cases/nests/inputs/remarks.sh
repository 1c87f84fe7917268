#!/usr/bin/env bash
# Usage: remarks.sh < RECORDS
# Turns optimisation records into lines of `function: Name: message`, for the remarks about nests.
set -euo pipefail
awk '$1 == "Name:" { name = $2 }
     $1 == "Function:" { where = $2 }
     $2 == "String:" && name ~ /^(OuterLoopVectorised|Loop(Not)?(Jammed|Distributed)|LoopsCollapsed|LoopReordered|AccessUnmerged|ParallelNotVectorised)$/ {
       sub(/^ *- String: */, ""); gsub(/\047/, ""); print where ": " name ": " $0
     }' | llvm-cxxfilt --no-params | sed -E 's/^[a-z]+:://'
