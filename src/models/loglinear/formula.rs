//! Model formulas: generators joined by `+`, factors by `:`.

use super::shape::{FactorSet, members};
use super::{Model, Table};
use crate::data::find_name;
use crate::error::{Error, Result, unknown_name};

impl Table {
    /// Reads `Class:Sex + Sex:Survived`, or `AB+BC` where every name is one letter. `*` may stand
    /// for `:`, and a name that holds one of these signs goes between backticks.
    /// A factor that is not named enters as a main effect.
    pub fn parse_model(&self, formula: &str) -> Result<Model> {
        if formula.matches('`').count() % 2 == 1 {
            return Err(Error::input(format!("the model `{formula}` has a backtick that is not closed")));
        }
        let generator = |text: &str| {
            let mut set: FactorSet = 0;
            for factor in self.parse_factors(text, &[':', '*'])? {
                if set >> factor & 1 == 1 {
                    let name = &self.factors[factor].name;
                    return Err(Error::input(format!("the term `{}` names `{name}` twice", text.trim())));
                }
                set |= 1 << factor;
            }
            Ok(set)
        };
        let generators: Vec<_> = split(formula, &['+']).map(generator).collect::<Result<_>>()?;
        Ok(Model::new(generators, self.shape.all()))
    }

    /// The factors that `text` names between `signs`, in order.
    pub fn parse_factors(&self, text: &str, signs: &[char]) -> Result<Vec<usize>> {
        let names = || self.factors.iter().map(|factor| factor.name.as_str());
        let find = |name: &str| {
            let found = find_name(name, &names().collect::<Vec<_>>());
            found.ok_or_else(|| Error::input(unknown_name("factor", name, names())))
        };
        let one_letter = names().all(|name| name.chars().count() == 1);
        let mut factors = Vec::new();
        for word in split(text, signs).map(str::trim) {
            match word.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')) {
                Some(quoted) => factors.push(find(quoted)?),
                None if word.is_empty() => {
                    return Err(Error::input("a factor's name is missing; write a model as `A:B + B:C`"));
                }
                None if one_letter => {
                    for letter in word.chars().filter(|letter| !letter.is_whitespace()) {
                        factors.push(find(&letter.to_string())?);
                    }
                }
                None => factors.push(find(word)?),
            }
        }
        Ok(factors)
    }

    /// A term, as in `Class:Sex`.
    pub fn term_name(&self, term: FactorSet) -> String {
        let name = |factor: usize| {
            let name = &self.factors[factor].name;
            if name.contains(['+', ':', '*']) { format!("`{name}`") } else { name.clone() }
        };
        members(term).map(name).collect::<Vec<_>>().join(":")
    }

    /// A model's generators, main effects included, as in `A:B + C`.
    pub fn model_name(&self, model: &Model) -> String {
        model.generators().iter().map(|&term| self.term_name(term)).collect::<Vec<_>>().join(" + ")
    }
}

/// Splits at each of `signs` that is not between backticks.
fn split<'a>(text: &'a str, signs: &'a [char]) -> impl Iterator<Item = &'a str> {
    let mut quoted = false;
    text.split(move |letter: char| {
        quoted ^= letter == '`';
        !quoted && signs.contains(&letter)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::fixed_cases;
    use super::*;

    fn named(names: &[&str]) -> Table {
        let mut table = Table::empty(&vec![2; names.len()]).unwrap();
        table.factors.iter_mut().zip(names).for_each(|(factor, name)| factor.name = (*name).to_owned());
        table
    }

    #[test]
    fn spellings_of_one_model_agree() {
        let table = named(&["A", "B", "C", "D"]);
        for formula in ["AB+BC", " C:B + B : A + A + D", "A*B+C B+BA"] {
            assert_eq!(table.model_name(&table.parse_model(formula).unwrap()), "A:B + B:C + D");
        }
    }

    #[test]
    fn mistakes_are_named() {
        let table = named(&["Class", "Sex", "Age group"]);
        for (formula, cause) in [
            ("Class:Sx", "did you mean `Sex`"),
            ("Class+", "name is missing"),
            ("", "name is missing"),
            ("Class::Sex", "name is missing"),
            ("Sex:Sex", "names `Sex` twice"),
            ("`Age group:Sex", "not closed"),
        ] {
            let message = table.parse_model(formula).unwrap_err().to_string();
            assert!(message.contains(cause), "{formula}: {message}");
        }
    }

    proptest! {
        #![proptest_config(fixed_cases(2000))]

        #[test]
        fn any_text_is_refused_or_read_back_the_same(text in "[ABé+:*` ]{0,10}|\\PC{0,8}") {
            for table in [named(&["A", "B", "é"]), named(&["A", "AB", "A+B"])] {
                if let Ok(model) = table.parse_model(&text) {
                    prop_assert_eq!(table.parse_model(&table.model_name(&model)), Ok(model));
                }
            }
        }

        #[test]
        fn every_model_survives_printing(terms in prop::collection::vec(1u32..32, 0..6)) {
            let table = named(&["Age group", "65+", "a:b", "größe", "A"]);
            let model = Model::new(terms, 31);
            prop_assert_eq!(table.parse_model(&table.model_name(&model)), Ok(model));
        }
    }
}
