# The number of clusters in a Dirichlet-process mixture of normals, by bayesm::rDPGibbs.
# Its hyperpriors are narrowed to points, which gives the target's fixed base measure and alpha.
source("job.R")
invisible(loadNamespace("bayesm"))

y <- scale(as.matrix(target_data()))
target <- job$target
#' A range that holds little but `value`.
point <- function(value) value * c(1, 1 + 1e-9)
degrees <- 2 * target$variance_prior[1]
base <- list(
  alim = point(target$base_weight),
  nulim = point(log(degrees)),
  vlim = point(2 * target$variance_prior[2] / degrees)
)
# bayesm sets alpha through a typical number of clusters.
alpha_gap <- function(clusters) digamma(clusters) - log(log(nrow(y)) - digamma(1)) - log(target$concentration)
clusters <- point(uniroot(alpha_gap, c(1, 1000), tol = 1e-10)$root)
alpha <- list(Istarmin = clusters[1], Istarmax = clusters[2], power = 0.8)
prior <- list(lambda_hyper = base, Prioralpha = alpha)

warmup <- 200
settings <- list(R = warmup + job$method$draws, nprint = 0, SCALE = FALSE, gridsize = 2)
fit <- timed(bayesm::rDPGibbs(Prior = prior, Data = list(y = y), Mcmc = settings))
stopifnot(abs(fit$alphadraw[-1] / target$concentration - 1) < 1e-4)
reply(draws = cbind(K = as.numeric(fit$Istardraw)[-seq_len(warmup)]))
