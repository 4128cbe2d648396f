//! The JSON Schema of an experiment file, made from the catalog and the harness's own keys.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::keys::{self, Key, ValueType};
use super::{ClaimSpec, LayerSpec, PlotSpec, TableSpec};
use crate::catalog::{About, Catalog, Kind, Param, Presence};

const SPELT_NUMBER: &str = "^[-+0-9.eE/ ]+$";

/// The schema with which editors complete and check experiment files.
pub fn json_schema(catalog: &Catalog) -> Value {
    let mut schema = object(&[keys::EXPERIMENT]);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("A bayesbench experiment");
    schema["required"] = json!(["target", "method"]);
    let samplers = || catalog.samplers.iter().map(|sampler| &sampler.about);
    let sampler_names: Vec<_> = samplers().map(|about| about.name).collect();
    schema["definitions"] = json!({
        "target": sections(catalog.families.iter().map(|family| &family.about).collect(), keys::TARGET),
        "method": sections(catalog.methods.iter().map(|method| &method.about).collect(), keys::METHOD),
        "sampler": {"anyOf": [{"enum": sampler_names}, entries(samplers(), &[("name", ValueType::Text, "The sampler")])]},
        "table": object(TableSpec::KEYS),
        "plot": object(PlotSpec::KEYS),
        "layer": object(LayerSpec::KEYS),
        "claim": object(ClaimSpec::KEYS),
        "claim_row": object(ClaimSpec::ROW_KEYS),
        "reading": object(ClaimSpec::READING_KEYS),
        "finding": object(&[keys::FINDING]),
    });
    schema
}

fn object(sets: &[&[Key]]) -> Value {
    let property = |(name, shape, help): &Key| ((*name).to_owned(), described(shape_schema(*shape), help));
    let properties: Map<_, _> = sets.iter().flat_map(|set| set.iter()).map(property).collect();
    json!({"type": "object", "properties": properties, "additionalProperties": false})
}

/// One alternative for each entry, told apart by the first of `own_keys`.
fn entries<'a>(abouts: impl Iterator<Item = &'a About>, own_keys: &[Key]) -> Value {
    let name_key = own_keys[0].0;
    let alternative = |about: &About| {
        let mut schema = object(&[own_keys]);
        schema["properties"][name_key] = json!({"const": about.name, "description": about.summary});
        for param in about.params {
            schema["properties"][param.name] = described(param_schema(param), param.help);
        }
        schema["required"] = [name_key].into_iter().chain(required(about)).collect();
        schema
    };
    json!({"oneOf": abouts.map(alternative).collect::<Vec<_>>()})
}

/// A section names one entry, or a list of them and then any key that one of those takes.
fn sections(abouts: Vec<&About>, own_keys: &[Key]) -> Value {
    let name_key = own_keys[0].0;
    let lists = |names: &[&str]| json!({"properties": {name_key: {"contains": {"enum": names}}}});
    let names: Vec<&str> = abouts.iter().map(|about| about.name).collect();
    let mut list = object(&[own_keys]);
    list["properties"][name_key] = json!({"type": "array", "minItems": 1, "items": {"enum": names}});
    list["required"] = json!([name_key]);
    let mut schema = entries(abouts.iter().copied(), own_keys);
    let (mut takers, mut rules) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for about in &abouts {
        about.params.iter().for_each(|param| takers.entry(param.name).or_default().push(about.name));
        let own: Map<_, _> =
            about.params.iter().map(|param| (param.name.to_owned(), param_schema(param))).collect();
        let then = json!({"properties": own, "required": required(about).collect::<Vec<_>>()});
        rules.push(json!({"if": lists(&[about.name]), "then": then}));
    }
    list["allOf"] = json!(rules);
    for (key, names) in takers {
        list["properties"][key] = json!(true);
        list["dependencies"][key] = lists(&names);
    }
    if let Some(alternatives) = schema["oneOf"].as_array_mut() {
        alternatives.push(list);
    }
    schema
}

fn required(about: &About) -> impl Iterator<Item = &'static str> {
    about.params.iter().filter(|param| param.presence == Presence::Required).map(|param| param.name)
}

fn described(mut schema: Value, help: &str) -> Value {
    schema["description"] = json!(help);
    schema
}

fn one_or_list(one: &Value) -> Value {
    json!({"anyOf": [one, {"type": "array", "items": one}]})
}

/// The parser reads any single value as text, and text as a number or a flag if it spells one.
fn shape_schema(shape: ValueType) -> Value {
    match shape {
        ValueType::Text => json!({"type": ["string", "number", "boolean"]}),
        ValueType::Texts => one_or_list(&shape_schema(ValueType::Text)),
        ValueType::Whole => json!({"type": ["integer", "string"], "minimum": 0, "pattern": SPELT_NUMBER}),
        ValueType::Number => json!({"type": ["number", "string"], "pattern": SPELT_NUMBER}),
        ValueType::Numbers => one_or_list(&shape_schema(ValueType::Number)),
        ValueType::Flag => words(&["true", "false"]),
        ValueType::Map => json!({"type": "object"}),
        ValueType::MapOrText => json!({"type": ["object", "string"]}),
        ValueType::Word(list) => words(&list()),
        ValueType::Words(list) => one_or_list(&words(&list())),
        ValueType::Sections(name) => one_or_list(&json!({"$ref": format!("#/definitions/{name}")})),
    }
}

/// One of the words. One that spells a number or a flag may go without quotes.
fn words(words: &[&str]) -> Value {
    let unquoted = words.iter().filter_map(|word| serde_json::from_str::<Value>(word).ok());
    json!({"enum": words.iter().map(|word| json!(word)).chain(unquoted).collect::<Vec<_>>()})
}

fn param_schema(param: &Param) -> Value {
    one_or_list(&match param.kind {
        Kind::Count => shape_schema(ValueType::Whole),
        Kind::Real | Kind::Positive => shape_schema(ValueType::Number),
        Kind::Reals | Kind::Text | Kind::File => shape_schema(ValueType::Text),
        Kind::Flag => shape_schema(ValueType::Flag),
        Kind::Choice(choices) => words(choices),
        Kind::Sampler | Kind::Samplers => json!({"$ref": "#/definitions/sampler"}),
        Kind::Command => return json!({"type": "array", "minItems": 1}),
    })
}
