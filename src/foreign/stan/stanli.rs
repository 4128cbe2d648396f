//! The engine that runs `.stan` files: the library in the PyPI package `stanli`, which holds Stan's
//! compiler and an interpreter behind BridgeStan's interface. All that is peculiar to it is here.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde_json::json;

use super::ffi::{CompilerSymbols, Library, Model, Outcome};
use crate::error::{Error, Result};

/// The version that the tests pass with.
const VERSION: &str = "0.24.0";
const VARIABLE: &str = "BAYESBENCH_STAN_LIBRARY";
/// Where the set-up command puts the package, under the home folder.
const FOLDER: &str = ".bayesbench/stan";
const SYMBOLS: CompilerSymbols = CompilerSymbols {
    compile: "stanli_stan_to_mir_with_opts",
    free: "stanli_string_free",
    build: "stanli_build_id",
};

pub struct Engine {
    library: &'static Library,
    path: PathBuf,
}

/// A compiled program, waiting for its data.
pub struct Compiled {
    library: &'static Library,
    /// The key that carries the program among the data.
    member: String,
}

impl Engine {
    /// Loads the engine on first use.
    pub fn get() -> Result<&'static Self> {
        static ENGINE: OnceLock<Engine> = OnceLock::new();
        if let Some(engine) = ENGINE.get() {
            return Ok(engine);
        }
        let folder = std::env::home_dir().unwrap_or_default().join(FOLDER);
        let named = std::env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from);
        let file = Path::new("stanli/_bin").join(libloading::library_filename("stanli"));
        let path = named.clone().unwrap_or_else(|| folder.join(file));
        let missing = |why: String| {
            let problem = match named {
                Some(_) => format!("{VARIABLE} names {}, but {why}. Unset it, and install", path.display()),
                None if path.exists() => format!("{} is no use: {why}. Install", path.display()),
                None => "`.stan` files need an engine, which takes no C++ compiler. Install".to_owned(),
            };
            Error::input(format!(
                "{problem} the Stan engine with\n    python3 -m pip install --upgrade --no-deps --target \"{}\" stanli=={VERSION}",
                folder.display()
            ))
        };
        let path = path.canonicalize().map_err(|_| missing("there is no such file".into()))?;
        let library = Library::open(&path).map_err(&missing)?;
        library.compile(&SYMBOLS, "model {}", &[]).map_err(&missing)?;
        Ok(ENGINE.get_or_init(|| Self { library, path }))
    }

    /// The package's version and a hash of its library, since every release has the same build name.
    fn version(&self) -> Result<String> {
        let mut hasher = blake3::Hasher::new();
        let hashed = std::fs::File::open(&self.path).and_then(|file| hasher.update_reader(file));
        let hash = hashed.map_err(|cause| Error::reading(&self.path, cause))?.finalize().to_hex();
        Ok(format!("stanli {} ({})", self.release().as_deref().unwrap_or("of unknown version"), &hash[..16]))
    }

    /// A warning, if the package is known to be another version than the one tested.
    pub fn untested(&self) -> Option<String> {
        let release = self.release().filter(|release| release != VERSION)?;
        Some(format!("the Stan engine is stanli {release}, but bayesbench is tested with {VERSION}"))
    }

    fn release(&self) -> Option<String> {
        let module = std::fs::read_to_string(self.path.parent()?.parent()?.join("__init__.py")).ok()?;
        module
            .lines()
            .find_map(|line| Some(line.strip_prefix("__version__ = ")?.trim_matches('"').to_owned()))
    }

    /// Compiles a program whose includes lie in `folders`. A message calls it `name`.
    pub fn compile(&self, source: &str, name: &str, folders: &[String]) -> Outcome<Compiled> {
        let named = |message: String| message.trim().replace("'string'", &format!("'{name}'"));
        let [mir, build] = self.library.compile(&SYMBOLS, source, folders).map_err(named)?;
        let member = format!("\"__stanli\":{}", json!({ "build_id": build, "mir": mir, "name": "model" }));
        Ok(Compiled { library: self.library, member })
    }
}

impl Compiled {
    /// Joins the program to `data`, a JSON object. The engine only evaluates with `propto`, which drops
    /// the constants of `~` and `_lupdf`, so the program must have been rewritten without those.
    pub fn with_data(&self, data: &str, seed: u32) -> Outcome<Model> {
        let members = &data[1..];
        let joined = format!("{{{}{}{members}", self.member, if members == "}" { "" } else { "," });
        Model::new(self.library, &joined, seed, true, false).map_err(|message| plain(&message))
    }
}

/// What the engine is, for a manifest.
pub fn engine_version() -> Result<String> {
    static VERSION: OnceLock<Result<String>> = OnceLock::new();
    let engine = Engine::get()?;
    VERSION.get_or_init(|| engine.version()).clone()
}

/// A message without the name of the engine's own stage.
pub fn plain(message: &str) -> String {
    let stages = ["stanli MIR check: ", "stanli init: ", "stanli prepare_data: "];
    let message = stages.iter().fold(message.to_owned(), |text, stage| text.replace(stage, ""));
    match message.strip_prefix("stanli compile: ") {
        Some(rest) if rest.contains("unsupported") || rest.contains("requires the MIR interpreter") => {
            format!(
                "the engine cannot run this program ({}); build it with BridgeStan, and give the library in its place",
                rest.split(" | in: ").next().unwrap_or(rest)
            )
        }
        _ => message.replace("stanli compile: ", ""),
    }
}
