# The exported functions. Each runs the command of its name, and further arguments are that command's flags.

fasim <- function(data, target = NULL, ..., subset = NULL, progress = interactive()) {
  analysis_job("analyze", data, target, list(...), progress, match.call(), parent.frame())
}

fasim_scan <- function(data, target = NULL, ..., subset = NULL, progress = interactive()) {
  analysis_job("scan", data, target, list(...), progress, match.call(), parent.frame())
}

fasim_test <- function(data, target = NULL, ..., subset = NULL, progress = interactive()) {
  analysis_job("test", data, target, list(...), progress, match.call(), parent.frame())
}

fasim_check <- function(data, target = NULL, ..., subset = NULL, progress = interactive()) {
  response_job("check", data, target, list(...), progress, match.call(), parent.frame())
}

fasim_forecast <- function(data, target = NULL, ..., subset = NULL, progress = interactive()) {
  if (inherits(data, "formula") || inherits(target, "formula") || !is.null(substitute(subset))) {
    return(response_job("forecast", data, target, list(...), progress, match.call(), parent.frame()))
  }
  panels <- if (is.list(data) && !is.data.frame(data)) unname(data) else list(data)
  result <- run_job("forecast", panels, c(list(target = target), list(...)), progress)
  result$call <- match.call()
  result
}

fasim_simulate <- function(study = NULL, ..., progress = interactive()) {
  run_job("simulate", as.list(study), list(...), progress)
}

fasim_command <- function(.command, ..., progress = interactive()) {
  given <- list(...)
  is_input <- if (is.null(names(given))) rep(TRUE, length(given)) else !nzchar(names(given))
  run_command(.command, unname(given[is_input]), given[!is_input], progress)$text
}

analysis_job <- function(command, data, target, options, progress, call, caller) {
  if (are_tables(data)) {
    return(tables_job(command, data, target, options, progress, call))
  }
  response_job(command, data, target, options, progress, call, caller)
}

# A formula may come first, as in lm(), or in place of the target.
response_job <- function(command, data, target, options, progress, call, caller) {
  formula_argument <- c("data", "target")[c(inherits(data, "formula"), inherits(target, "formula"))][1]
  formula <- if (!is.na(formula_argument)) list(data = data, target = target)[[formula_argument]]
  model <- list(data = if (inherits(data, "formula")) target else data, target = if (is.null(formula)) target, options = options)
  if (!is.null(call[["subset"]])) {
    model <- subset_of(model, rows_where(model$data, call[["subset"]], caller))
  }
  if (!is.null(formula)) {
    model <- from_formula(formula, model$data, options)
  }
  if (inherits(model$data, "DGEList") && is.null(model$options[["transform"]])) {
    model$options$transform <- "log-cpm"
  }
  job <- with_response(model$data, model$target, model$options)
  result <- if (command == "check" && is_assay(model$data)) {
    check_assay(job, model$data, progress)
  } else {
    run_job(command, list(job$input), job$options, progress)
  }
  result$computed <- if (length(model$computed$terms) > 0) model$computed
  result$call <- call
  result$formula_argument <- if (!is.null(formula)) formula_argument
  result[["formula"]] <- formula
  result
}

# A plain list of tables or of paths, or a function that gives the next table, and NULL after the last.
are_tables <- function(data) {
  is_table <- function(each) is.data.frame(each) || is.matrix(each) || (is_location(each) && length(each) == 1)
  is.function(data) || (is.list(data) && !is.object(data) && length(data) > 0 && all(vapply(data, is_table, NA)))
}

tables_job <- function(command, data, target, options, progress, call) {
  if (!is.character(target) || length(target) != 1 || !is.null(call[["subset"]])) {
    refuse("with many tables, `target` must be the name of a column that each has, and there is no `subset`.")
  }
  options$each <- TRUE
  result <- run_job(command, list(structure(list(data), class = "fasim_many")), c(list(target = target), options), progress)
  result$call <- call
  result
}

subset_of <- function(model, rows) {
  if (!is.null(model$target) && (!is.character(model$target) || names_rows(model$target, model$data))) {
    model$target <- model$target[rows]
  }
  model$data <- if (is_assay(model$data)) model$data[, rows] else as_plain_frame(model$data)[rows, , drop = FALSE]
  model
}

# A check takes no sample sheet, so the columns that it names join the table.
check_assay <- function(job, assay, progress) {
  input <- if (inherits(job$input, "fasim_table")) job$input else table_input(assay)
  job$options[c("samples", "id_column")] <- NULL
  named <- intersect(c(job$options$target, columns_named_by(job$options)), names(sheet_of(assay)))
  input$extra <- c(input$extra, sheet_of(assay)[named])
  run_job("check", list(input), job$options, progress)
}

run_job <- function(command, inputs, options, progress) {
  for (name in intersect(printing_arguments, names(options))) {
    refuse("`", name, "` concerns what the command prints. Pass it to fasim_command(\"", command, "\", ...).")
  }
  output <- run_command(command, inputs, options, progress)
  json <- output$json
  warnings <- data.frame(
    code = vapply(json$warnings, `[[`, "", "code"),
    message = vapply(json$warnings, `[[`, "", "message")
  )
  result <- c(output$tables, output[names(output) != "tables"], list(warnings = warnings))
  result$test <- json[["test"]]
  result$background <- json[["background"]]
  structure(result, class = c(paste0("fasim_", json$kind), "fasim_result"))
}
