//! Runs the transformed parameters and the model block once, on the data, with the parameters left
//! unknown. The graph then says which element has which density, whatever loops and slices gave it.

mod blocks;
mod built_in;
mod densities;
mod expressions;
mod statements;
mod tracer;
mod value;

pub use blocks::trace;
use expressions::REJECTIONS;
use statements::Flow;
