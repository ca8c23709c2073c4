# What R's modelling functions expect of a fit. broom's two are registered once the package generics is loaded.

# The rows that were used, in the data's order. The program sorts dated rows.
rows_in_order <- function(object) {
  if (is.null(object$rows$source_row)) object$rows else object$rows[order(object$rows$source_row), ]
}

fitted.fasim_analysis <- function(object, ...) {
  predict(object)
}

residuals.fasim_analysis <- function(object, ...) {
  if (!is.null(object$json$survival)) {
    refuse("a censored time has no residuals. Its fitted values are risk scores.")
  }
  rows_in_order(object)$response - predict(object)
}

nobs.fasim_result <- function(object, ...) {
  if (is.null(object$rows)) refuse("only the result for one response has a number of rows.") else nrow(object$rows)
}

formula.fasim_result <- function(x, ...) {
  if (!is.null(x$formula)) {
    return(x$formula)
  }
  if (is.null(x$json$target)) {
    refuse("only the result for one response has a formula.")
  }
  stats::as.formula(call("~", as.name(x$json$target), quote(.)), globalenv())
}

update.fasim_result <- function(object, formula, ..., evaluate = TRUE) {
  call <- object$call
  if (is.null(call)) {
    refuse("this result does not know its call.")
  }
  if (!missing(formula)) {
    place <- if (is.null(object$formula_argument)) "target" else object$formula_argument
    call[[place]] <- updated_formula(stats::formula(object), stats::as.formula(formula))
  }
  changes <- match.call(expand.dots = FALSE)$...

  # After a formula in first place, the table is the second argument, whatever it was called.
  if (identical(object$formula_argument, "data")) {
    names(changes)[names(changes) == "data"] <- "target"
  }
  for (name in names(changes)) {
    call[[name]] <- changes[[name]]
  }
  if (evaluate) eval(call, parent.frame()) else call
}

tidy.fasim_analysis <- function(x, ...) { # nolint: object_name_linter.
  broom_names <- c(
    term = "name", estimate = "estimate", std.error = "std_error", p.value = "p_value", adj.p.value = "p_holm",
    conf.low = "lower", conf.high = "upper"
  )
  stats::setNames(x$coefficients[broom_names], names(broom_names))
}

tidy.fasim_scan <- function(x, ...) { # nolint: object_name_linter.
  broom_names <- c(
    term = "lead", estimate = "lead_estimate", adj.p.value = "p_adjusted", conf.low = "lead_lower", conf.high = "lead_upper"
  )
  `rownames<-`(stats::setNames(x$signals[!duplicated(x$signals$signal), broom_names], names(broom_names)), NULL)
}

glance.fasim_result <- function(x, ...) { # nolint: object_name_linter.
  known <- function(value) if (is.null(value)) NA_real_ else value
  data.frame(
    nobs = nobs(x), predictors = x$json[["p"]], factors = x$json$factors$count,
    signals = known(if (!is.null(x$json$signals)) length(x$json$signals)),
    statistic = known(x$test$statistic), p.value = known(x$test$p_value), concordance = known(x$json$survival$concordance)
  )
}
