#!/bin/sh
# Runs bayesbench beside its peers on one thread, and prints the ratios.
# Usage: scripts/side-by-side.sh [OUT [GROUP...]]. With no GROUP, it runs them all.
#   packages        seven tasks, beside R packages
#   evidence-peers  Stan with bridgesampling, and nautilus, on the suite
#   evidence        `auto` on the suite, beside the results of evidence-peers in OUT
#   sampling        `adaptive-hmc` beside Stan and nutpie, on the suite, and on the reference posteriors
#                   of posteriordb if POSTERIORDB names its folder `posterior_database`
#   gradients       the regressions' gradients, beside Stan's `_glm` densities
# Set BAYESBENCH to use a binary that is already built, and PEERS_VENV as for install-peers.sh.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
root=$(dirname "$here")
out=${1:-$root/target/side-by-side}
[ $# -eq 0 ] || shift
[ $# -gt 0 ] || set -- packages sampling gradients evidence-peers evidence
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1
export PATH="${PEERS_VENV:-$root/target/peers-venv}/bin:$PATH" PYTHONPATH="$here/peers:$root/suite/truths"

missing() {
    echo "$1 is not installed: run $here/install-peers.sh" >&2
    exit 2
}

run() {
    set -- run "$1" --out "$out" --jobs 1 --force
    if [ -n "${BAYESBENCH:-}" ]; then
        "$BAYESBENCH" "$@" >&2
    else
        cargo run --release --manifest-path "$root/Cargo.toml" -- "$@" >&2
    fi
}

# Both sides get the engine that the Python peers import.
use_stan() {
    BAYESBENCH_STAN_LIBRARY=$(python3 -c 'import pathlib, stanli
print(next(pathlib.Path(stanli.__file__).parent.glob("_bin/libstanli.*")))') || missing stanli
    export BAYESBENCH_STAN_LIBRARY
}

# Runs the methods of peers/NAME.toml on the suite's targets.
run_on_suite() {
    use_stan
    mkdir -p "$out"
    cp -R "$root/suite/programs" "$root/suite/data" "$out"
    sed -n '/^target = \[/,/^\]/p' "$root/suite/suite.toml" | cat "$here/peers/$1.toml" - >"$out/$1.toml"
    run "$out/$1.toml"
}

command -v Rscript >/dev/null || missing R
for group; do
    case $group in
    packages)
        run "$here/peers/side-by-side.toml"
        Rscript "$here/peers/ratios.R" "$out/side-by-side"
        ;;
    evidence-peers) run_on_suite evidence-peers ;;
    evidence)
        run_on_suite evidence-auto
        Rscript "$here/peers/evidence-ratios.R" "$out/evidence-auto" "$out/evidence-peers"
        ;;
    sampling)
        use_stan
        mkdir -p "$out"
        python3 -m sampling experiment ${POSTERIORDB:+"$POSTERIORDB"} >"$out/sampling.toml"
        # A peer that passes its time limit fails its job, which is no reason to stop.
        run "$out/sampling.toml" || true
        python3 -m sampling ratios "$out/sampling"
        ;;
    gradients)
        python3 -m stan_glm
        cargo bench --manifest-path "$root/Cargo.toml" --bench samplers gradient/
        ;;
    *)
        echo "no group is named $group: see the top of $0" >&2
        exit 2
        ;;
    esac
done
