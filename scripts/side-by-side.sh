#!/bin/sh
# Runs bayesbench beside the R peers on one thread, and prints the seven ratios.
# Usage: scripts/side-by-side.sh [OUT]. Set BAYESBENCH to use a binary that is already built.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
out=${1:-$here/../target/side-by-side}
if ! command -v Rscript >/dev/null; then
    echo "R is not installed: run $here/install-peers.sh" >&2
    exit 2
fi
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
set -- run "$here/peers/side-by-side.toml" --out "$out" --jobs 1 --force
if [ -n "${BAYESBENCH:-}" ]; then
    "$BAYESBENCH" "$@" >&2
else
    cargo run --release --manifest-path "$here/../Cargo.toml" -- "$@" >&2
fi
Rscript "$here/peers/ratios.R" "$out/side-by-side"
