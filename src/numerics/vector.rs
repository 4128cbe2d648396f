//! Elementwise functions over slices, written so that the compiler vectorises them.
