//! Which module of `src/` uses which, read from the text and followed through re-exports.

use std::collections::BTreeMap;

use crate::support::{files_under, repository};

/// A path from the crate's root, which is itself the empty path.
pub type Module = Vec<String>;

pub struct Sources {
    /// Without comments and unit tests.
    pub code: BTreeMap<Module, String>,
    /// Where each name that a module imports or re-exports leads.
    names: BTreeMap<(Module, String), Module>,
}

impl Sources {
    pub fn read() -> Self {
        let root = repository().join("src");
        let mut code = BTreeMap::new();
        for path in files_under(&root).iter().filter(|path| path.extension().is_some_and(|end| end == "rs")) {
            let relative = path.strip_prefix(&root).unwrap().with_extension("");
            let parts = relative.iter().map(|part| part.to_str().unwrap().to_owned());
            let module: Module = parts.filter(|part| part != "mod" && part != "lib").collect();
            let text = std::fs::read_to_string(path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            if !module.iter().any(|part| part == "tests" || part == "main") {
                code.insert(
                    module,
                    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
                );
            }
        }
        let mut names = BTreeMap::new();
        for (module, text) in &code {
            for (at, _) in text.match_indices("use ") {
                for path in expand(&mut text[at + 4..].split(';').next().unwrap())
                    .iter()
                    .filter(|path| !path.is_empty())
                {
                    let target = absolute(module, path);
                    if ["crate", "super"].contains(&&*path[0])
                        || code.contains_key(&target[..target.len().min(module.len() + 1)])
                    {
                        names.insert((module.clone(), path[path.len() - 1].clone()), target);
                    }
                }
            }
        }
        Self { code, names }
    }

    /// Whether the crate's root exports the name.
    pub fn is_public(&self, name: &str) -> bool {
        self.names.contains_key(&(Module::new(), name.to_owned()))
    }

    /// Each user, with the module that defines what it uses, and that thing's name.
    pub fn imports(&self) -> Vec<(Module, Module, String)> {
        let mut imports = Vec::new();
        for (module, text) in self.code.iter().filter(|(module, _)| !module.is_empty()) {
            let starts = text.match_indices("crate::").chain(text.match_indices("super::"));
            for (at, _) in starts.filter(|(at, _)| !text[..*at].ends_with("::")) {
                for path in expand(&mut &text[at..]) {
                    let (home, name) = self.definition(&absolute(module, &path));
                    // A function may have the name of a module.
                    let name = Some(name)
                        .filter(|name| !name.is_empty())
                        .or(path.last().cloned())
                        .unwrap_or_default();
                    imports.push((module.clone(), home, name));
                }
            }
        }
        imports
    }

    fn definition(&self, path: &[String]) -> (Module, String) {
        let depth = (0..=path.len()).rfind(|&depth| self.code.contains_key(&path[..depth])).unwrap();
        let found = (path[..depth].to_vec(), path.get(depth).cloned().unwrap_or_default());
        match self.names.get(&found).filter(|target| **target != path[..path.len().min(depth + 1)]) {
            Some(target) => self.definition(&[target, &path[depth + 1..]].concat()),
            None => found,
        }
    }
}

fn absolute(module: &Module, path: &[String]) -> Module {
    let mut absolute = module.clone();
    for part in path {
        match part.as_str() {
            "crate" => absolute.clear(),
            "super" => drop(absolute.pop()),
            "self" => {}
            _ => absolute.push(part.clone()),
        }
    }
    absolute
}

/// Takes `a::{b, c::d}` from the start of `text`, and gives `a::b` and `a::c::d`.
fn expand(text: &mut &str) -> Vec<Module> {
    *text = text.trim_start();
    if let Some(inside) = text.strip_prefix('{') {
        *text = inside;
        let mut paths = Vec::new();
        while !text.trim_start().starts_with('}') && !text.is_empty() {
            paths.extend(expand(text));
            *text = text.trim_start_matches(|c| c != ',' && c != '}').trim_start_matches(',');
        }
        *text = text.trim_start().strip_prefix('}').unwrap_or("");
        return paths;
    }
    let (name, rest) =
        text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    *text = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") { expand(text) } else { vec![Module::new()] };
    tails
        .into_iter()
        .map(|tail| Some(name.to_owned()).filter(|name| !name.is_empty()).into_iter().chain(tail).collect())
        .collect()
}
