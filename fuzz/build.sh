#!/usr/bin/env bash
# Builds the fuzz targets into $OUT, as OSS-Fuzz expects: each with its seeds, dictionary and options.
# SANITIZER is address (the default), none, or coverage if RUSTFLAGS instruments for that. It builds in $WORK.
set -euo pipefail
mkdir -p "${OUT:?name the folder for the targets}"
out=$(realpath "$OUT")
work=$(realpath -m "${WORK:-$(dirname "$0")/../target/fuzz}")
cd "$(dirname "$0")"

# No input has to match a magic number, and tracing the comparisons over every byte is slow.
flags="${RUSTFLAGS:-} --cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-simplifycfg-branch-fold-threshold=0"
for option in level=4 inline-8bit-counters pc-table stack-depth; do flags+=" -Cllvm-args=-sanitizer-coverage-$option"; done
[[ ${SANITIZER:-} =~ ^(none|coverage)$ ]] || flags+=" -Zsanitizer=${SANITIZER:-address}"
export CARGO_PROFILE_RELEASE_DEBUG_ASSERTIONS=true CARGO_PROFILE_RELEASE_OVERFLOW_CHECKS=true
export CARGO_PROFILE_RELEASE_DEBUG=${CARGO_PROFILE_RELEASE_DEBUG:-line-tables-only}
# The sanitizer's flag is unstable, though stable compilers ship its runtime. Naming the target keeps the
# flags away from build scripts.
host=$(rustc --print host-tuple)
RUSTC_BOOTSTRAP=1 RUSTFLAGS=$flags cargo build --release --bins --target "$host" --target-dir "$work"

for source in targets/*.rs; do
    name=$(basename "$source" .rs)
    install "$work/$host/release/$name" "$out/$name"
    cp choices.dict "$out/$name.dict"
    options=targets/$name.options
    [ -e "$options" ] || options=libfuzzer.options
    cp "$options" "$out/$name.options"

    # The seeds are kept as lines of hex, so that thousands of them are one file.
    seeds=$work/seeds/$name
    rm -rf "$seeds" "$out/${name}_seed_corpus.zip"
    mkdir -p "$seeds"
    sed 's/../\\x&/g' "seeds/$name.hex" | cat -n | while read -r number bytes; do printf %b "$bytes" >"$seeds/$number"; done
    zip --quiet --junk-paths --recurse-paths "$out/${name}_seed_corpus.zip" "$seeds"
done
