//! Draws of anybody's sampler, from files.
