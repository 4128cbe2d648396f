//! The harness's own keys. The parser allows just these, and the JSON Schema is made from them.

use super::finding::{REASONS_APART, SEVERITIES};
use super::words::{DRAW_FORMATS, FREE_AXES, FigureFormat, KINDS};
use crate::named::Named;

/// What a key's value looks like.
#[derive(Debug, Clone, Copy)]
pub enum ValueType {
    Text,
    /// One text or a list of them.
    Texts,
    Whole,
    Number,
    Numbers,
    Flag,
    /// A table with keys of the user's choosing.
    Map,
    MapOrText,
    Word(fn() -> Vec<&'static str>),
    /// One of the words or a list of them.
    Words(fn() -> Vec<&'static str>),
    /// A list of tables, which the schema describes under this name.
    Sections(&'static str),
}

pub type Key = (&'static str, ValueType, &'static str);

use ValueType::{Flag, Map, MapOrText, Number, Numbers, Sections, Text, Texts, Whole, Word, Words};

pub fn names<'a>(sets: &'a [&'static [Key]]) -> impl Iterator<Item = &'static str> + Clone + 'a {
    sets.iter().flat_map(|set| set.iter()).map(|key| key.0)
}

fn words<T>(meanings: &[(&'static str, T)]) -> Vec<&'static str> {
    meanings.iter().map(|(word, _)| *word).collect()
}

pub const EXPERIMENT: &[Key] = &[
    ("name", Text, "The results' folder"),
    ("format", Whole, "The version of the experiment format"),
    ("title", Text, "The heading of the experiment's page"),
    ("question", Text, "What the experiment asks"),
    ("source", Text, "The publication that claims and locators refer to"),
    ("seed", Whole, "The random seed"),
    ("replicates", Whole, "Runs of each target and method"),
    ("time_limit", Number, "Seconds that one job may take"),
    ("save_draws", Word(|| words(DRAW_FORMATS)), "Writes each job's draws"),
    ("parquet", Flag, "Whether to write estimates.parquet"),
    ("figures", Words(|| FigureFormat::NAMES.to_vec()), "Formats in which to write the plots beside SVG"),
    ("target", Sections("target"), "The problems"),
    ("method", Sections("method"), "The methods to run on them"),
    ("table", Sections("table"), "Tables of the results"),
    ("plot", Sections("plot"), "Plots of the results"),
    ("claim", Sections("claim"), "Published numbers to check"),
    ("finding", Sections("finding"), "The causes behind corrected claims"),
];

pub const TARGET: &[Key] = &[
    ("family", Text, "The family of targets"),
    ("label", Text, "A name for tables and plots"),
    ("quick", Map, "Settings for --quick"),
];

pub const METHOD: &[Key] = &[
    ("name", Text, "The method"),
    ("label", Text, "A name for tables and plots"),
    ("quick", Map, "Settings for --quick"),
    ("replicates", Whole, "Replaces the experiment's replicates"),
    ("when", Map, "Runs the method only on targets with these values"),
];

pub const SELECTION: &[Key] = &[
    ("from", Text, "summary, estimates, jobs, draws or the name of a series"),
    ("where", Map, "Values that columns must have"),
    ("minus", Map, "Subtracts the value of the row that differs as given"),
    ("beside", Map, "Adds, under each prefix, the results of the row that differs as given"),
    ("derive", Map, "New columns from expressions"),
    ("filter", Text, "An expression that rows must satisfy"),
    ("by", Texts, "Averages rows that agree on these columns"),
    ("worst", Flag, "With `by`, takes each column's largest value in place of its mean"),
    ("sort", Texts, "Columns to order by; a leading - descends"),
    ("rank", Texts, "Numbers the sorted rows that agree on these columns, in the column `rank`"),
    ("limit", Whole, "The most rows to keep"),
];

pub const HEADING: &[Key] = &[
    ("name", Text, "The file's name"),
    ("caption", Text, "What it shows"),
    ("locator", Text, "The published table or figure that it regenerates"),
    ("rename", Map, "How to show columns' names and values"),
];

pub const TABLE: &[Key] = &[
    ("rows", Texts, "The columns that name a row"),
    ("columns", Texts, "The columns whose values each get a column"),
    ("values", Texts, "The columns to show in the cells"),
    ("digits", Whole, "Decimals for numbers without an error"),
];

pub const LAYER: &[Key] = &[
    ("kind", Word(|| words(KINDS)), "What to draw"),
    ("x", Texts, "The horizontal column, or several to join into categories"),
    ("y", Texts, "The vertical column, or several"),
    ("low", Text, "The column of an interval's lower end"),
    ("high", Text, "The column of an interval's upper end"),
    ("x_end", Text, "The column of a segment's other end"),
    ("y_end", Text, "The column of a segment's other end"),
    ("text", Text, "The column of words to draw"),
    ("fill", Text, "The column that shades a heatmap"),
    ("grey", Text, "The column that greys out a heatmap's cell, unless it is 0 or blank"),
    ("variables", Texts, "The variables of the draws to plot"),
    ("max_lag", Whole, "The last lag of an autocorrelation plot"),
    ("iterations", Whole, "Plots only the first so many draws of each chain"),
    ("colour", Texts, "Columns that set the colour"),
    ("group", Texts, "Columns that separate curves of one colour"),
    ("facet", Texts, "Columns that separate panels"),
    ("label", Text, "The name in the legend"),
    ("dashed", Flag, "Draws a broken line"),
];

pub const FIGURE: &[Key] = &[
    ("layer", Sections("layer"), "Marks to draw on the same panels"),
    ("x_label", Text, "The horizontal axis's label"),
    ("y_label", Text, "The vertical axis's label"),
    ("log_x", Flag, "A logarithmic horizontal axis"),
    ("log_y", Flag, "A logarithmic vertical axis"),
    ("x_range", Numbers, "The horizontal axis's ends"),
    ("y_range", Numbers, "The vertical axis's ends"),
    ("x_lines", Numbers, "Vertical reference lines"),
    ("y_lines", Numbers, "Horizontal reference lines"),
    ("diagonal", Flag, "Draws the line y = x"),
    ("facet_columns", Whole, "Panels in a row"),
    ("free", Word(|| words(FREE_AXES)), "The axes that differ between panels"),
    ("axes", Flag, "false hides the axes"),
];

pub const CLAIM: &[Key] = &[
    ("source", Text, "The publication, if not the experiment's"),
    ("locator", Text, "Where the number is printed"),
    ("printed", Text, "The number as printed, or a bound such as <1e-6"),
    ("formula", Text, "In place of `printed`, the formula or statement that is printed"),
    ("gives", MapOrText, "The formula's value here, or the keys that compute it"),
    ("roundings", Whole, "How many rounded numbers the print was worked out from"),
    ("printed_error", Number, "The simulation error that the publication states"),
    ("rerun", Sections("reading"), "Keys that choose runs of the author's method, to measure its error"),
    ("value", Text, "The column to compare"),
    ("corrected", Text, "The right value, where the print is wrong"),
    ("corrected_error", Number, "The standard error of the correction"),
    ("confirm", MapOrText, "\"truth\", or changes to `where` that choose an independent estimate"),
    ("recompute", Sections("reading"), "Keys that compute the correction by another route"),
    ("confirmed_by", Text, "An argument for the correction, which is not rerun"),
    ("unavailable", Text, "What the publication omits"),
    ("nearest", Sections("reading"), "Keys that choose a number to show beside an unavailable one"),
    ("finding", Text, "The name of the finding that it belongs to"),
    ("apart", Word(|| words(REASONS_APART)), "Why it stays out of the headline count"),
    ("note", Text, "The cause of a correction, or a remark"),
    ("conclusion", Text, "How the correction changes the publication's conclusion"),
];

pub const CLAIM_ROWS: &[Key] = &[("rows", Sections("claim_row"), "Claims that share the other keys")];

pub const READING: &[Key] =
    &[("value", Text, "The column to read"), ("route", Text, "The words for what it computes")];

pub const FINDING: &[Key] = &[
    ("name", Text, "What claims call it"),
    ("title", Text, "What is wrong"),
    ("severity", Word(|| words(SEVERITIES)), "How much it matters"),
    ("cause", Text, "How it came about"),
    ("effect", Text, "What follows for the publication's conclusions"),
];
