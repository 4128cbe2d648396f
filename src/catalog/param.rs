//! The declaration of one key that a catalog entry takes.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Count,
    Real,
    Positive,
    Reals,
    Flag,
    Text,
    Choice(&'static [&'static str]),
    File,
    Sampler,
    /// A list that is one value, not an axis.
    Samplers,
    /// A list that is one value, not an axis: a program and its arguments.
    Command,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Presence {
    Required,
    Optional,
    Default(&'static str),
}

/// What a key names, where that decides how it is read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Plain,
    /// A file whose hash covers its includes, or a library.
    StanProgram,
    /// A copy of posteriordb. Its path is no part of a job's identity.
    Database,
    /// A posterior of the database that an earlier key names, or a word for several.
    Posterior,
}

/// One key of a family, method or sampler. It is required unless it has a default or is optional.
#[derive(Debug, Clone, Copy)]
pub struct Param {
    pub(crate) name: &'static str,
    pub(crate) help: &'static str,
    pub(crate) kind: Kind,
    pub(crate) presence: Presence,
    pub(crate) range: (f64, f64),
    pub(crate) quick_floor: Option<usize>,
    pub(crate) role: Role,
}

impl Param {
    pub(super) const fn new(name: &'static str, help: &'static str, kind: Kind) -> Self {
        let range = (f64::NEG_INFINITY, f64::INFINITY);
        Self { name, help, kind, presence: Presence::Required, range, quick_floor: None, role: Role::Plain }
    }

    /// A whole number, from 1 unless [`range`](Self::range) says otherwise.
    pub const fn count(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Count).range(1.0, 1e12)
    }

    /// A finite number, which may be written as a fraction such as `"1/64"`.
    pub const fn real(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Real)
    }

    /// A number above zero.
    pub const fn positive(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Positive)
    }

    /// A vector, written as text such as `"1, 2.5, 1/3"`, because a list would be an axis.
    pub const fn reals(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Reals)
    }

    /// True or false; false by default.
    pub const fn flag(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Flag).default("false")
    }

    /// Any text.
    pub const fn text(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Text)
    }

    /// One of a few words.
    pub const fn choice(name: &'static str, help: &'static str, choices: &'static [&'static str]) -> Self {
        Self::new(name, help, Kind::Choice(choices))
    }

    /// A data file. A job's identity follows its contents, not its path.
    pub const fn file(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::File)
    }

    /// A sampler: its name, or a table with `name` and the sampler's own settings.
    pub const fn sampler(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Sampler)
    }

    /// The value when the key is left out, as plain text: `"1000"`, `"1/2"`, `"gibbs"`.
    #[must_use]
    pub const fn default(self, value: &'static str) -> Self {
        Self { presence: Presence::Default(value), ..self }
    }

    /// Lets the key be left out with no value. Test for it with [`Settings::has`](super::Settings::has).
    #[must_use]
    pub const fn optional(self) -> Self {
        Self { presence: Presence::Optional, ..self }
    }

    /// The least and the most that a number, or each number of a vector, may be.
    #[must_use]
    pub const fn range(self, least: f64, most: f64) -> Self {
        Self { range: (least, most), ..self }
    }

    /// Makes a real number one that must be above zero.
    #[must_use]
    pub const fn above_zero(self) -> Self {
        Self { kind: Kind::Positive, ..self }
    }

    pub(crate) const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// Narrows a choice to some of its words.
    pub(crate) const fn only(self, words: &'static [&'static str]) -> Self {
        Self { kind: Kind::Choice(words), ..self }
    }

    /// Marks a count as simulation effort, which `--quick` cuts to a tenth but not below `floor`.
    #[must_use]
    pub const fn effort(self, floor: usize) -> Self {
        Self { quick_floor: Some(floor), ..self }
    }
}
