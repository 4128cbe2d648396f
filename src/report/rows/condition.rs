//! Which rows meet the conditions of a `where`.

use super::{Cell, Frame, Row};
use crate::error::Result;
use crate::experiment::Condition;
use crate::output::split_quantity;

pub fn admits(condition: &Condition, cell: &Cell) -> bool {
    match cell {
        Cell::Missing => condition.admits(""),
        Cell::Number(number) => condition.admits_number(*number),
        Cell::Text(text) => {
            condition.admits(text)
                || (condition.column.name == "quantity" && condition.admits(split_quantity(text).0))
        }
    }
}

pub fn matching<'a>(source: &'a Frame, conditions: &[Condition]) -> Result<Vec<&'a Row>> {
    let mut rows: Vec<&Row> = source.rows.iter().collect();
    for condition in conditions {
        let column = source.find(&condition.column)?;
        rows.retain(|row| admits(condition, row.get(column)));
    }
    Ok(rows)
}
