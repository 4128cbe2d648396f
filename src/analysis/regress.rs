//! Variable selection in linear regression by default Bayes factors.

use super::regress_answer::{FactorComparison, RegressAnswer, TrainingSamples};
use super::source::{DataSource, check_range, say_remarks};
use crate::data::{DataFile, Roles, Variables};
use crate::error::Result;
use crate::models::bayes_factors::{
    Base, CandidatePredictors, Comparison, Fraction, Marginals, ModelPrior, Posterior, Regression, Training,
    Variant,
};
use crate::named::Named;
use crate::numerics::{DEFAULT_SEED, Monitor, StreamKey};
use crate::output::Status;

/// Up to this many models, training samples cost too little to ask about.
const CHEAP_MODELS: usize = 1 << 12;
const MODELS_LISTED: usize = 1 << 16;
const MODELS_COMPARED: usize = 10;

/// What [`regress`] is asked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RegressRequest {
    /// A row for each observation.
    pub data: DataSource,
    /// The column of the response.
    pub response: String,
    /// The Bayes factor that ranks the models; the arithmetic intrinsic factor by default.
    pub factor: Variant,
    /// The columns to choose among; if there are none, all the others.
    pub predictors: Vec<String>,
    /// Predictors that are in every model, as the intercept is.
    pub always: Vec<String>,
    /// Columns of numbers that are factors.
    pub categorical: Vec<String>,
    /// Columns that are numbers, though the file stores them as text or categories.
    pub numeric: Vec<String>,
    /// The prior over the models.
    pub model_prior: ModelPrior,
    /// The model that the others are trained against; the full one by default.
    pub base: Base,
    /// The fractional factor's b.
    pub fraction: Fraction,
    /// The most training samples to use; past that they are drawn at random. By default 1,000 to 50,000.
    pub training_samples: Option<usize>,
    /// Compares the intrinsic factors too, even where another factor ranks over 4096 models.
    pub compare: bool,
    /// How many models to list; by default 65,536, of which 10 are compared between the factors.
    pub top: Option<usize>,
    /// The random seed.
    pub seed: u64,
    /// Can cancel the work.
    pub monitor: Monitor,
}

impl RegressRequest {
    /// A request with the default for everything else.
    pub fn new(data: DataSource, response: impl Into<String>) -> Self {
        Self {
            data,
            response: response.into(),
            factor: Variant::Arithmetic,
            predictors: Vec::new(),
            always: Vec::new(),
            categorical: Vec::new(),
            numeric: Vec::new(),
            model_prior: ModelPrior::Uniform,
            base: Base::Full,
            fraction: Fraction::Minimal,
            training_samples: None,
            compare: false,
            top: None,
            seed: DEFAULT_SEED,
            monitor: Monitor::default(),
        }
    }
}

/// Posterior probabilities of every subset of the predictors, under each default Bayes factor.
///
/// ```
/// use bayesbench::{BayesFactor, DataSource, RegressRequest, regress};
///
/// let mut request = RegressRequest::new(DataSource::file("builtin:hald"), "y");
/// request.factor = BayesFactor::Fractional;
/// let answer = regress(&request)?;
/// assert_eq!(answer.models_considered, 16);
/// assert_eq!(answer.chosen.models[0].predictors, ["x1", "x2"]);
/// # Ok::<(), bayesbench::Error>(())
/// ```
pub fn regress(request: &RegressRequest) -> Result<RegressAnswer> {
    check_range("top", request.top.unwrap_or(1), 1..=usize::MAX)?;
    check_range("training_samples", request.training_samples.unwrap_or(20), 20..=usize::MAX)?;
    if let Fraction::Given(fraction) = request.fraction {
        check_range("fraction", fraction, f64::EPSILON..=1.0)?;
    }
    request.monitor.watch(|| {
        let file = request.data.open()?;
        answer(request, &file).inspect_err(|_| say_remarks(&file, &request.monitor))
    })
}

fn answer(request: &RegressRequest, file: &DataFile) -> Result<RegressAnswer> {
    fn names(list: &[String]) -> Vec<&str> {
        list.iter().map(String::as_str).collect()
    }
    let roles = Roles {
        response: &request.response,
        predictors: Some(names(&request.predictors)).filter(|names| !names.is_empty()),
        also: names(&request.always),
        categorical: names(&request.categorical),
        numeric: names(&request.numeric),
        size: None,
    };
    let (variables, _) = Variables::read(file, &roles, &request.data.options)?;
    let regression = CandidatePredictors::new(&variables, &roles.also)
        .and_then(|design| Regression::new(design, request.model_prior))
        .map_err(|cause| file.error(cause))?;
    let mut comparison = Comparison::new(&regression);
    (comparison.base, comparison.fraction) = (request.base, request.fraction);
    let (posteriors, training) = posteriors(request, &comparison, regression.models())?;

    let (mut notes, mut warnings) = file.remarks();
    if training.is_none() {
        notes.push("the intrinsic factors take longer, and are left out; --compare adds them".to_owned());
    }
    let best = posteriors[0].1.best(request.top.unwrap_or(MODELS_LISTED));
    let leading = &best[..best.len().min(request.top.unwrap_or(MODELS_COMPARED))];
    let chosen = FactorComparison::new(&regression, &posteriors[0], &best);
    if let Status::Unreliable(why) = &chosen.models[0].status {
        warnings.push(format!("{why} with --training-samples, or use the geometric or the median factor"));
    }
    let design = &regression.design;
    let terms = || design.always.iter().chain(&design.terms);
    let levels = |name: &String| terms().find(|term| term.name == *name).map_or(0, |term| term.width + 1);
    Ok(RegressAnswer {
        chosen,
        observations: design.observations(),
        models_considered: regression.models(),
        always: design.always.iter().map(|term| term.name.clone()).collect(),
        levels: variables.baselines.iter().map(|baseline| levels(&baseline.factor)).collect(),
        baselines: variables.baselines,
        fraction: comparison.fraction()?,
        training: training.as_ref().map(TrainingSamples::new),
        variants: posteriors.iter().map(|found| FactorComparison::new(&regression, found, leading)).collect(),
        notes,
        warnings,
    })
}

type Posteriors = Vec<(Variant, Posterior)>;

/// The posterior under each factor, the chosen one first.
fn posteriors(
    request: &RegressRequest,
    comparison: &Comparison<'_>,
    models: usize,
) -> Result<(Posteriors, Option<Training>)> {
    let (chosen, key) = (request.factor, StreamKey::from_seed(request.seed));
    // Against the full model, the encompassing factor is the arithmetic one.
    let is_new = |variant: &Variant| {
        *variant != Variant::Encompassing || chosen == *variant || request.base == Base::Null
    };
    let (intrinsic, others): (Vec<Variant>, Vec<Variant>) =
        Variant::ALL.iter().copied().filter(is_new).partition(|variant| variant.is_intrinsic());
    let (mut posteriors, mut training) = (Vec::new(), None);
    for variant in others {
        posteriors.push((variant, comparison.posterior(variant, None, key)?.0));
    }
    if chosen.is_intrinsic() || request.compare || models <= CHEAP_MODELS {
        let samples = comparison.training(request.training_samples, key)?;
        posteriors.extend(intrinsic.iter().copied().zip(comparison.intrinsic(&intrinsic, &samples)?));
        training = Some(samples);
    }
    posteriors.sort_by_key(|&(variant, _)| (variant != chosen, variant as usize));
    Ok((posteriors, training))
}
