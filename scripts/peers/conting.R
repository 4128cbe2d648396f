# The probability of one hierarchical model, by conting's reversible jump sampler.
# Its unit information prior is bayesbench's log-normal:1. `options` names the model.
source("job.R")
invisible(lapply(c("conting", "posterior"), function(name) suppressMessages(loadNamespace(name))))

data <- target_data()
factors <- setdiff(names(data), "count")
# Higher interactions have little mass here, and would make each of the peer's steps far slower.
largest <- as.formula(sprintf("count ~ (%s)^2", paste(factors, collapse = "+")))
watched <- as.formula(paste("count ~", paste(c(factors, job$method$options), collapse = "+")))
# Starting at the watched model spares the peer its burn-in.
fit <- timed(conting::bcct(largest, data, job$method$draws, prior = "UIP", start.formula = watched))

code <- conting::index2model(conting::formula2index(fit$maximal.mod$x, watched, data))
visits <- as.numeric(fit$MODEL == code)
estimate <- list(value = mean(visits), std_error = posterior::mcse_mean(visits))
reply(setNames(list(estimate), sprintf("probability[%s]", job$method$options)))
