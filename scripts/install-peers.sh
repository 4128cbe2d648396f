#!/bin/sh
# Installs, on Debian, what side-by-side.sh compares bayesbench with.
# The Python packages go into PEERS_VENV, which is target/peers-venv by default.
set -eu
venv=${PEERS_VENV:-$(dirname "$0")/../target/peers-venv}
as_root=
[ "$(id -u)" -eq 0 ] || as_root=sudo
$as_root apt-get update
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
    r-base-core r-cran-jsonlite r-cran-bridgesampling r-cran-mcmc r-cran-mcmcpack r-cran-conting \
    r-cran-posterior r-cran-bayesm r-cran-rjags libopenblas0-serial gcc libc6-dev python3-venv
python3 -m venv "$venv"
"$venv/bin/pip" install --quiet 'stanli==0.24.*' 'nautilus-sampler==1.*' 'nutpie==0.16.*' scipy
