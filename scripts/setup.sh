# shellcheck shell=bash
# Shared set-up of the scripts. Source it: it moves to the project's root and defines `need_*`, which install what is
# missing on Debian 12 and elsewhere say what to install.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# The major version of LLVM, from the one place that states it.
llvm=$(<llvm-version)
target=${CARGO_TARGET_DIR:-$PWD/target}

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# need_packages PACKAGE...: installs the Debian packages that are missing.
need_packages() {
  if ! command -v dpkg-query >/dev/null; then
    printf 'note: this is not Debian; going on as if these packages were installed: %s\n' "$*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  # One unreachable source fails the update, though the packages may well come from another.
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >&2 ||
    fail "could not install these packages: ${missing[*]} (Debian 12 has LLVM $llvm in bookworm-security)"
}

# Checks that the Rust toolchain is new enough. Debian's own is not, so this is left to rustup.
need_rust() {
  local wanted found
  wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
  command -v cargo >/dev/null || PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
  found=$(rustc --version 2>/dev/null | cut -d ' ' -f 2) || true
  printf '%s\n' "$wanted" "$found" | sort --check=quiet --version-sort ||
    fail "Rust $wanted is needed (found: ${found:-none}); install rustup, then run: rustup default $wanted"
}

# Everything that `cargo build` and the command itself need.
need_build_tools() {
  need_packages g++ "llvm-$llvm" "llvm-$llvm-dev" "clang-$llvm"
  need_rust
}

# need_python_tools NAME~=VERSION...: puts them on the PATH, in a virtual environment under the build folder.
need_python_tools() {
  local venv=$target/venv requirement
  if [[ ! -x $venv/bin/pip ]]; then
    python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
    python3 -m venv "$venv"
  fi
  for requirement; do
    [[ -x $venv/bin/${requirement%%~=*} ]] || "$venv/bin/pip" install --quiet --disable-pip-version-check "$requirement"
  done
  PATH=$venv/bin:$PATH
}

need_python_linters() {
  need_python_tools 'ruff~=0.14.0' 'mypy~=1.18.0'
}

# Playwright drives the browser that $CHROMIUM names, or else the chromium on the PATH. It downloads none.
need_browser() {
  command -v "${CHROMIUM:-chromium}" >/dev/null || need_packages chromium
  need_python_tools 'playwright~=1.65.0'
}

# Sets $scratch to a new folder that goes away with the script.
make_scratch() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
}
