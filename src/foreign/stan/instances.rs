//! A model as many threads use it: a copy for each, a start, and a count of evaluations.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use super::ffi::{Model, Outcome};
use super::stanli::plain;
use crate::error::{Error, Result};
use crate::numerics::StreamKey;

/// A model that takes longer than this to build is shared. Its gradient is slow beside the engine's
/// lock, which threads would otherwise fight over. Copies give the same numbers.
const QUICKLY_BUILT: Duration = Duration::from_millis(30);

type Build = dyn Fn() -> Outcome<Model> + Send + Sync;

pub struct Instances {
    name: String,
    build: Box<Build>,
    /// The first model, and whether threads take copies of it.
    first: OnceLock<Result<(Arc<Model>, bool)>>,
    copies: Mutex<HashMap<ThreadId, Arc<Model>>>,
    start: OnceLock<Vec<f64>>,
    /// Held during the search for a start, so that it is counted once.
    searching: Mutex<()>,
    evaluations: AtomicU64,
    pub first_rejection: OnceLock<String>,
    /// Why generated quantities first failed.
    pub report_failure: OnceLock<String>,
}

impl Instances {
    /// Building runs the transformed data, so it waits for a job, which has a time limit.
    pub fn new(name: &str, build: impl Fn() -> Outcome<Model> + Send + Sync + 'static) -> Self {
        Self {
            name: name.to_owned(),
            build: Box::new(build),
            first: OnceLock::new(),
            copies: Mutex::default(),
            start: OnceLock::new(),
            searching: Mutex::default(),
            evaluations: AtomicU64::new(0),
            first_rejection: OnceLock::new(),
            report_failure: OnceLock::new(),
        }
    }

    /// This thread's model, which any other may use too.
    pub fn model(&self) -> Result<Arc<Model>> {
        let build =
            || (self.build)().map(Arc::new).map_err(|why| Error::input(format!("{}: {why}", self.name)));
        let (first, is_copied) = self
            .first
            .get_or_init(|| {
                let (began, model) = (Instant::now(), build()?);
                let is_copied = began.elapsed() < QUICKLY_BUILT && !model.takes_turns();
                Ok((model, is_copied))
            })
            .clone()?;
        let (mut copies, thread) =
            (self.copies.lock().unwrap_or_else(PoisonError::into_inner), std::thread::current().id());
        if let Some(copy) = copies.get(&thread) {
            return Ok(copy.clone());
        }
        let copy = if is_copied && !copies.is_empty() { build()? } else { first };
        copies.insert(thread, copy.clone());
        Ok(copy)
    }

    /// The origin, or else the first of a fixed series of points at which the density and its gradient are finite.
    pub fn start(&self) -> Result<&[f64]> {
        const REACHES: [f64; 6] = [0.0, 2.0, 0.1, 5.0, 20.0, 200.0];
        const TRIES: usize = 100;
        let _searching = self.searching.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(start) = self.start.get() {
            return Ok(start);
        }
        let (model, mut stream) = (self.model()?, StreamKey::from_seed(0).child("start").stream(0));
        let (mut gradient, mut reason) = (vec![0.0; model.dimension], String::new());
        for reach in REACHES {
            for _ in 0..if reach == 0.0 { 1 } else { TRIES } {
                let point: Vec<f64> =
                    (0..model.dimension).map(|_| reach * (2.0 * stream.uniform() - 1.0) + 0.0).collect();
                self.count(1);
                let why = match model.log_density(&point, Some(&mut gradient)) {
                    Ok(value) if !value.is_finite() => format!("the log density is {value}"),
                    Ok(_) if gradient.iter().any(|slope| !slope.is_finite()) => {
                        "the gradient is not finite".to_owned()
                    }
                    Ok(_) => return Ok(self.start.get_or_init(|| point)),
                    Err(why) => plain(&why),
                };
                if reach == REACHES[1] {
                    reason = why;
                }
            }
        }
        Err(Error::failed(format!(
            "{}: no starting point of positive density was found in {} tries; at one of them, {reason}. \
             Check that each parameter's bounds match its distribution",
            self.name,
            1 + TRIES * (REACHES.len() - 1)
        )))
    }

    pub fn count(&self, evaluations: u64) {
        self.evaluations.fetch_add(evaluations, Ordering::Relaxed);
    }

    /// The evaluations, with or without a gradient, by densities that have been dropped.
    pub fn evaluations(&self) -> u64 {
        self.evaluations.load(Ordering::Relaxed)
    }
}
