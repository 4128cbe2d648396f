//! The JSON Schema of an experiment file, made from the catalog and the harness's own keys.

use serde_json::{Map, Value, json};

use super::keys::{self, Key, ValueType};
use super::{ClaimSpec, LayerSpec, PlotSpec, TableSpec};
use crate::catalog::{About, Catalog, Kind, Param, Presence};

/// The schema with which editors complete and check experiment files.
pub fn json_schema(catalog: &Catalog) -> Value {
    let mut schema = object(&[keys::EXPERIMENT]);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("A bayesbench experiment");
    schema["required"] = json!(["target", "method"]);
    let samplers = || catalog.samplers.iter().map(|sampler| &sampler.about);
    let sampler_names: Vec<_> = samplers().map(|about| about.name).collect();
    schema["definitions"] = json!({
        "target": entries(catalog.families.iter().map(|family| &family.about), keys::TARGET),
        "method": entries(catalog.methods.iter().map(|method| &method.about), keys::METHOD),
        "sampler": {"anyOf": [{"enum": sampler_names}, entries(samplers(), &[("name", ValueType::Text, "The sampler")])]},
        "table": object(TableSpec::KEYS),
        "plot": object(PlotSpec::KEYS),
        "layer": object(LayerSpec::KEYS),
        "claim": object(ClaimSpec::KEYS),
        "claim_row": object(ClaimSpec::ROW_KEYS),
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
        let required = about.params.iter().filter(|param| param.presence == Presence::Required);
        schema["required"] = [name_key].into_iter().chain(required.map(|param| param.name)).collect();
        schema
    };
    json!({"oneOf": abouts.map(alternative).collect::<Vec<_>>()})
}

fn described(mut schema: Value, help: &str) -> Value {
    schema["description"] = json!(help);
    schema
}

fn one_or_list(one: &Value) -> Value {
    json!({"anyOf": [one, {"type": "array", "items": one}]})
}

fn shape_schema(shape: ValueType) -> Value {
    match shape {
        ValueType::Text => json!({"type": "string"}),
        ValueType::Texts => json!({"type": ["string", "array"], "items": {"type": "string"}}),
        ValueType::Whole => json!({"type": "integer", "minimum": 0}),
        ValueType::Number => json!({"type": ["number", "string"]}),
        ValueType::Numbers => json!({"type": ["number", "array"], "items": {"type": ["number", "string"]}}),
        ValueType::Flag => json!({"type": "boolean"}),
        ValueType::Map => json!({"type": "object"}),
        ValueType::MapOrText => json!({"type": ["object", "string"]}),
        ValueType::Word(words) => json!({"enum": words()}),
        ValueType::Sections(name) => {
            json!({"type": "array", "items": {"$ref": format!("#/definitions/{name}")}})
        }
    }
}

fn param_schema(param: &Param) -> Value {
    let of_types = |types: &[&str]| json!({"type": ([types, &["array"]].concat()), "items": {"type": types}});
    match param.kind {
        Kind::Count => of_types(&["integer"]),
        Kind::Real | Kind::Positive | Kind::Reals | Kind::Text => of_types(&["number", "string"]),
        Kind::Flag => of_types(&["boolean"]),
        Kind::File => of_types(&["string"]),
        Kind::Choice(words) => one_or_list(&json!({"enum": words})),
        Kind::Sampler | Kind::Samplers => one_or_list(&json!({"$ref": "#/definitions/sampler"})),
        Kind::Command => json!({"type": "array", "minItems": 1}),
    }
}
