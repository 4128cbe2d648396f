//! The rows that tables, plots and claims draw on, and the steps that choose among them.

mod condition;
mod expression;
mod frame;
mod partner;
mod select;
mod sources;

pub use frame::{Cell, Frame, Row, group_by};
pub use select::{check_expressions, select, select_changed, uses_time};
pub use sources::{Sources, summary_cells};
