//! A `.stan` file with its data, from which the engine makes the model and variations on it.

use std::collections::BTreeMap;

use super::array::Array;
use super::constants::keep_constants;
use super::data::Data;
use super::ffi::{Model, Outcome};
use super::source::Source;
use super::stanli::{Compiled, Engine};
use super::syntax::{Declaration, Edit, Program, Span};
use crate::data::DataFile;
use crate::error::{Error, Result};

/// The seed of any random numbers in transformed data. It is fixed, so that every chain, method and
/// replicate has the same posterior.
pub const DATA_SEED: u32 = 2001;

pub struct Script {
    pub name: String,
    pub program: Program,
    /// The data that the program declares.
    pub data: BTreeMap<String, Array>,
    engine: &'static Engine,
    constants: Vec<Edit>,
    json: String,
    compiled: Compiled,
}

impl Script {
    /// Compiles the program and checks the data. None of the program's statements run.
    pub fn new(file: &DataFile, data: &Data) -> Result<Self> {
        let (source, engine, name) = (Source::read(file)?, Engine::get()?, file.name().to_owned());
        file.note(engine.untested());
        let program = source.parse(engine)?;
        let constants = keep_constants(&program, engine);
        let compiled = engine.compile(&program.write(&program.whole(), &constants), &name, &[]);
        let compiled = compiled.map_err(|why| file.error(format!("its constants cannot be kept: {why}")))?;
        let mut script =
            Self { name, program, data: BTreeMap::new(), engine, constants, json: String::new(), compiled };
        script.bind(data)?;
        Ok(script)
    }

    /// The program as written, with every constant.
    pub fn model(&self) -> Outcome<Model> {
        self.compiled.with_data(&self.json, DATA_SEED)
    }

    /// The program up to the end of `through`, with `edits` made and `ending` added.
    pub fn variation(&self, through: &Span, edits: &[Edit], ending: &str) -> Outcome<Model> {
        let edits = [edits, &self.constants].concat();
        let text = self.program.write(&(0..through.end), &edits) + ending;
        self.engine.compile(&text, &self.name, &[])?.with_data(&self.json, DATA_SEED)
    }

    /// The values of generated quantities that are declared after `through`.
    fn evaluate(&self, through: &Span, declarations: &str) -> Outcome<Vec<f64>> {
        generated(&self.variation(through, &[], &format!("generated quantities {{ {declarations} }}"))?)
    }

    /// The value of an expression that holds numbers alone.
    pub fn calculate(&self, expression: &str) -> Outcome<f64> {
        let text = format!("generated quantities {{ real value = {expression}; }}");
        Ok(generated(&self.engine.compile(&text, &self.name, &[])?.with_data("{}", DATA_SEED)?)?[0])
    }

    /// The transformed data, in the order of their declarations.
    pub fn transformed_data(&self) -> Outcome<Vec<Array>> {
        let (block, program) = (&self.program.transformed_data, &self.program);
        let declarations: Vec<&Declaration> = block.declarations().collect();
        if declarations.is_empty() {
            return Ok(Vec::new());
        }
        let copy = |each: &&Declaration| {
            format!("{} {1}_copy_ = {1};\n", program.write(&each.type_span, &[]), each.name)
        };
        let mut values =
            self.evaluate(&block.span, &declarations.iter().map(copy).collect::<String>())?.into_iter();
        let array = |sizes: Vec<usize>| {
            let own: Vec<f64> = values.by_ref().take(sizes.iter().product()).collect();
            (own.len() == sizes.iter().product::<usize>()).then(|| Array::from_columns(sizes, &own))
        };
        let arrays: Option<Vec<Array>> =
            self.sizes(&block.span, &declarations)?.into_iter().map(array).collect();
        arrays.filter(|_| values.next().is_none()).ok_or_else(|| "their sizes are not as declared".to_owned())
    }

    /// The sizes of variables that are declared by the end of `through`.
    fn sizes(&self, through: &Span, declarations: &[&Declaration]) -> Outcome<Vec<Vec<usize>>> {
        let sizes = declarations.iter().flat_map(|declared| &declared.sizes);
        let asked = sizes
            .enumerate()
            .map(|(i, size)| format!("int size_{i}_ = {};\n", self.program.write(&size.span, &[])));
        let mut sizes =
            self.evaluate(through, &asked.collect::<String>())?.into_iter().map(|size| size as usize);
        Ok(declarations.iter().map(|declared| sizes.by_ref().take(declared.sizes.len()).collect()).collect())
    }

    /// Takes the variables that the program declares. The engine would accept a matrix of any shape
    /// that has the right number of elements, so shapes are checked here.
    fn bind(&mut self, data: &Data) -> Result<()> {
        let declarations: Vec<&Declaration> = self.program.data.declarations().collect();
        let missing = |name: &str| data.error(name, format!("is missing, but {} declares it", self.name));
        for Declaration { name, kind, sizes, .. } in &declarations {
            let array = match data.array(name)? {
                Some(array) => array,
                None if sizes.is_empty() => return Err(missing(name)),
                // A variable with no elements may be left out.
                None => Array { sizes: vec![0], values: Vec::new() },
            };
            if let Some(value) = array.values.iter().find(|&&x| kind == "int" && f64::from(x as i32) != x) {
                return Err(data.error(name, format!("is declared `int`, but holds {value}")));
            }
            self.data.insert(name.clone(), array);
        }
        self.json = self.data_as_json();
        let in_data = |why: String| {
            let is_named = |name: &&String| why.contains(&format!("variable name={name};"));
            match self.data.keys().find(is_named) {
                Some(name) if !data.variables.contains_key(name) => missing(name),
                Some(name) => data.error(name, format!("has the wrong size: {why}")),
                None => Error::input(format!("{}: {why}", data.name.as_ref().unwrap_or(&self.name))),
            }
        };
        let declared_sizes = self.sizes(&self.program.data.span, &declarations).map_err(in_data)?;
        for (declared, sizes) in declarations.iter().zip(declared_sizes) {
            let Some(array) = self.data.get_mut(&declared.name) else { continue };
            // R writes a vector of one as a number, and one column of a table as a matrix.
            let long = |sizes: &[usize]| sizes.iter().copied().filter(|&size| size != 1).collect::<Vec<_>>();
            if long(&sizes) != long(&array.sizes) && !(array.values.is_empty() && sizes.contains(&0)) {
                let problem = format!("is declared with sizes {sizes:?}, but has sizes {:?}", array.sizes);
                return Err(data.error(&declared.name, problem));
            }
            array.sizes = sizes;
        }
        self.json = self.data_as_json();
        Ok(())
    }

    fn data_as_json(&self) -> String {
        let members = self.data.iter().map(|(name, array)| (name.clone(), array.to_json()));
        serde_json::Value::Object(members.collect()).to_string()
    }
}

fn generated(model: &Model) -> Outcome<Vec<f64>> {
    let mut values = vec![0.0; model.names(true).len()];
    model.constrain(&[], &mut values, Some(&mut model.generator(DATA_SEED)?))?;
    Ok(values)
}
