//! The family `log-linear`.

use super::THESIS;
use crate::catalog::{About, Family, Param, Settings};
use crate::data::read_counts;
use crate::error::{Error, Result};
use crate::models::Truth;
use crate::models::loglinear::{LogLinear, Model, PARAMETER_RANGE, Prior, Table, Variables};
use crate::numerics::special::ln_gamma;

const REPORTS: [(&str, Variables); 6] = [
    ("corner-point", Variables::CornerPoint),
    ("sum-to-zero", Variables::SumToZero),
    ("orthonormal", Variables::Orthonormal),
    ("cells", Variables::Cells),
    ("margins", Variables::Margins),
    ("logits", Variables::Logits),
];

pub static LOG_LINEAR: Family = Family::new(
    About::new("log-linear", "A hierarchical log-linear model of a contingency table: its prior, or its posterior.")
        .details(
            "The density is over corner-point parameters. It is prod p(i)^n(i) times the prior: prod \
             p(i)^alpha(i) for `dirichlet:ALPHA` and `perks`, the root determinant of the unit information for \
             `jeffreys`, or a normalised normal for `log-normal[:K]`. `log_evidence` includes the multinomial \
             coefficient. Constants are known for decomposable models under a Dirichlet prior, by quadrature \
             for models that lack few parameters of a decomposable one, and under Jeffreys' prior where it is \
             a product of Dirichlets. Such products also have exact draws and known means, and their `logits` \
             known densities. Empty cells are sampling zeros; structural zeros are not supported. The limits \
             are 1,048,576 cells and, for anything but a closed form, 2,048 parameters.",
        )
        .citation(THESIS)
        .params(&[
            Param::text("model", "Generators, as in `AB+BC` or `Class:Sex + Sex:Survived`; saturated by default.")
                .optional(),
            Param::text("prior", "`dirichlet:ALPHA` (or one for each cell, with commas), `perks`, `jeffreys` or `log-normal[:K]`.")
                .default("perks"),
            Param::positive("alpha", "With `prior = \"dirichlet\"`, its alpha as a number that plots can use.")
                .range(PARAMETER_RANGE.0, PARAMETER_RANGE.1)
                .optional(),
            Param::file("data", "The table.").optional(),
            Param::text("count", "The column of `data` that holds the counts, or `none` or `crosstab`.").optional(),
            Param::text("levels", "In place of `data`, the levels of factors A, B, ..., as in `2x3x2`.").optional(),
            Param::reals("counts", "With `levels`, each cell's count, the first factor varying fastest.")
                .range(0.0, 1e12)
                .optional(),
            Param::real("sample_size", "Scales the counts to this total. Without any, the cells share it equally.")
                .range(0.0, 1e12)
                .optional(),
            Param::real("other_cells", "With `sample_size`, the count in every cell but the last, which takes the rest.")
                .range(0.0, 1e12)
                .optional(),
            Param::choice(
                "parameters",
                "What draws show: parameters in a coding, probabilities, or conditional logits.",
                &["corner-point", "sum-to-zero", "orthonormal", "cells", "margins", "logits"],
            )
            .default("corner-point"),
            Param::text("order", "A perfect numbering of the factors, as in `A,B,C`, for `logits` and `block-independence`.")
                .optional(),
            Param::choice(
                "coefficient",
                "The likelihood's constant: n!/prod n(i)!, or Gamma(n)/prod Gamma(n(i)) as in the thesis's chapter 7.",
                &["multinomial", "gamma"],
            )
            .default("multinomial"),
        ]),
    build,
);

/// Blames `key` for a fault in its value.
fn at<T>(key: &str, result: Result<T>) -> Result<T> {
    result.map_err(|error| Error::setting(key, error))
}

fn build(settings: &Settings) -> Result<Box<dyn Truth>> {
    let table = scaled(table(settings)?, settings)?;
    let model = match settings.has("model") {
        true => at("model", table.parse_model(settings.text("model")))?,
        false => Model::new([table.shape.all()], 0),
    };
    let prior = match (settings.text("prior"), settings.has("alpha")) {
        ("dirichlet", true) => Prior::Dirichlet(vec![settings.real("alpha")]),
        (_, true) => return Err(Error::setting("alpha", "it goes with `prior = \"dirichlet\"`")),
        (text, false) => at("prior", text.parse())?,
    };
    at("prior", prior.check(table.counts.len()))?;
    let mut target = LogLinear::new(table, model, prior);
    let report = REPORTS.iter().find(|(name, _)| *name == settings.text("parameters"));
    target.variables = report.map_or(Variables::CornerPoint, |(_, variables)| *variables);
    if target.variables == Variables::Logits {
        at("parameters", target.families())?;
    }
    if settings.has("order") {
        target.order = Some(at("order", target.table.parse_factors(settings.text("order"), &[',']))?);
        at("order", target.families())?;
    }
    if settings.text("coefficient") == "gamma" {
        let table = &target.table;
        if table.counts.contains(&0.0) {
            return Err(Error::setting("coefficient", "`gamma` needs a count in every cell"));
        }
        target.log_coefficient =
            ln_gamma(table.total()) - table.counts.iter().map(|&n| ln_gamma(n)).sum::<f64>();
    }
    Ok(Box::new(target))
}

fn table(settings: &Settings) -> Result<Table> {
    let refuse =
        |key: &str, why: &str| if settings.has(key) { Err(Error::setting(key, why)) } else { Ok(()) };
    if settings.has("data") {
        refuse("levels", "give `levels` or `data`, not both")?;
        refuse("counts", "it goes with `levels`, not with `data`")?;
        let column = settings.has("count").then(|| settings.text("count"));
        let table = at("data", read_counts(settings.file("data"), column).and_then(Table::new))?;
        settings.file("data").note(table.empty_cells_note());
        return Ok(table);
    }
    refuse("count", "it names a column of `data`")?;
    if !settings.has("levels") {
        return Err(Error::input("a log-linear target needs `data`, or `levels` such as \"2x2x2\""));
    }
    let text = settings.text("levels");
    let levels: Result<Vec<usize>, _> = text.split(['x', 'X', '×']).map(|part| part.trim().parse()).collect();
    let levels = levels
        .map_err(|_| Error::setting("levels", format!("write levels as in \"2x3x2\", not `{text}`")))?;
    let table = at("levels", Table::empty(&levels))?;
    if !settings.has("counts") {
        return Ok(table);
    }
    let (counts, cells) = (settings.reals("counts"), table.counts.len());
    if counts.len() != cells {
        return Err(Error::setting("counts", format!("the table has {cells} cells, not {}", counts.len())));
    }
    at("counts", table.with_counts(counts.to_vec()))
}

fn scaled(table: Table, settings: &Settings) -> Result<Table> {
    let (total, cells) = (table.total(), table.counts.len());
    if settings.has("other_cells") && (total > 0.0 || !settings.has("sample_size")) {
        return Err(Error::setting(
            "other_cells",
            "it goes with `levels` and `sample_size`, and no other counts",
        ));
    }
    if !settings.has("sample_size") {
        return Ok(table);
    }
    let size = settings.real("sample_size");
    let mut counts = vec![size / cells as f64; cells];
    if settings.has("other_cells") {
        counts.fill(settings.real("other_cells"));
        counts[cells - 1] = size - (cells - 1) as f64 * counts[0];
        if counts[cells - 1] < 0.0 {
            return Err(Error::setting("other_cells", "the other cells hold more than `sample_size`"));
        }
    } else if total > 0.0 {
        counts = table.counts.iter().map(|count| count * size / total).collect();
    }
    at("sample_size", table.with_counts(counts))
}
