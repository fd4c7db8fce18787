# shellcheck shell=bash
# Helpers for the scripts here and for .ci/run. Sourcing this moves to the repository's root.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export TARGET_DIR

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the given Debian packages that are missing.
need_packages() {
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Usage: unpack_packages FOLDER PACKAGE...   Unpacks Debian packages there, once, and installs nothing.
unpack_packages() {
    [ ! -e "$1/unpacked" ] || return 0
    mkdir -p "$1"
    as_root apt-get update -qq
    (cd "$1" && apt-get download -qq "${@:2}" 2>/dev/null && for deb in *.deb; do dpkg-deb -x "$deb" .; done && touch unpacked)
}

# Makes `cross` build for the target $1, whose standard library has the crates $2. Its results go to
# CROSS_DIR.
# shellcheck disable=SC2034
use_cargo_for() {
    CROSS_CARGO=(cargo) CROSS_TARGET=$1 CROSS_DIR=$TARGET_DIR/cross/$1
    unset RUSTC RUSTDOC RUSTC_BOOTSTRAP
    [ ! -d "$(rustc --print target-libdir --target "$1")" ] || return 0
    # Debian's compiler comes with the standard library's source, which it can build for any target.
    need_packages rustc-web cargo-web rust-web-src
    export RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc RUSTC_BOOTSTRAP=1
    # Nothing here prints a backtrace, and the crates for that are a quarter of the build.
    CROSS_CARGO=(/usr/bin/cargo "-Zbuild-std=$2" -Zbuild-std-features=panic-unwind)
}

# Usage: cross CARGO-COMMAND ARGUMENTS...
cross() {
    "${CROSS_CARGO[@]}" "$1" --locked --target "$CROSS_TARGET" --target-dir "$TARGET_DIR/cross" "${@:2}"
}

# Reads the JSON messages of `cargo test --no-run`, and prints the path of the named test binary.
test_binary() {
    sed -n 's/.*"executable":"\([^"]*\/deps\/'"$1"'-[^"]*\)".*/\1/p' | tail -n 1
}

# Runs a command; fails unless it succeeds and prints the given text.
expect_output() {
    local text=$1 output
    shift
    if output=$("$@" 2>&1) && [[ $output == *"$text"* ]]; then
        echo "ok: $text"
    else
        printf 'expected "%s" from: %s\n%s\n' "$text" "$*" "$output" >&2
        return 1
    fi
}
