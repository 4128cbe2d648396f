//! The part of R's `dump` format that Stan reads: numbers, `c()`, ranges and `structure()`.

use std::collections::BTreeMap;

use super::array::Array;

const LONGEST_RANGE: f64 = 1e8;

pub fn read_dump(text: &str) -> Result<BTreeMap<String, Array>, String> {
    let (mut reader, mut variables) = (Reader { rest: text }, BTreeMap::new());
    loop {
        while reader.accept(";") {}
        if reader.rest.is_empty() {
            return Ok(variables);
        }
        let name = reader.name();
        let array =
            if reader.accept("<-") || reader.accept("=") { reader.array() } else { Err(reader.unexpected()) };
        let line = text[..text.len() - reader.rest.len()].trim_end().matches('\n').count() + 1;
        let array = array.map_err(|problem| format!("line {line}: `{name}` {problem}"))?;
        if variables.insert(name.to_owned(), array).is_some() {
            return Err(format!("line {line}: `{name}` is given twice"));
        }
    }
}

struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn accept(&mut self, sign: &str) -> bool {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        self.rest.strip_prefix(sign).map(|after| self.rest = after).is_some()
    }

    fn expect(&mut self, sign: &str) -> Result<(), String> {
        if self.accept(sign) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> String {
        let shown: String = self.rest.chars().take_while(|&c| c != '\n').take(20).collect();
        format!("cannot be read as an R dump at `{shown}`")
    }

    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        self.accept("");
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn name(&mut self) -> &'a str {
        self.take(|c| c.is_alphanumeric() || "._\"'`".contains(c)).trim_matches(['"', '\'', '`'])
    }

    fn number(&mut self) -> Result<f64, String> {
        let before = self.rest;
        let word = self.take(|c| c.is_ascii_alphanumeric() || "._+-".contains(c));
        if word == "NA" || word.starts_with("NA_") {
            return Err("has a missing value, which Stan does not allow".to_owned());
        }
        word.trim_end_matches('L').parse().map_err(|_| Reader { rest: before.trim_start() }.unexpected())
    }

    fn array(&mut self) -> Result<Array, String> {
        if !self.accept("structure(") {
            return self.vector();
        }
        let values = self.vector()?.values;
        self.expect(",")?;
        let _ = self.accept(".Dim") || self.accept("dim");
        self.expect("=")?;
        let sizes = self.vector()?.values;
        if sizes.iter().product::<f64>() != values.len() as f64
            || sizes.iter().any(|size| size.fract() != 0.0 || !(0.0..=LONGEST_RANGE).contains(size))
        {
            return Err(format!("has {} values, which do not fill the sizes {sizes:?}", values.len()));
        }
        // Other attributes, such as the names of the columns, mean nothing to Stan.
        let mut depth = 1;
        while depth > 0 {
            self.take(|c| !"()\"".contains(c));
            if self.accept("\"") {
                self.take(|c| c != '"');
                self.expect("\"")?;
            } else {
                depth += if self.accept("(") { 1 } else { self.expect(")").map(|()| -1)? };
            }
        }
        Ok(Array::from_columns(sizes.iter().map(|&size| size as usize).collect(), &values))
    }

    fn vector(&mut self) -> Result<Array, String> {
        let mut values = Vec::new();
        if ["integer(0)", "double(0)", "numeric(0)"].iter().any(|empty| self.accept(empty)) {
        } else if self.accept("c(") {
            while !self.accept(")") {
                if !values.is_empty() {
                    self.expect(",")?;
                }
                self.range(&mut values)?;
            }
        } else if !self.range(&mut values)? {
            return Ok(Array { sizes: Vec::new(), values });
        }
        Ok(Array { sizes: vec![values.len()], values })
    }

    /// Appends a number or a range, and says whether it was a range.
    fn range(&mut self, values: &mut Vec<f64>) -> Result<bool, String> {
        let first = self.number()?;
        if !self.accept(":") {
            values.push(first);
            return Ok(false);
        }
        let length = Some(self.number()? - first).filter(|length| length.abs() <= LONGEST_RANGE);
        let length = length.ok_or("has a range that is too long")?;
        values.extend((0..=length.abs() as usize).map(|i| first + length.signum() * i as f64));
        Ok(true)
    }
}
