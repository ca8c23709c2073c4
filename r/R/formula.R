# Formulas: response ~ predictors | covariates. terms() is not used, since it cannot expand a dot over a whole genome.

# The arguments that name columns, which the table must then keep.
column_arguments <- c("adjust", "unit", "event", "keep", "date_column", "id_column", "series_column", "panel_column")

# After the bar, these calls on a plain name are the program's own forms of a covariate.
covariate_forms <- c("factor", "spline", "linear", "exact")

# The table that a formula describes, with its options and the terms that new rows need computed.
from_formula <- function(formula, data, options) {
  if (length(formula) != 3) {
    refuse("the formula needs a response, as in y ~ .")
  }
  sides <- split_at_bar(formula[[3]])
  predictors <- signed_terms(sides$predictors)
  added <- predictors$added[!term_names(predictors$added) %in% term_names(predictors$removed)]
  is_dot <- vapply(added, identical, NA, quote(.))
  covariates <- if (is.null(sides$covariates)) list() else covariate_terms(sides$covariates)
  is_form <- vapply(covariates, function(term) is_covariate_form(term) && !term_names(list(term)) %in% colnames(data), NA)
  outcome <- outcome_terms(formula[[2]])
  options$event <- if (length(outcome) > 1) term_names(outcome[2]) else options[["event"]]
  options$adjust <- c(options[["adjust"]], vapply(covariates[is_form], form_text, ""))
  terms <- list(outcome = outcome, predictors = added[!is_dot], covariates = covariates[!is_form])

  # A dot leaves out what the response and the covariates are computed from.
  named <- c(term_names(unlist(terms, use.names = FALSE)), columns_named_by(options))
  dropped <- setdiff(c(term_names(predictors$removed), unlist(lapply(c(outcome, terms$covariates), all.vars))), named)
  computed <- list(terms = list(), environment = environment(formula))
  if (is_table(data)) {
    refuse_unknown(term_names(predictors$removed), colnames(data))
    data <- as_plain_frame(data)
    bases <- lapply(terms, function(some) fitted_terms(some, data, computed$environment))
    data <- with_terms(data, unlist(unname(bases), recursive = FALSE), computed$environment)
    columns <- lapply(bases, function(some) unlist(lapply(some, `[[`, "columns")))
    is_date <- vapply(data, inherits, NA, c("Date", "POSIXt")) | names(data) == "date"
    data <- data[(any(is_dot) | is_date | names(data) %in% c(unlist(columns), named)) & !names(data) %in% dropped]
    options$keep <- c(options[["keep"]], setdiff(columns$predictors, dropped))
    options$adjust <- c(options[["adjust"]], columns$covariates)
    computed$terms <- Filter(function(basis) is.call(basis$call), c(bases$predictors, bases$covariates))
  } else if (all(is_dot) && !any(vapply(c(outcome, terms$covariates), is.call, NA))) {
    options$exclude <- c(options[["exclude"]], dropped)
    options$adjust <- c(options[["adjust"]], term_names(terms$covariates))
  } else {
    refuse("with an assay or a path, a formula must have plain names and a dot, as in y ~ . - gene | age.")
  }
  options <- options[lengths(options) > 0 | !names(options) %in% c("adjust", "keep", "exclude")]
  list(data = data, target = term_names(outcome[1]), options = options, computed = computed)
}

split_at_bar <- function(side) {
  if (operator_of(side) == "|") list(predictors = side[[2]], covariates = side[[3]]) else list(predictors = side)
}

# The response, or the time and the event of Surv().
outcome_terms <- function(left) {
  if (!operator_of(left) %in% c("Surv", "survival::Surv")) {
    return(list(left))
  }
  given <- as.list(left)[-1]
  if (length(given) != 2 || !all(names(given) %in% c("", "time", "event"))) {
    refuse("only right censoring is supported, as in Surv(time, status).")
  }
  unname(as.list(match.call(function(time, event) NULL, left))[c("time", "event")])
}

is_covariate_form <- function(term) {
  operator_of(term) %in% covariate_forms && length(term) == 2 && is.name(term[[2]])
}

form_text <- function(term) {
  paste0(operator_of(term), "(", as.character(term[[2]]), ")")
}

# A covariate's column may stand within its form, and the events' before an equals sign.
columns_named_by <- function(options) {
  texts <- as.character(unlist(options[column_arguments]))
  c(texts, sub(paste0("^(", paste(covariate_forms, collapse = "|"), ")[(](.*)[)]$"), "\\2", texts), sub("=.*", "", texts))
}

# The terms that are added, and those that are taken away.
signed_terms <- function(expression) {
  terms <- list(added = list(), removed = list())
  repeat {
    operator <- operator_of(expression)
    is_last <- !operator %in% c("+", "-") || length(expression) != 3
    term <- if (is_last) expression else expression[[3]]
    if (is.numeric(term) || operator_of(term) %in% c(":", "*", "/", "^", "-", "+", "(", "%in%", "offset")) {
      refuse("the formula cannot hold ", deparse1(term), ". It takes columns, and calls such as log(x) or I(x * z).")
    }
    side <- if (!is_last && operator == "-") "removed" else "added"
    terms[[side]] <- c(term, terms[[side]])
    if (is_last) {
      return(terms)
    }
    expression <- expression[[2]]
  }
}

covariate_terms <- function(expression) {
  terms <- signed_terms(expression)
  if (length(terms$removed) > 0) {
    refuse("the formula takes away a term after the bar. Move it before the bar, as in y ~ . - id | age.")
  }
  terms$added
}

operator_of <- function(expression) {
  if (is.call(expression)) deparse1(expression[[1]]) else ""
}

term_names <- function(terms) {
  vapply(terms, function(term) if (is.name(term)) as.character(term) else deparse1(term), "")
}

refuse_unknown <- function(names, known) {
  if (!all(names %in% known)) {
    refuse("the formula takes away ", setdiff(names, known)[1], ", which is not a column of `data`.")
  }
}

# Each term with the names of its columns, and the call that keeps its basis on new rows, as in lm().
fitted_terms <- function(terms, data, environment) {
  lapply(terms, function(term) {
    name <- term_names(list(term))
    if (name %in% names(data)) {
      return(list(call = as.name(name), columns = name))
    }
    values <- eval(term, data, environment)
    columns <- if (NCOL(values) == 1) name else paste0(name, seq_len(ncol(values)))
    list(call = if (is.call(term)) stats::makepredictcall(values, term) else term, columns = columns)
  })
}

# Adds each term that the table lacks.
with_terms <- function(data, terms, environment) {
  for (term in Filter(function(term) !all(term$columns %in% names(data)), terms)) {
    values <- eval(term$call, data, environment)
    if (NROW(values) != nrow(data) || NCOL(values) != length(term$columns)) {
      refuse(term$columns[1], " must give a value for each row, and as many columns as in the fit.")
    }
    data[term$columns] <- if (is.matrix(values)) lapply(seq_len(ncol(values)), function(j) unclass(values)[, j]) else list(values)
  }
  data
}

# In the new formula, a dot stands for the old response, predictors or covariates.
updated_formula <- function(old, new) {
  put <- function(part, dot) do.call(substitute, list(part, list(. = dot)))
  before <- split_at_bar(old[[3]])
  after <- split_at_bar(new[[length(new)]])
  right <- put(after$predictors, before$predictors)
  covariates <- if (is.null(after$covariates)) before$covariates else put(after$covariates, before$covariates)
  old[[2]] <- if (length(new) == 3) put(new[[2]], old[[2]]) else old[[2]]
  old[[3]] <- if (is.null(covariates)) right else call("|", right, covariates)
  old
}
