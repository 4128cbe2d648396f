//! Rewrites each `y ~ d(a)` as `target += d_lpdf(y | a)`, which keeps the constants that `~` drops.

use super::stanli::Engine;
use super::syntax::{Edit, Expression, Form, Program, Statement, StatementKind, Tilde};

/// Stan's families whose variate is an integer.
const DISCRETE: &str = "bernoulli bernoulli_logit bernoulli_logit_glm beta_binomial beta_neg_binomial binomial \
    binomial_logit binomial_logit_glm categorical categorical_logit categorical_logit_glm dirichlet_multinomial \
    discrete_range hypergeometric multinomial multinomial_logit neg_binomial neg_binomial_2 neg_binomial_2_log \
    neg_binomial_2_log_glm ordered_logistic ordered_logistic_glm ordered_probit poisson poisson_log \
    poisson_log_glm yule_simon";

/// The function that is the log density of a family.
pub fn density_name(program: &Program, family: &str) -> String {
    let mass = format!("{family}_lpmf");
    let is_discrete = DISCRETE.split_whitespace().any(|known| known == family)
        || program.functions.iter().any(|function| function.name == mass);
    if is_discrete { mass } else { format!("{family}_lpdf") }
}

/// An edit for each `~` statement. [`Program::write`] sees to `_lupdf`.
pub fn keep_constants(program: &Program, engine: &Engine) -> Vec<Edit> {
    let bodies = program.functions.iter().map(|function| &function.body);
    let mut edits = Vec::new();
    for outer in bodies.chain(&program.model.statements) {
        outer.walk(&mut |statement| {
            if let StatementKind::Tilde(tilde) = &statement.kind {
                edits.push((statement.span.clone(), Rewriter { program, engine, statement, tilde }.text()));
            }
        });
    }
    edits
}

struct Rewriter<'a> {
    program: &'a Program,
    engine: &'a Engine,
    statement: &'a Statement,
    tilde: &'a Tilde,
}

impl Rewriter<'_> {
    fn text(&self) -> String {
        let Tilde { variate, arguments, lower, upper, family } = self.tilde;
        let arguments: Vec<String> = arguments.iter().map(|argument| self.written(argument)).collect();
        // A user may define both a mass and a density under one name.
        let mut name = density_name(self.program, family);
        let twin = format!("{family}_lpdf");
        if name != twin
            && self.program.functions.iter().any(|function| function.name == twin)
            && !self.compiles(format!("target += {};", call(&name, &self.written(variate), &arguments)))
        {
            name = twin;
        }
        let increment = format!("target += {};", call(&name, &self.written(variate), &arguments));
        if lower.is_none() && upper.is_none() {
            return increment;
        }
        format!("{{ {increment} {} }}", self.truncation(name.ends_with("_lpmf"), arguments))
    }

    /// Zero density outside the limits, and for each element, division by the probability within them.
    fn truncation(&self, is_discrete: bool, mut arguments: Vec<String>) -> String {
        let Tilde { variate, lower, upper, family, .. } = self.tilde;
        let [lower, upper] =
            [lower, upper].map(|limit| limit.as_ref().map(|limit| format!("({})", self.written(limit))));
        let (y, is_scalar) = (self.written(variate), self.is_scalar(variate));
        let mut text = String::new();
        for (extreme, sign, limit) in [("min", "<", &lower), ("max", ">", &upper)] {
            let extreme = if is_scalar { "" } else { extreme };
            let check = |limit| format!("if ({extreme}({y}) {sign} {limit}) target += negative_infinity(); ");
            text.extend(limit.as_ref().map(check));
        }
        let mut count = if is_scalar { "1".to_owned() } else { format!("num_elements({y})") };
        let mut is_elementwise = false;
        for (position, (written, argument)) in arguments.iter_mut().zip(&self.tilde.arguments).enumerate() {
            if self.is_scalar(argument) {
                continue;
            }
            (is_elementwise, count) = (true, format!("num_elements({written})"));
            // Computed once, unless it may be of integers, as a binomial's trials are.
            if !(matches!(argument.form, Form::Name(_)) || (family.contains("binomial") && position == 0)) {
                text += &format!("vector[{count}] truncated_{position}_ = to_vector({written}); ");
                *written = format!("truncated_{position}_");
            }
            *written = format!("({written})[truncated_i_]");
        }
        let tail = |suffix: &str, at: &str| call(&format!("{family}_{suffix}"), at, &arguments);
        let below = lower.map(|limit| if is_discrete { format!("{limit} - 1") } else { limit });
        let inside = match (below, upper) {
            (Some(below), Some(top)) => {
                format!("log_diff_exp({}, {})", tail("lcdf", &top), tail("lcdf", &below))
            }
            (Some(below), None) => tail("lccdf", &below),
            (None, top) => tail("lcdf", &top.unwrap_or_default()),
        };
        if is_elementwise {
            text + &format!("for (truncated_i_ in 1:{count}) target += -{inside};")
        } else {
            text + &format!("target += -{count} * {inside};")
        }
    }

    /// Stan's compiler knows the types, so it is asked.
    fn is_scalar(&self, expression: &Expression) -> bool {
        matches!(expression.form, Form::Integer(_) | Form::Real(_))
            || self.compiles(format!("{{ real truncated_ = {}; }}", self.written(expression)))
    }

    fn compiles(&self, replacement: String) -> bool {
        let text = self.program.write(&self.program.whole(), &[(self.statement.span.clone(), replacement)]);
        self.engine.compile(&text, "", &[]).is_ok()
    }

    fn written(&self, expression: &Expression) -> String {
        self.program.write(&expression.span, &[]).trim().to_owned()
    }
}

/// `name(variate | arguments)`.
pub fn call(name: &str, variate: &str, arguments: &[String]) -> String {
    format!("{name}({variate} | {})", arguments.join(", "))
}
