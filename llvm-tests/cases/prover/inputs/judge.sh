#!/usr/bin/env bash
# Usage: judge.sh PLUGIN FILE [OPTIONS]. Prints the claims of FILE that the pass does not treat as they are labelled.
set -euo pipefail
plugin=$1 file=$2

kept=$(clang-22 -w -O1 -g -Xclang -disable-llvm-passes -S -emit-llvm "$file" -o - |
  opt-22 -load-pass-plugin="$plugin" -passes="sroa,octalias<${3:-}>" -pass-remarks-missed=octalias -disable-output 2>&1 |
  sed -nE 's/.*:([0-9]+):[0-9]+: check stays.*/\1/p')

grep -nE '^ .*(PROVED|REFUSED)\(' "$file" | while IFS=: read -r line text; do
  if grep -qx "$line" <<<"$kept"; then outcome=REFUSED; else outcome=PROVED; fi
  [[ $text == *$outcome* ]] || echo "$line: $outcome:$text"
done
