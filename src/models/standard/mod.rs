//! Conjugate families, regressions and hard test densities.
