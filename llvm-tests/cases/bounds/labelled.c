// The programs that the report is compared on.
// RUN: for file in %S/inputs/labelled/*.c; do \
// RUN:   { %octalias check --format json $file || true; } | %S/inputs/expect.py $file || exit 1; done
