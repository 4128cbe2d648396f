# bridgesampling on Stan's draws, for stan_evidence.py.
# Usage: Rscript stan-bridge.R STANLI_LIBRARY SHIM PROGRAM DATA, where SHIM is stan-density.c compiled.
# Each run arrives as raw doubles. It is answered by a line for each method: the log constant, its error and
# the CPU seconds.
invisible(lapply(c("bridgesampling", "coda"), loadNamespace))
paths <- commandArgs(trailingOnly = TRUE)
dyn.load(paths[1], local = FALSE)
evaluate <- getNativeSymbolInfo("log_density", dyn.load(paths[2]))
texts <- lapply(paths[3:4], function(path) readChar(path, file.size(path)))
stopifnot(.C("open_model", texts[[1]], texts[[2]], opened = FALSE)$opened)

#' @param point Unconstrained coordinates.
#' @param data Unused; bridge_sampler passes it.
#' @return Stan's log density, with every constant.
log_density <- function(point, data = NULL) {
  .C(evaluate, point, 0, point, NAOK = TRUE)[[2]]
}

input <- file("stdin", "rb")
# The header holds a seed, and the numbers of coordinates, iterations and chains.
while (length(header <- readBin(input, "double", 4)) == 4) {
  set.seed(header[1])
  names <- paste0("x", seq_len(header[2]))
  chains <- coda::mcmc.list(lapply(seq_len(header[4]), function(chain) {
    values <- readBin(input, "double", header[2] * header[3])
    coda::mcmc(matrix(values, header[3], byrow = TRUE, dimnames = list(NULL, names)))
  }))
  unbounded <- setNames(rep(Inf, header[2]), names)
  for (method in c("normal", "warp3")) {
    before <- proc.time()
    fit <- suppressWarnings(bridgesampling::bridge_sampler(
      chains,
      log_posterior = log_density, data = NULL, lb = -unbounded, ub = unbounded, method = method,
      silent = TRUE
    ))
    seconds <- sum((proc.time() - before)[c("user.self", "sys.self")])
    error <- if (method == "normal" && is.finite(fit$logml)) bridgesampling::error_measures(fit)$cv else NaN
    cat(sub("NA", "nan", sprintf("%.12g", c(fit$logml, error, seconds))), "\n")
    flush(stdout())
  }
}
