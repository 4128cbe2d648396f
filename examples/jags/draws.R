# Writes draws.csv: the posterior of the radiata pine regression, by JAGS.
pines <- read.csv("../../experiments/data/radiata.csv")
model <- "model {
  for (i in 1:length(y)) { y[i] ~ dnorm(alpha + beta * x[i], tau) }
  alpha ~ dnorm(3000, 0.06 * tau)
  beta ~ dnorm(185, 6 * tau)
  tau ~ dgamma(3, 180000)
}"
seeds <- lapply(1:2, function(seed) list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = seed))
data <- list(y = pines$y, x = pines$x - mean(pines$x))
fit <- rjags::jags.model(textConnection(model), data, seeds, n.chains = 2, quiet = TRUE)
update(fit, 500, progress.bar = "none")
chains <- rjags::coda.samples(fit, c("alpha", "beta", "tau"), 600, progress.bar = "none")
draws <- data.frame(chain = rep(1:2, each = 600), draw = 1:600, signif(as.matrix(chains), 6))
write.csv(draws, "draws.csv", row.names = FALSE, quote = FALSE)
