//! What the reading of a prior needs to know of Stan's distributions, from its Functions Reference.

/// Where a family has its mass of 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Support {
    /// The real line, with symmetry about this argument, or about 0 if there is none such.
    Symmetric(usize),
    Fixed(f64, f64),
    /// From the first argument to the second.
    Between,
    /// From the first argument on.
    Above,
    /// A vector of reals, whose location is this argument.
    Vector(usize),
    /// A whole value of this type.
    Whole(&'static str),
    /// The family serves only as a likelihood.
    Data,
}

#[derive(Debug)]
pub struct Family {
    pub name: &'static str,
    pub support: Support,
    /// A letter for each argument, which must be `r`eal, `p`ositive, in the `u`nit interval, or of a
    /// `s`tructure such as a simplex or a covariance matrix.
    pub domains: &'static str,
}

const REAL: Support = Support::Fixed(f64::NEG_INFINITY, f64::INFINITY);
const POSITIVE: Support = Support::Fixed(0.0, f64::INFINITY);
const UNIT: Support = Support::Fixed(0.0, 1.0);

macro_rules! families {
    ($($support:expr => $($name:ident $domains:literal),+;)+) => {
        const FAMILIES: &[Family] = &[$($(Family { name: stringify!($name), support: $support, domains: $domains }),+),+];
    };
}

families! {
    Support::Symmetric(0) => normal "rp", std_normal "", cauchy "rp", double_exponential "rp", logistic "rp";
    Support::Symmetric(1) => student_t "prp";
    REAL => gumbel "rp", skew_normal "rpr", exp_mod_normal "rpp", skew_double_exponential "rpu";
    POSITIVE => lognormal "rp", chi_square "p", inv_chi_square "p", scaled_inv_chi_square "pp", exponential "p",
        gamma "pp", inv_gamma "pp", weibull "pp", frechet "pp", rayleigh "p", loglogistic "pp";
    UNIT => beta "pp", beta_proportion "up";
    Support::Between => uniform "rr";
    Support::Above => pareto "pp", pareto_type_2 "rpp";
    Support::Vector(0) => multi_normal "rs", multi_normal_prec "rs", multi_normal_cholesky "rs";
    Support::Vector(1) => multi_student_t "prs", multi_student_t_cholesky "prs";
    Support::Whole("simplex") => dirichlet "p";
    Support::Whole("corr_matrix") => lkj_corr "p";
    Support::Whole("cholesky_factor_corr") => lkj_corr_cholesky "p";
    Support::Whole("cov_matrix") => wishart "ss", inv_wishart "ss";
    Support::Whole("cholesky_factor_cov") => wishart_cholesky "ss", inv_wishart_cholesky "ss";
    Support::Data => bernoulli "u", binomial "ru", beta_binomial "rpp", poisson "p", neg_binomial "pp",
        neg_binomial_2 "pp", neg_binomial_2_log "rp", categorical "s", multinomial "s", ordered_logistic "rs",
        ordered_probit "rs", normal_id_glm "rrrp", neg_binomial_2_log_glm "rrrp";
}

impl Family {
    pub fn named(name: &str) -> Option<&'static Self> {
        FAMILIES.iter().find(|family| family.name == name)
    }

    /// Whether it takes the elements of a container one by one.
    pub fn is_univariate(&self) -> bool {
        matches!(self.support, Support::Symmetric(_) | Support::Fixed(..) | Support::Between | Support::Above)
    }
}

impl Support {
    /// The limits, where they do not depend on the arguments.
    pub fn fixed(self) -> Option<(f64, f64)> {
        match self {
            Self::Fixed(low, high) => Some((low, high)),
            Self::Symmetric(_) | Self::Vector(_) => REAL.fixed(),
            _ => None,
        }
    }
}
