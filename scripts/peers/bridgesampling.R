# The constant of Perks' prior on a table, by bridgesampling.
# The draws are exact for a saturated model, and otherwise come from a tuned mcmc::metrop.
source("job.R")
invisible(lapply(c("bridgesampling", "mcmc", "coda"), loadNamespace))

levels <- as.integer(strsplit(job$target$levels, "x")[[1]])
cells <- expand.grid(setNames(lapply(levels, gl, k = 1), LETTERS[seq_along(levels)]))
design <- model.matrix(as.formula(paste("~", model_terms(job$target$model))), cells)[, -1]
colnames(design) <- paste0("beta", seq_len(ncol(design)))
alpha <- 1 / nrow(design)
count <- job$method$draws

#' @param beta The corner-point parameters.
#' @param data Unused; bridge_sampler passes it.
#' @return The log of prod p(i)^alpha.
log_density <- function(beta, data = NULL) {
  eta <- design %*% beta
  top <- max(eta)
  alpha * sum(eta) - top - log(sum(exp(eta - top)))
}

#' @return A matrix of exact draws of the saturated model, made in log space.
exact_draws <- function() {
  size <- count * nrow(design)
  logs <- matrix(log(rgamma(size, alpha + 1)) - rexp(size) / alpha, nrow(design))
  t(solve(cbind(1, design), logs)[-1, ])
}

#' @return A matrix of random-walk draws, optimally scaled by the curvature and two short runs.
metropolis_draws <- function() {
  covariance <- solve(cov(design))
  run <- list(final = numeric(ncol(design)))
  for (length in c(count / 20, count / 20, count)) {
    scale <- t(chol(covariance)) * 2.38 / sqrt(ncol(design))
    run <- mcmc::metrop(log_density, run$final, length, scale = scale)
    covariance <- cov(run$batch)
  }
  run$batch
}

fit <- timed({
  draws <- if (ncol(design) == nrow(design) - 1) exact_draws() else metropolis_draws()
  colnames(draws) <- colnames(design)
  unbounded <- setNames(rep(Inf, ncol(draws)), colnames(draws))
  # As an mcmc.list, the draws get bridgesampling's allowance for autocorrelation.
  bridgesampling::bridge_sampler(
    coda::mcmc.list(coda::mcmc(draws)),
    log_posterior = log_density, data = NULL, lb = -unbounded, ub = unbounded, silent = TRUE
  )
})
reply(list(log_constant = list(value = fit$logml, std_error = bridgesampling::error_measures(fit)$cv)))
