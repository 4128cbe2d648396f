//! Models whose dimension is unknown.
