//! Reversible-jump moves between models of different dimension (Green 1995).
