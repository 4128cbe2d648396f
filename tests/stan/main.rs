//! Stan programs as targets. The ignored tests need the Stan engine, and `.ci/stan` runs them.

mod bad_input;
mod constants;
mod evidence;
mod experiments;
mod library;
mod priors;
mod sample;
mod support;
