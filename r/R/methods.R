# Methods of results. They only arrange what the program has computed.

print.fasim_result <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}

summary.fasim_result <- function(object, n = 10, ...) {
  table <- as.data.frame(object)
  if ("p_holm" %in% names(table)) {
    shown <- c("trait", "name", "estimate", "std_error", "lower", "upper", "p_value", "p_holm", "q_bh")
    table <- table[order(table$p_value), intersect(shown, names(table))]
  }
  parts <- list(text = object$text, table = utils::head(table, n), rows = nrow(table), warnings = object$warnings)
  structure(parts, class = "summary.fasim_result")
}

print.summary.fasim_result <- function(x, digits = 3, ...) {
  order <- if ("p_holm" %in% names(x$table)) ", by p-value, per original unit" else ""
  writeLines(c(x$text, "", paste0(nrow(x$table), " of ", x$rows, " rows of as.data.frame()", order, ":")))
  print(x$table, digits = digits, row.names = FALSE, ...)
  if (nrow(x$warnings) > 0) {
    writeLines(c("", "Changes and warnings:", paste0("  ", encodeString(x$warnings$message))))
  }
  invisible(x)
}

as.data.frame.fasim_result <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint: object_name_linter.
  main <- intersect(c("tables", "coefficients", "signals", "next", "cells"), names(x))[1]
  table <- if (inherits(x, "fasim_test")) list2DF(x$test) else x[[main]]
  as.data.frame(table, row.names = row.names, optional = optional, ...)
}

coef.fasim_analysis <- function(object, ...) {
  stats::setNames(object$coefficients$estimate, object$coefficients$name)
}

confint.fasim_analysis <- function(object, parm, level = 1 - object$json$alpha, simultaneous = FALSE, ...) {
  alpha <- object$json$alpha
  if (!isTRUE(all.equal(level, 1 - alpha))) {
    refuse("the intervals were computed at level ", 1 - alpha, ". Fit again with `alpha = ", 1 - level, "`.")
  }
  bounds <- as.matrix(object$coefficients[paste0(if (simultaneous) "simultaneous_", c("lower", "upper"))])
  dimnames(bounds) <- list(object$coefficients$name, paste(100 * c(alpha / 2, 1 - alpha / 2), "%"))
  if (missing(parm)) bounds else bounds[parm, , drop = FALSE]
}

predict.fasim_analysis <- function(object, newdata, type = c("response", "index", "table"), ...) {
  type <- match.arg(type)
  if (missing(newdata)) {
    if (...length() > 0) {
      refuse("give the new rows as `newdata`. The fitted values take no further argument.")
    }
    rows <- rows_in_order(object)
    table <- data.frame(row = rows$row, prediction = rows$fitted, index = rows$index)
  } else {
    if (!is.null(object$computed)) {
      newdata <- with_terms(as_plain_frame(newdata), object$computed$terms, object$computed$environment)
    }
    options <- if (is.null(object$json$covariates)) list(...) else with_samples(list(...), newdata)
    table <- run_command("predict", list(object$model, newdata), options, progress = FALSE)$tables$predictions
  }
  switch(type, table = table, stats::setNames(table[[if (type == "index") "index" else "prediction"]], table$row))
}

fasim_report <- function(x, file = tempfile("fasim-report-", fileext = ".html"), open = interactive()) {
  writeBin(charToRaw(x$report), file)
  if (open) {
    utils::browseURL(file)
  }
  invisible(file)
}
