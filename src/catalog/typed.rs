//! Settings as a struct. Its fields are the one declaration from which validation, help, the
//! catalogue and the JSON Schema follow.

use std::sync::Arc;

use super::param::{Kind, Param};
use super::settings::{SamplerChoice, Settings, Value};
use crate::data::DataFile;
use crate::foreign::subprocess::Command;
use crate::named::Named;

/// Declares the settings of a family, method or sampler.
///
/// A field's name is its key in TOML, and its doc comment is its help. `= value` gives a default, and
/// `=>` adds limits from [`Param`], such as [`range`](Param::range) and
/// [`above_zero`](Param::above_zero). A field with no default is required, unless it is an `Option`.
///
/// | Type | In TOML |
/// | --- | --- |
/// | `usize` | A whole number, from 1 |
/// | `f64` | A number, or a fraction such as `"1/64"` |
/// | `Vec<f64>` | Numbers in text, as `"1, 2.5"`, because a list would be an axis |
/// | `bool` | True or false; false by default |
/// | `String` | Any text |
/// | An enum from [`choices!`](crate::choices) | One of its words |
/// | `Arc<DataFile>` | A path. A job's identity follows the file's contents |
/// | [`SamplerChoice`] | A sampler's name, or a table of its settings |
/// | Another such struct | Each of that struct's keys |
///
/// ```
/// bayesbench::settings! {
///     struct Walk {
///         /// The scale of a jump.
///         width: f64 = 2 => above_zero(),
///         /// The coordinates that move at once; all by default.
///         block: Option<usize> => range(1.0, 100.0),
///     }
/// }
/// ```
#[macro_export]
macro_rules! settings {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {$(
            $(#[doc = $help:literal])*
            $field_visibility:vis $field:ident : $kind:ty $(= $default:literal)?
            $(=> $($limit:ident($($argument:expr),*)).+)?
        ),* $(,)?}
    )+) => {$(
        $(#[$attribute])*
        $visibility struct $name {
            $($(#[doc = $help])* $field_visibility $field: $kind),*
        }

        impl $crate::Setting for $name {
            const PARAMS: &'static [$crate::Param] = {
                const FIELDS: &[&[$crate::Param]] = &[$($crate::Param::of_field(
                    <$kind as $crate::Setting>::PARAMS,
                    &const {
                        <$kind as $crate::Setting>::PARAMS[0]
                            .described(stringify!($field), concat!($($help),*))
                            $(.default(concat!($default)))?
                            $($(.$limit($($argument),*))+)?
                    },
                )),*];
                &$crate::Param::joined::<{ $crate::Param::total(FIELDS) }>(FIELDS)
            };

            fn read(_settings: &$crate::Settings, _key: &str) -> Self {
                Self { $($field: $crate::Setting::read(_settings, stringify!($field))),* }
            }
        }
    )+};
}

/// A type that a field of [`settings!`](crate::settings) may have. Only that macro implements it.
pub trait Setting: Sized {
    /// A struct's keys, or one key with no name for a single value.
    #[doc(hidden)]
    const PARAMS: &'static [Param];

    /// The value of `key`, from settings that were checked against [`PARAMS`](Self::PARAMS).
    #[doc(hidden)]
    fn read(settings: &Settings, key: &str) -> Self;
}

// What the macro expands to. It must be public, but is no part of the interface.
#[doc(hidden)]
impl Param {
    #[must_use]
    pub const fn described(self, name: &'static str, help: &'static str) -> Self {
        Self { name, help: help.trim_ascii(), ..self }
    }

    /// A nested struct's keys, or else the field's own.
    pub const fn of_field(of_type: &'static [Self], own: &'static Self) -> &'static [Self] {
        if of_type[0].name.is_empty() { std::slice::from_ref(own) } else { of_type }
    }

    pub const fn total(fields: &[&[Self]]) -> usize {
        match fields {
            [] => 0,
            [first, rest @ ..] => first.len() + Self::total(rest),
        }
    }

    pub const fn joined<const N: usize>(mut fields: &[&[Self]]) -> [Self; N] {
        let (mut all, mut filled) = ([Self::text("", ""); N], 0);
        while let [field, rest @ ..] = fields {
            all.split_at_mut(filled).1.split_at_mut(field.len()).0.copy_from_slice(field);
            (fields, filled) = (rest, filled + field.len());
        }
        all
    }
}

macro_rules! single_values {
    ($($kind:ty: $param:expr, $variant:ident($value:ident) => $read:expr;)+) => {$(
        impl Setting for $kind {
            const PARAMS: &'static [Param] = &[$param];

            fn read(settings: &Settings, key: &str) -> Self {
                let Some(Value::$variant($value)) = settings.get(key) else { settings.undeclared(key) };
                $read
            }
        }
    )+};
}

single_values! {
    usize: Param::count("", ""), Count(count) => *count;
    f64: Param::real("", ""), Real(real) => *real;
    Vec<f64>: Param::reals("", ""), Reals(reals) => reals.to_vec();
    bool: Param::flag("", ""), Flag(flag) => *flag;
    String: Param::text("", ""), Text(text) => text.to_string();
    Arc<DataFile>: Param::file("", ""), File(file) => file.clone();
    SamplerChoice: Param::sampler("", ""), Sampler(sampler) => SamplerChoice::clone(sampler);
    Vec<SamplerChoice>: Param::new("", "", Kind::Samplers), Samplers(samplers) => samplers.to_vec();
    Arc<Command>: Param::new("", "", Kind::Command), Command(command) => command.clone();
}

impl<T: Named> Setting for T {
    const PARAMS: &'static [Param] = &[Param::choice("", "", T::NAMES)];

    fn read(settings: &Settings, key: &str) -> Self {
        T::named(settings.text(key)).unwrap_or_else(|_| settings.undeclared(key))
    }
}

impl<T: Setting> Setting for Option<T> {
    const PARAMS: &'static [Param] = &[T::PARAMS[0].optional()];

    fn read(settings: &Settings, key: &str) -> Self {
        settings.has(key).then(|| T::read(settings, key))
    }
}
