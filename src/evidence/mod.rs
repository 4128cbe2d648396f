//! Estimators of a normalising constant, generic over a density.
