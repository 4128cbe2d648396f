# Prints the coverage of bayesbench on the suite, and how its CPU x MSE compares with each peer's.
# Usage: Rscript evidence-ratios.R OWN_RESULTS PEERS_RESULTS

folders <- commandArgs(trailingOnly = TRUE)
own <- read.csv(file.path(folders[1], "estimates.csv"))
peers <- read.csv(file.path(folders[2], "estimates.csv"))
timings <- read.csv(file.path(folders[1], "timings.csv"))
runs <- length(unique(own$job))
own <- own[own$quantity == "log_constant" & is.finite(own$value), ]
own$seconds <- timings$cpu_seconds[match(own$job, timings$job)]

# A peer's job holds several runs, as log_constant[PEER,RUN] and work_seconds[PEER,RUN].
work <- peers[startsWith(peers$quantity, "work_seconds["), ]
peers <- peers[startsWith(peers$quantity, "log_constant["), ]
peers$seconds <- work$value[match(
  paste(peers$job, sub(".*\\[", "", peers$quantity)), paste(work$job, sub(".*\\[", "", work$quantity))
)]
peers$peer <- sub(".*\\[(.*),.*", "\\1", peers$quantity)
peers$truth <- own$truth[match(peers$target_label, own$target_label)]
peers <- peers[is.finite(peers$value) & is.finite(peers$truth), ]

#' One side's cost and accuracy on each posterior. Flagged answers count.
#' @param rows Its runs.
#' @return A data frame with a row for each of bayesbench's posteriors.
measures <- function(rows) {
  posterior <- factor(rows$target_label, unique(own$target_label))
  seconds <- c(tapply(rows$seconds, posterior, mean))
  mse <- c(tapply((rows$value - rows$truth)^2, posterior, mean))
  data.frame(seconds, rmse = sqrt(mse), cpu_mse = seconds * mse)
}

#' Prints how often stated errors hold.
#' @param name Whose they are.
#' @param rows The runs that gave an answer and did not flag it.
#' @param runs How many runs there were in all.
#' @return NULL.
print_coverage <- function(name, rows, runs) {
  z <- abs(rows$value - rows$truth) / rows$std_error
  cat(sprintf(
    "%s: %d of %d runs ok (%.1f%%); of those %.1f%% within two stated errors, and %d over five out\n",
    name, length(z), runs, 100 * length(z) / runs, 100 * mean(z <= 2), sum(z > 5)
  ))
}

#' Prints the geometric mean of a peer's CPU x MSE over bayesbench's, and where the peer wins.
#' @param name The peer's.
#' @param ratios One for each posterior, or NA.
#' @return NULL.
print_ratio <- function(name, ratios) {
  lost <- rownames(ours)[which(ratios < 1)]
  cat(sprintf(
    "CPU x MSE of %s over ours, on %d posteriors: %.3g. It is the better on: %s\n",
    name, sum(!is.na(ratios)), exp(mean(log(ratios), na.rm = TRUE)),
    if (length(lost) > 0) toString(lost) else "none"
  ))
}

ours <- measures(own)
normal <- measures(peers[peers$peer == "normal", ])
stan <- measures(peers[peers$peer == "warp3", ])
normal_is_better <- which(is.na(stan$cpu_mse) | normal$cpu_mse < stan$cpu_mse)
stan[normal_is_better, ] <- normal[normal_is_better, ]
nautilus <- measures(peers[peers$peer == "nautilus", ])
stan$ratio <- stan$cpu_mse / ours$cpu_mse
nautilus$ratio <- nautilus$cpu_mse / ours$cpu_mse

options(width = 160)
shown <- cbind(ours = ours[1:2], stan = stan[-3], nautilus = nautilus[-3])
cells <- apply(signif(as.matrix(shown), 2), 1:2, function(cell) if (is.na(cell)) "" else format(cell))
print(cells, quote = FALSE, right = TRUE)
cat("\n")
print_coverage("bayesbench", own[own$status == "ok", ], runs)
stated <- peers[peers$peer == "normal", ]
print_coverage("bridgesampling (normal; warp3 states no error)", stated, nrow(stated))
print_ratio("Stan with the better of bridgesampling's methods", stan$ratio)
print_ratio("the same where its RMSE is under 0.05", ifelse(stan$rmse < 0.05, stan$ratio, NA))
several_modes <- c("rainfall", "galaxies", "cement", "diets", "orthodont", "pima")
print_ratio("the same with one mode only", ifelse(rownames(ours) %in% several_modes, NA, stan$ratio))
print_ratio("nautilus", nautilus$ratio)
cat(sprintf("Our longest run took %.1f CPU seconds\n", max(own$seconds)))
