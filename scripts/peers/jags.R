# The rats regression of King and Ross, by JAGS.
source("job.R")
invisible(suppressMessages(loadNamespace("rjags")))

data <- target_data()
model <- "model {
  for (i in 1:length(y)) { y[i] ~ dnorm(alpha + beta * x[i], tau) }
  alpha ~ dnorm(0, 1e-5)
  beta ~ dnorm(0, 1e-5)
  tau ~ dgamma(0.001, 0.001)
  sigma2 <- 1 / tau
}"
chain <- timed({
  seed <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = job$seed)
  observed <- list(y = data$weight, x = c(scale(data$day)))
  fit <- rjags::jags.model(textConnection(model), observed, seed, quiet = TRUE)
  update(fit, 100, progress.bar = "none")
  rjags::coda.samples(fit, c("alpha", "beta", "sigma2"), job$method$draws, progress.bar = "none")
})
reply(draws = as.matrix(chain))
