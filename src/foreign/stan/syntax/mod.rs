//! Just enough of Stan's grammar to keep a program's constants and to read its prior. The engine's
//! compiler has accepted a program before it is parsed here, so nothing here checks one.

mod expression;
mod statement;
mod token;
mod tree;

pub use statement::parse;
pub use token::tokenise;
pub use tree::{
    Declaration, Edit, Expression, Form, Function, Index, Program, Span, Statement, StatementKind, Tilde,
};
