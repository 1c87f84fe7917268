#!/usr/bin/env bash
# Usage: remarks.sh [NAMES] < RECORDS
# Turns optimisation records into lines of `function: Name: message`, for the remarks about nests or for those
# whose names match a regular expression.
set -euo pipefail
names=${1:-'OuterLoopVectorised|Loop(Not)?(Jammed|Distributed)|LoopsCollapsed|LoopReordered|AccessUnmerged|ParallelNotVectorised'}
awk -v names="^($names)$" '$1 == "Name:" { name = $2 }
     $1 == "Function:" { where = $2 }
     $2 == "String:" && name ~ names {
       sub(/^ *- String: */, ""); gsub(/\047/, ""); print where ": " name ": " $0
     }' | llvm-cxxfilt --no-params | sed -E 's/^[a-z]+:://'
