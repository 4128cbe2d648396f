#!/bin/sh
# Installs, on Debian, the R packages that side-by-side.sh compares bayesbench with.
set -eu
as_root=
[ "$(id -u)" -eq 0 ] || as_root=sudo
$as_root apt-get update
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
    r-base-core r-cran-jsonlite r-cran-bridgesampling r-cran-mcmc r-cran-mcmcpack r-cran-conting \
    r-cran-posterior r-cran-bayesm r-cran-rjags
