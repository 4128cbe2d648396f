# The diagnostics that bayesbench reports for each variable, by the posterior package.
source("job.R")
invisible(loadNamespace("posterior"))

shape <- c(job$method$draws, 4, job$target$dimension)
draws <- posterior::as_draws_array(array(rnorm(prod(shape)), shape))
summary <- timed(posterior::summarise_draws(draws, "mean", "sd", "mcse_mean", "rhat", "ess_bulk", "ess_tail"))
reply(list(max_rhat = max(as.numeric(summary$rhat)), min_ess_bulk = min(as.numeric(summary$ess_bulk))))
