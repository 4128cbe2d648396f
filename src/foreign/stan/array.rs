//! One variable of a program's data.

use serde_json::Value;

/// Numbers in a rectangular array, with the last index varying fastest.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Array {
    pub sizes: Vec<usize>,
    pub values: Vec<f64>,
}

impl Array {
    /// From numbers with the first index varying fastest, as R and Stan's output have them.
    pub fn from_columns(sizes: Vec<usize>, by_column: &[f64]) -> Self {
        let value = |mut place: usize| {
            let mut source = 0;
            for size in sizes.iter().rev() {
                (source, place) = (source * size + place % size, place / size);
            }
            by_column[source]
        };
        Self { values: (0..by_column.len()).map(value).collect(), sizes }
    }

    pub fn from_json(value: &Value) -> Result<Self, String> {
        let (mut array, mut first) = (Self::default(), Some(value));
        while let Some(Value::Array(items)) = first {
            array.sizes.push(items.len());
            first = items.first();
        }
        array.gather(value, &mut Vec::new())?;
        Ok(array)
    }

    fn gather(&mut self, value: &Value, place: &mut Vec<usize>) -> Result<(), String> {
        let at = |place: &[usize]| if place.is_empty() { String::new() } else { format!(" at {place:?}") };
        match (value, self.sizes.get(place.len())) {
            (Value::Array(items), Some(&size)) if items.len() == size => {
                for (index, item) in items.iter().enumerate() {
                    place.push(index + 1);
                    self.gather(item, place)?;
                    place.pop();
                }
            }
            (Value::Array(_), _) | (_, Some(_)) => {
                return Err(format!("is ragged: its size changes{}", at(place)));
            }
            (Value::Null, _) => {
                return Err(format!("has a missing value{}, which Stan does not allow", at(place)));
            }
            _ => {
                let named = || value.as_str()?.parse().ok().filter(|number: &f64| !number.is_finite());
                let number = value.as_f64().or_else(named);
                self.values
                    .push(number.ok_or_else(|| format!("holds {value}{}, which is no number", at(place)))?);
            }
        }
        Ok(())
    }

    /// Whole numbers are written as integers, which Stan takes for reals too.
    pub fn to_json(&self) -> Value {
        fn nested(sizes: &[usize], values: &[f64]) -> Value {
            let Some((&count, inner)) = sizes.split_first() else {
                return match values[0] {
                    x if f64::from(x as i32) == x => (x as i32).into(),
                    x if x.is_finite() => x.into(),
                    x => x.to_string().replace("inf", "Inf").into(),
                };
            };
            let each: usize = inner.iter().product();
            (0..count).map(|i| nested(inner, &values[i * each..][..each])).collect()
        }
        nested(&self.sizes, &self.values)
    }
}
