# The rats regression of King and Ross, by MCMCpack::MCMCregress.
source("job.R")
invisible(loadNamespace("MCMCpack"))

data <- target_data()
draws <- timed(MCMCpack::MCMCregress(
  weight ~ scale(day), data,
  burnin = 100, mcmc = job$method$draws, B0 = 1e-5, c0 = 0.002, d0 = 0.002, seed = job$seed
))
reply(draws = `colnames<-`(unclass(draws), c("alpha", "beta", "sigma2")))
