//! Default Bayes factors from improper priors.
