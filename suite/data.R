# Writes the suite's data sets to data/, as Stan reads them. Run it in this folder.
# It needs jsonlite, MASS, nlme and the data of lme4. docs/hard-posteriors.md credits each source.

#' Writes data/NAME.json.
#' @param name The data set's name.
#' @param ... Its variables.
#' @return NULL.
save_data <- function(name, ...) {
  json <- jsonlite::toJSON(list(...), auto_unbox = TRUE, digits = I(8))
  writeLines(json, file.path("data", paste0(name, ".json")))
}

#' Writes observations that fall into groups, which are numbered in order of appearance.
#' @param name The data set's name.
#' @param y The observations.
#' @param group Their groups.
#' @param ... Further variables.
#' @return NULL.
save_groups <- function(name, y, group, ...) {
  group <- match(group, unique(group))
  save_data(name, N = length(y), J = max(group), group = group, y = y, ...)
}

#' Writes a regression.
#' @param name The data set's name.
#' @param y The response.
#' @param x The predictors.
#' @return NULL.
save_regression <- function(name, y, x) {
  save_data(name, N = length(y), K = ncol(x), X = unname(as.matrix(x)), y = as.vector(y))
}

#' Writes a series or a sample.
#' @param name The data set's name.
#' @param y The observations.
#' @param ... Further variables.
#' @return NULL.
save_sample <- function(name, y, ...) {
  save_data(name, N = length(y), y = as.vector(y), ...)
}

#' @param x A table of numbers.
#' @return Its columns with mean 0 and standard deviation 1, to four decimals.
standardised <- function(x) {
  round(unname(scale(as.matrix(x))[, ]), 4)
}

lme4 <- new.env()
invisible(lazyLoad(file.path(system.file("data", package = "lme4"), "Rdata"), lme4))

save_data("schools", J = 8, y = c(28, 8, -3, 7, -1, 1, 18, 12), sigma = c(15, 10, 16, 11, 9, 11, 10, 18))
with(lme4$Dyestuff2, save_groups("dyestuff", Yield, Batch))
save_groups("dax", round(100 * diff(log(EuStockMarkets[1:601, "DAX"])), 3), rep(1:60, each = 10))
set.seed(1003)
save_groups("thousand", round(rep(rnorm(1000, 2, 0.7), each = 4) + rnorm(4000), 2), rep(1:1000, each = 4))
with(subset(MASS::coop, Spc == "S1"), save_groups("laboratories", Conc, paste(Lab, Bat)))
with(nlme::Orthodont, save_groups("orthodont", distance, Subject, x = age - 11))
with(lme4$Penicillin, save_groups("penicillin", diameter, plate, K = 6, sample = as.integer(sample)))
with(lme4$Pastes, save_groups("pastes", strength, sample, K = 10, batch = rep(1:10, each = 3)))
with(lme4$sleepstudy, save_groups("sleep", Reaction, Subject, x = Days))
with(read.csv("../experiments/data/rats.csv"), save_groups("rats", weight, rat, x = day))
chicks <- subset(ChickWeight, Time == 21)
with(chicks, save_groups("diets", weight / 100, Diet))

save_sample("nile", Nile)
save_sample("new-haven", nhtemp)
with(MASS::mcycle[seq(1, 133, 2), ], save_sample("motorcycle", accel, x = times))
with(subset(airquality, Month == 5), save_sample("may", Temp, x = Day))

save_regression("longley", longley$Employed, longley[1:6])
save_sample("sunspots", window(sunspots, 1934), K = 100)
save_regression("crime", standardised(log(MASS::UScrime$y)), standardised(MASS::UScrime[1:15]))
save_regression("seatbelts", Seatbelts[, "DriversKilled"], Seatbelts[, c("kms", "PetrolPrice", "law")])
save_regression("stackloss", stackloss$stack.loss, stackloss[1:3])
save_regression("cement", MASS::cement$y, MASS::cement[1:4])
save_sample("newcomb", MASS::newcomb)

with(lme4$cbpp, save_groups("herds", incidence, herd, trials = size, x = as.integer(period) - 1))
with(MASS::bacteria, {
  save_groups("bacteria", as.integer(y == "y"), ID, K = 2, X = cbind(week, ap == "a"))
})
with(subset(lme4$VerbAgg, startsWith(as.character(item), "S1")), {
  save_groups("aggression", as.integer(r2 == "Y"), id, x = as.integer(mode == "do"))
})
with(MASS::epil, save_groups("epilepsy", y, subject, K = 2, X = cbind(round(lbase, 4), trt == "progabide")))
with(lme4$grouseticks, save_groups("ticks", TICKS, BROOD, x = (HEIGHT - 460) / 100))

save_data("attitude", N = 30, K = 7, y = unname(as.matrix(attitude)))
save_data("pima", N = 200, K = 3, y = standardised(MASS::Pima.tr[c("bp", "skin", "bmi")]))
save_sample("galaxies", MASS::galaxies / 1000, K = 3)
save_sample("rainfall", precip)
save_sample("geyser", faithful$waiting)

# The built-in families read some of the same data as tables.
tables <- list(
  dyestuff = with(lme4$Dyestuff2, data.frame(batch = Batch, yield = Yield)),
  diets = with(chicks, data.frame(diet = Diet, weight = weight / 100)),
  nile = data.frame(flow = as.vector(Nile)),
  rainfall = data.frame(inches = precip),
  petals = data.frame(length = iris$Petal.Length),
  herds = with(lme4$cbpp, data.frame(herd, period = as.integer(period) - 1, cases = incidence, size)),
  ticks = with(lme4$grouseticks, data.frame(brood = BROOD, height = (HEIGHT - 460) / 100, ticks = TICKS))
)
for (name in names(tables)) {
  write.csv(tables[[name]], sprintf("../experiments/data/%s.csv", name), quote = FALSE, row.names = FALSE)
}
