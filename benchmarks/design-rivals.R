# The usual methods on the designs of `fasim simulate --preset designs`: one predictor at a time, beside two principal
# components, with Bonferroni's correction. Grouped rows get least squares with clustered errors, and censored times Cox
# regression. It prints each design's family-wise error and power, and needs r-cran-survival.

replications <- 400
p <- 150
effect <- 0.2

# Standard normal columns, of which a unit shares a part, with an autoregression within each unit.
normals <- function(design, columns) {
  unit <- (seq_len(design$n) - 1) %/% design$size + 1
  own <- matrix(rnorm(design$n * columns), design$n)
  for (row in which(duplicated(unit))) {
    own[row, ] <- design$serial * own[row - 1, ] + sqrt(1 - design$serial^2) * own[row, ]
  }
  common <- matrix(rnorm(max(unit) * columns), max(unit))[unit, , drop = FALSE]
  sqrt(1 - design$shared) * own + sqrt(design$shared) * common
}

clustered <- function(x, y, components, size) {
  unit <- (seq_along(y) - 1) %/% size
  units <- max(unit) + 1
  fit <- qr(cbind(1, components))
  x <- qr.resid(fit, x)
  y <- qr.resid(fit, y)
  slopes <- colSums(x * y) / colSums(x^2)
  sums <- rowsum(x * (y - sweep(x, 2, slopes, "*")), unit)
  errors <- sqrt(colSums(sums^2) * units / (units - 1) * (length(y) - 1) / (length(y) - 4)) / colSums(x^2)
  2 * pt(-abs(slopes / errors), units - 1)
}

cox <- function(x, y, components, cause) {
  limit <- IQR(y) / 1.349 * (rnorm(length(y)) - cause) / sqrt(2)
  limit <- limit + median(y - limit)
  outcome <- survival::Surv(exp(pmin(y, limit)), y <= limit)
  apply(x, 2, function(column) {
    fit <- survival::coxph.fit(
      cbind(column, components), outcome, NULL, NULL, NULL, survival::coxph.control(), NULL, "efron", NULL, resid = FALSE
    )
    2 * pnorm(-abs(fit$coefficients[1]) / sqrt(fit$var[1, 1]))
  })
}

replicate_design <- function(design) {
  factors <- normals(design, 2)
  u <- normals(design, p)
  x <- factors %*% matrix(runif(2 * p, -1, 1), 2) + u
  y <- 0.5 * rowSums(factors) + effect * rowSums(u[, 1:3]) + 0.5 * normals(design, 1)[, 1]
  components <- svd(scale(x), nu = 2, nv = 0)$u
  p_values <- if (design$size > 1) clustered(x, y, components, design$size) else cox(x, y, components, u[, p])
  found <- p_values * p <= 0.05
  c(error = any(found[-(1:3)]), power = mean(found[1:3]))
}

set.seed(2701)
designs <- data.frame(n = c(200, 250, 250, 200), size = c(2, 5, 10, 1), shared = c(0.6, 0.5, 0, 0), serial = c(0, 0, 0.8, 0))
rates <- sapply(seq_len(nrow(designs)), function(at) rowMeans(replicate(replications, replicate_design(designs[at, ]))))
print(cbind(designs, t(rates)))
