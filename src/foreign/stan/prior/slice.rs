//! Cuts a program down to some of its statements and what they need, so that the engine can evaluate
//! a part of the target on its own.

use std::collections::HashSet;

use crate::foreign::stan::ffi::{Model, Outcome};
use crate::foreign::stan::script::Script;
use crate::foreign::stan::syntax::{Edit, Span, Statement, StatementKind, tokenise};

#[derive(Clone)]
pub struct Slice {
    /// The words of all that is kept.
    pub names: HashSet<String>,
    pub kept: Vec<Span>,
    edits: Vec<Edit>,
}

impl Slice {
    /// Keeps `statements` and the variables `names`, after the edits that strike out densities.
    pub fn new(
        script: &Script,
        statements: &HashSet<Span>,
        mut names: HashSet<String>,
        mut edits: Vec<Edit>,
    ) -> Self {
        let program = &script.program;
        let mut left: Vec<&Statement> = Vec::new();
        let blocks = [&program.parameters, &program.transformed_parameters, &program.model];
        for outer in blocks.iter().flat_map(|block| &block.statements) {
            outer.walk(&mut |statement| left.push(statement));
        }
        let holds = |outer: &Span, inner: &Span| outer.start <= inner.start && inner.end <= outer.end;
        let mut kept: Vec<Span> = Vec::new();
        loop {
            let is_needed = |statement: &mut &Statement| match &statement.kind {
                _ if statements.iter().any(|wanted| holds(wanted, &statement.span)) => true,
                StatementKind::Declare(all) => all.iter().any(|declared| names.contains(&declared.name)),
                StatementKind::Assign(target, _) => {
                    program.words(&target.span).next().is_some_and(|name| names.contains(name))
                }
                StatementKind::Break | StatementKind::Continue => !kept.is_empty(),
                _ => kept.iter().any(|inner| holds(&statement.span, inner)),
            };
            let needed: Vec<&Statement> = left.extract_if(.., is_needed).collect();
            if needed.is_empty() {
                break;
            }
            for statement in needed {
                let own = match &statement.kind {
                    StatementKind::For(.., body)
                    | StatementKind::While(_, body)
                    | StatementKind::If(_, body, _) => statement.span.start..body.span.start,
                    StatementKind::Block(_) => 0..0,
                    _ => statement.span.clone(),
                };
                names.extend(tokenise(&program.write(&own, &edits)).into_iter().map(|token| token.text));
                kept.push(statement.span.clone());
            }
        }
        let blank =
            |statement: &Statement| if holds(&program.parameters.span, &statement.span) { "" } else { ";" };
        edits.splice(..0, left.iter().map(|statement| (statement.span.clone(), blank(statement).to_owned())));
        Self { names, kept, edits }
    }

    pub fn model(&self, script: &Script) -> Outcome<Model> {
        script.variation(&script.program.model.span, &self.edits, "")
    }
}
