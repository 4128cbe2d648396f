//! A program's data, from CmdStan's JSON or an R dump.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use serde::de::{Deserializer, Error as _, MapAccess, Visitor};
use serde_json::Value;

use super::array::Array;
use super::rdump::read_dump;
use super::source::{contents, decode};
use crate::data::DataFile;
use crate::error::{Error, Result};

const MOST_UNPACKED_BYTES: u64 = 1 << 31;

#[derive(Debug, Clone, Default)]
pub struct Data {
    /// The file, if there is one.
    pub name: Option<String>,
    pub variables: BTreeMap<String, Value>,
}

impl Data {
    pub fn read(file: &DataFile) -> Result<Self> {
        let text = decode(&unpacked(file)?);
        let code = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
        let variables = match code.unwrap_or_default() {
            "" => Err("the file is empty".to_owned()),
            line if line.starts_with(['{', '[']) => read_json(&text),
            line if line.contains("<-")
                || (text.contains('=') && !line.contains([',', ';', '\t']))
                || line.contains("c(") =>
            {
                read_dump(&text)
                    .map(|all| all.into_iter().map(|(name, array)| (name, array.to_json())).collect())
            }
            _ => Err(
                "this looks like a CSV file or another table, but a Stan program takes its data as JSON or \
                      an R dump, with an entry for each variable, as in {\"N\": 3, \"y\": [1.2, 0.7, 2.5]}"
                    .to_owned(),
            ),
        };
        Ok(Self { name: Some(file.name().to_owned()), variables: variables.map_err(|why| file.error(why))? })
    }

    /// An error about one variable.
    pub fn error(&self, variable: &str, problem: impl std::fmt::Display) -> Error {
        match &self.name {
            Some(file) => Error::input(format!("{file}: `{variable}` {problem}")),
            None => Error::input(format!(
                "the program needs data, such as `{variable}`, but no file of data is given"
            )),
        }
    }

    /// A variable's numbers, if it is there.
    pub fn array(&self, variable: &str) -> Result<Option<Array>> {
        let read = |value| Array::from_json(value).map_err(|problem| self.error(variable, problem));
        self.variables.get(variable).map(read).transpose()
    }
}

/// A file's bytes, out of its zip or gzip wrapping if it has one.
pub fn unpacked(file: &DataFile) -> Result<Vec<u8>> {
    let (bytes, mut inner) = (contents(file)?, Vec::new());
    let read = if bytes.starts_with(b"PK\x03\x04") {
        let mut archive = zip::ZipArchive::new(Cursor::new(&bytes)).map_err(|cause| file.error(cause))?;
        let first = archive.by_index(0).map_err(|cause| file.error(cause))?;
        first.take(MOST_UNPACKED_BYTES).read_to_end(&mut inner)
    } else if bytes.starts_with(&[0x1f, 0x8b]) {
        flate2::read::MultiGzDecoder::new(&*bytes).take(MOST_UNPACKED_BYTES).read_to_end(&mut inner)
    } else {
        return Ok(bytes);
    };
    read.map(|_| inner).map_err(|cause| file.error(cause))
}

fn read_json(text: &str) -> Result<BTreeMap<String, Value>, String> {
    struct Variables;

    impl<'de> Visitor<'de> for Variables {
        type Value = BTreeMap<String, Value>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("an object with an entry for each variable")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            let mut variables = BTreeMap::new();
            while let Some((name, value)) = entries.next_entry::<String, Value>()? {
                if variables.insert(name.clone(), value).is_some() {
                    return Err(A::Error::custom(format!("`{name}` is given twice")));
                }
            }
            Ok(variables)
        }
    }

    let text = quote_non_finite(text);
    let mut reader = serde_json::Deserializer::from_str(&text);
    let variables = reader.deserialize_map(Variables).and_then(|variables| reader.end().map(|()| variables));
    variables.map_err(|cause| format!("the JSON cannot be read: {cause}"))
}

/// Stan and Python allow `NaN` and `-Infinity` with no quotes, which JSON does not.
fn quote_non_finite(text: &str) -> String {
    let (mut quoted, mut rest, mut in_string) = (String::with_capacity(text.len()), text, false);
    while let Some(first) = rest.chars().next() {
        let words = ["NaN", "Infinity", "-Infinity", "Inf", "-Inf"];
        let mut length = first.len_utf8();
        match first {
            '\\' => length += rest[1..].chars().next().map_or(0, char::len_utf8),
            '"' => in_string = !in_string,
            'N' | 'I' | '-' if !in_string => {
                if let Some(word) = words.iter().find(|word| rest.starts_with(**word)) {
                    quoted.extend(["\"", word, "\""]);
                    rest = &rest[word.len()..];
                    continue;
                }
            }
            _ => {}
        }
        quoted += &rest[..length];
        rest = &rest[length..];
    }
    quoted
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Data> {
        Data::read(&DataFile::in_memory("d", text.as_bytes()))
    }

    #[test]
    fn a_dump_and_json_give_the_same_arrays() {
        let json = read("\u{feff}{\"N\": 2, \"m\": [[1, 3, 5], [2, 4, 6]], \"y\": [-Inf, 1e-3], \"e\": []}")
            .unwrap();
        let dump = "# made by R\nN <- 2L\n\"m\" <-\nstructure(1:6, .Dim = c(2L, 3L))\ny = c(-Inf,\n 1e-03); e <- integer(0)";
        for name in ["N", "m", "y", "e"] {
            assert_eq!(read(dump).unwrap().array(name).unwrap(), json.array(name).unwrap(), "{name}");
        }
        assert_eq!(json.array("m").unwrap().unwrap().values, [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
    }

    #[test]
    fn bad_data_are_named() {
        for (text, expected) in [
            ("y,sigma\n1,2", "CSV"),
            ("", "empty"),
            ("{\"y\": 1, \"y\": 2}", "`y` is given twice"),
            ("{\"y\": [1,\n 2,]}", "line 2"),
            ("{\"y\": [[1, 2], [3]]}", "`y` is ragged: its size changes at [2]"),
            ("{\"y\": [1, null]}", "`y` has a missing value at [2]"),
            ("{\"y\": [1, \"2\"]}", "no number"),
            ("N <- 1\ny <- c(1, NA)", "line 2: `y` has a missing value"),
            ("y <- structure(c(1, 2, 3), dim = c(2, 2))", "3 values"),
            ("y <- 1:2000000000", "too long"),
        ] {
            let message = read(text).and_then(|data| data.array("y")).unwrap_err().to_string();
            assert!(message.contains(expected), "{text}: {message}");
        }
    }
}
