# Fits the paper's model with mgcv to samples.csv and penalty.csv in the given folder. Prints seconds and RMSE.
suppressMessages(library(mgcv))
folder <- commandArgs(trailingOnly = TRUE)[1]
samples <- read.csv(file.path(folder, "samples.csv"))
penalty <- as.matrix(read.csv(file.path(folder, "penalty.csv"), header = FALSE))
samples$unit <- factor(samples$unit)
dimnames(penalty) <- list(levels(samples$unit), levels(samples$unit))
river <- list(penalty = penalty)
units <- nrow(penalty)

timing <- system.time(
  fit <- bam(
    y ~ s(unit, bs = "mrf", xt = river) + s(year, bs = "ps", k = 10) + s(season, bs = "cp", k = 10) +
      ti(year, season, bs = c("ps", "cp"), k = c(10, 10)) +
      ti(unit, year, bs = c("mrf", "ps"), k = c(units, 10), xt = list(river, NULL)) +
      ti(unit, season, bs = c("mrf", "cp"), k = c(units, 10), xt = list(river, NULL)),
    data = samples, knots = list(season = c(0, 1)), method = "fREML", discrete = TRUE
  )
)
cat(timing[["elapsed"]], sqrt(mean((fitted(fit) - samples$truth)^2)), "\n")
