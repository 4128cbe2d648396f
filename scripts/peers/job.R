# What every peer shares: reading the job, timing the work and writing the reply.

job <- jsonlite::fromJSON(file("stdin"))
set.seed(job$seed)
work_seconds <- 0

#' Evaluates `work` quietly and adds its CPU time to `work_seconds`.
#' Starting R, loading packages and writing JSON are not held against a peer.
#' @param work An expression.
#' @return Its value.
timed <- function(work) {
  invisible(gc())
  before <- proc.time()
  utils::capture.output(value <- work)
  work_seconds <<- work_seconds + sum((proc.time() - before)[c("user.self", "sys.self")])
  value
}

#' Writes the reply.
#' @param estimates A named list of numbers, or of lists with `value` and `std_error`.
#' @param draws A matrix of one chain with named columns, or NULL.
#' @return NULL.
reply <- function(estimates = list(), draws = NULL) {
  fields <- list(estimates = c(estimates, list(work_seconds = work_seconds)))
  if (!is.null(draws)) fields$draws <- as.list(as.data.frame(draws, optional = TRUE))
  cat(jsonlite::toJSON(fields, auto_unbox = TRUE, digits = I(12), na = "null"))
}

#' The target's data.
#' @return A data frame whose text columns are factors, with levels in order of appearance.
target_data <- function() {
  source <- job$target$data
  data <- if (is.null(source$path)) read.csv(text = source$text) else read.csv(source$path)
  texts <- vapply(data, is.character, TRUE)
  data[texts] <- lapply(data[texts], function(column) factor(column, unique(column)))
  data
}

#' The right-hand side of an R formula for a log-linear model.
#' @param model Text such as "AB+BC", with factors of one letter.
#' @return Text such as "A*B+B*C".
model_terms <- function(model) {
  gsub("(?<=[A-Z])(?=[A-Z])", "*", model, perl = TRUE)
}
