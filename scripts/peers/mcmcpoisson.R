# The posterior of a log-linear model under Perks' prior, by MCMCpack::MCMCpoisson.
# A flat prior on Poisson counts raised by 1/cells gives the same posterior, but for the intercept.
source("job.R")
invisible(loadNamespace("MCMCpack"))

data <- target_data()
data$count <- data$count + 1 / nrow(data)
formula <- as.formula(paste("count ~", model_terms(job$target$model)))
# The optimal random-walk scale gives more effective draws than the default of 1.1.
tune <- if (identical(job$method$options, "untuned")) 1.1 else 2.38 / sqrt(ncol(model.matrix(formula, data)))
draws <- timed(suppressWarnings(
  MCMCpack::MCMCpoisson(formula, data, burnin = 500, mcmc = job$method$draws, tune = tune, seed = job$seed)
))
reply(draws = unclass(draws)[, -1])
