#!/usr/bin/env bash
# Usage: panic-at-each-step.sh FILE.ll PASS STRIDE OPT...
# Makes the pass panic at every STRIDEth step in turn, and checks that the file's first function is then as it was.
set -euo pipefail
file=$1 pass=$2 stride=$3 opt=("${@:4}")

# The first function, without comments and the numbers of metadata, neither of which has a meaning.
body() { sed -En '/^define/,/^}/{s/ *;.*//; s/([!#])[0-9]+/\1/g; p; /^}/q}' "$1"; }

"${opt[@]}" -passes=verify -S "$file" -o "$file.before"
for ((step = 0; ; step += stride)); do
  sed -E "s/^attributes #0 = \\{/& \"octalias-inject-panic\"=\"$step\"/" "$file" |
    "${opt[@]}" -passes="$pass,verify" -S -o "$file.after" 2>"$file.errors"
  grep -q 'injected panic' "$file.errors" || break
  diff <(body "$file.before") <(body "$file.after") >&2
  # No copy is left, and the addresses of blocks still name the function's own.
  diff <(grep -c 'blockaddress(@[a-z_]*, ' "$file.before") <(grep -c 'blockaddress(@[a-z_]*, ' "$file.after") >&2
  if grep 'octalias\.snapshot\|^define.*\.piece' "$file.after" >&2; then exit 1; fi
done
echo "undone after each of $step steps"
