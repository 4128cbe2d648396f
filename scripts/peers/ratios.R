# Prints how bayesbench compares with each peer. Usage: Rscript ratios.R RESULTS_FOLDER

folder <- commandArgs(trailingOnly = TRUE)[1]
estimates <- read.csv(file.path(folder, "estimates.csv"))
timings <- read.csv(file.path(folder, "timings.csv"))

#' One side's results on one target.
#' @param target,label The labels of the target and the method.
#' @return A list of `rows` (a function from a pattern to the matching quantities) and the
#'   mean `seconds` of the work that is compared.
side <- function(target, label) {
  labelled <- function(label) estimates[estimates$target_label == target & estimates$method_label == label, ]
  cpu_seconds <- function(rows) mean(timings$cpu_seconds[timings$job %in% rows$job])
  all <- labelled(label)
  rows <- function(pattern) all[grepl(pattern, all$quantity), ]
  # The first of these that exists: a peer's own measure, a twin's time, or the whole job's.
  twin <- labelled(paste0(label, ", undiagnosed"))
  times <- c(mean(rows("^work_seconds$")$value), cpu_seconds(twin), cpu_seconds(all))
  list(rows = rows, seconds = times[!is.na(times)][1])
}

#' Measures of a side. Each takes what `side` returns, and gives one number.
mse <- function(side) with(side$rows("^log_constant$"), mean((value - truth)^2))
cpu_mse <- function(side) side$seconds * mse(side)
cpu_variance <- function(side) side$seconds * mean(side$rows("^log_constant$")$std_error^2)
rmse <- function(side) sqrt(mse(side))
seconds <- function(side) side$seconds
least_ess_rate <- function(side) mean(side$rows("^min_ess_bulk$")$value) / side$seconds
cluster_ess_rate <- function(side) mean(side$rows("^ess_bulk\\[K\\]$")$value) / side$seconds

#' The independent draws that would give the watched model's probability the same error, a second.
#' The error is the larger of the stated one and the spread over replicates.
model_ess_rate <- function(side) {
  rows <- side$rows("^probability\\[")
  rows <- rows[rows$quantity == rows$quantity[1], ]
  variance <- max(mean(rows$std_error^2), var(rows$value), na.rm = TRUE)
  mean(rows$value) * (1 - mean(rows$value)) / variance / side$seconds
}

#' One line of the table.
#' @param work,unit Text for the line.
#' @param target,peer,own Labels.
#' @param measure One of the measures above.
#' @param lower Whether a lower measure is better.
#' @return A data frame of one row.
compare <- function(work, target, peer, unit, measure, lower = FALSE, own = "bayesbench") {
  theirs <- measure(side(target, peer))
  ours <- measure(side(target, own))
  ratio <- if (lower) theirs / ours else ours / theirs
  shown <- function(value) formatC(signif(value, 3), format = "g", digits = 7)
  figures <- lapply(list(theirs = theirs, ours = ours, ratio = ratio), shown)
  data.frame(work, peer, measure = unit, figures)
}

#' The largest gap between the two sides' answers, in standard errors. Names differ between the
#' sides, so the answers are paired by size.
#' @param target,peer Labels.
#' @param pattern Which quantities to compare.
#' @return One number.
disagreement <- function(target, peer, pattern) {
  answers <- lapply(c(peer, "bayesbench"), function(label) {
    rows <- side(target, label)$rows(pattern)
    rows <- rows[rows$replicate == 1, ]
    rows[order(rows$value), ]
  })
  errors <- sqrt(answers[[1]]$std_error^2 + answers[[2]]$std_error^2)
  max(abs(answers[[1]]$value - answers[[2]]$value) / errors)
}

options(width = 160)
print(right = FALSE, row.names = FALSE, rbind(
  compare("1 Four-cycle constant", "cycle", "bridgesampling", "CPU x MSE", cpu_mse, lower = TRUE),
  compare("", "cycle", "bridgesampling", "CPU x stated variance", cpu_variance, lower = TRUE),
  compare("2 Saturated constant", "saturated", "bridgesampling", "RMSE", rmse, lower = TRUE),
  compare("", "saturated", "bridgesampling", "seconds", seconds, lower = TRUE),
  compare("3 Heart posterior", "heart", "MCMCpoisson", "least bulk ESS/s", least_ess_rate),
  compare("", "heart", "MCMCpoisson, untuned", "least bulk ESS/s", least_ess_rate),
  compare("  by Bayesian IPF", "heart", "MCMCpoisson", "least bulk ESS/s", least_ess_rate,
          own = "bayesbench, IPF"),
  compare("4 Heart model search", "search", "conting", "top model ESS/s", model_ess_rate),
  compare("5 Rats by Gibbs", "rats", "MCMCregress", "least bulk ESS/s", least_ess_rate),
  compare("", "rats", "JAGS", "least bulk ESS/s", least_ess_rate),
  compare("6 Galaxy mixture", "galaxies", "rDPGibbs", "ESS of K/s", cluster_ess_rate),
  compare("7 Diagnostics", "diagnostics", "posterior", "seconds", seconds, lower = TRUE)
))
whole <- function(target) {
  jobs <- estimates$job[estimates$target_label == target & estimates$method_label == "bayesbench"]
  mean(timings$cpu_seconds[timings$job %in% jobs]) / side(target, "bayesbench")$seconds
}
cat(sprintf("\nDiagnosing its draws makes bayesbench's job %.1f (heart) and %.1f (rats) times as long.\n",
            whole("heart"), whole("rats")))
cat(sprintf(
  "Largest gap between answers, in standard errors: heart %.1f, search %.1f, rats %.1f, galaxies %.1f\n",
  disagreement("heart", "MCMCpoisson", "^mean\\["),
  disagreement("search", "conting", "^probability\\[A:C\\+B:C"),
  disagreement("rats", "MCMCregress", "^mean\\["),
  disagreement("galaxies", "rDPGibbs", "^mean\\[K\\]")
))
