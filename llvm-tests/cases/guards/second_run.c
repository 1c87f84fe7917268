// Neither copy of a region is guarded again.
// RUN: for case in cost.c fields.c joined.c rings.c sunk.c vector.cpp; do \
// RUN:   %plain-clang -O2 -fno-vectorize -fno-slp-vectorize -fno-unroll-loops -S -emit-llvm %S/$case -o - | \
// RUN:     %opt -passes=octalias -pass-remarks=octalias -S -o $case.once.ll 2> $case.remarks && \
// RUN:   grep -Eq 'fast copy|wraps around' $case.remarks && \
// RUN:   diff <(opt -S < $case.once.ll) <(%opt -passes=octalias -S < $case.once.ll) || exit 1; \
// RUN: done
