//! Choices that experiments and the command line make by a word.

use crate::error::{Error, Result, unknown_name};

/// An enum whose variants have names in TOML. [`choices!`](crate::choices) declares one.
pub trait Named: Copy + PartialEq + 'static {
    /// The words that users write.
    const NAMES: &'static [&'static str];
    /// The variants, in the order of their names.
    const ALL: &'static [Self];

    /// The variant called `name`, or an error that suggests the nearest.
    fn named(name: &str) -> Result<Self> {
        let position = Self::NAMES.iter().position(|known| *known == name);
        position
            .map(|at| Self::ALL[at])
            .ok_or_else(|| Error::input(unknown_name("choice", name, Self::NAMES)))
    }

    /// The word for this variant.
    fn name(self) -> &'static str {
        Self::ALL.iter().zip(Self::NAMES).find(|(variant, _)| **variant == self).map_or("", |(_, name)| name)
    }
}

/// Declares an enum with the word for each variant, for use as a field in [`settings!`](crate::settings).
///
/// ```
/// use bayesbench::Named;
///
/// bayesbench::choices! {
///     enum Tails { Light = "light", Heavy = "heavy" }
/// }
/// assert_eq!(Tails::named("heavy"), Ok(Tails::Heavy));
/// assert!(Tails::named("haevy").unwrap_err().to_string().contains("did you mean `heavy`"));
/// ```
#[macro_export]
macro_rules! choices {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident {
            $($(#[$variant_attribute:meta])* $variant:ident = $word:literal),+ $(,)?
        }
    )+) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        $(#[$attribute])*
        $visibility enum $name {
            $($(#[$variant_attribute])* $variant),+
        }

        impl $crate::Named for $name {
            const NAMES: &'static [&'static str] = &[$($word),+];
            const ALL: &'static [Self] = &[$(Self::$variant),+];
        }
    )+};
}
