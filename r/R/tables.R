# What the functions take as a table, and how it reaches the program.

# A table, with any further columns, such as a response that was given by its values.
table_input <- function(data, extra = list()) {
  if (is_assay(data)) {
    data <- t(if (inherits(data, "DGEList")) data$counts else Biobase::exprs(data))
  } else if (inherits(data, "zoo")) {
    extra <- c(list(date = index_names(zoo::index(data))), extra)
    data <- matrix(zoo::coredata(data), NROW(data), dimnames = list(NULL, colnames(data)))
  } else if (stats::is.ts(data)) {
    extra <- c(list(date = period_names(data)), extra)
    data <- matrix(data, NROW(data), dimnames = list(NULL, colnames(data)))
  } else if (is.matrix(data) && !is.numeric(data) && !is.logical(data)) {
    data <- as.data.frame(data)
  }
  if (!is.data.frame(data) && !is.matrix(data)) {
    refuse("`data` must be a data frame, a matrix, a time series, an ExpressionSet, a DGEList or a path.")
  }
  structure(list(data = data, extra = extra), class = "fasim_table")
}

# An assay has its variables in rows, and describes its samples itself.
is_assay <- function(data) {
  inherits(data, c("ExpressionSet", "DGEList"))
}

sheet_of <- function(assay) {
  if (inherits(assay, "DGEList")) assay$samples else Biobase::pData(assay)
}

is_table <- function(data) {
  !is_assay(data) && (is.data.frame(data) || is.matrix(data))
}

# A data frame in which the dates of a time series are a column.
as_plain_frame <- function(data) {
  table <- table_input(data)
  frame <- as.data.frame(table$data)
  frame[names(table$extra)] <- table$extra
  frame
}

# The rows for which `condition`, an unevaluated expression, holds among the columns.
rows_where <- function(data, condition, environment) {
  if (is_location(data)) {
    refuse("`subset` needs a table in memory, not a path.")
  }
  frame <- if (is_assay(data)) sheet_of(data) else as_plain_frame(data)
  rows <- eval(condition, frame, environment)
  if (is.logical(rows) && length(rows) != nrow(frame)) {
    refuse("`subset` must give TRUE or FALSE for each of the ", nrow(frame), " rows, or their positions.")
  }
  if (is.logical(rows)) which(rows) else rows
}

index_names <- function(index) {
  if (inherits(index, c("yearmon", "yearqtr"))) format(index, if (inherits(index, "yearmon")) "%Y-%m" else "%YQ%q") else index
}

is_location <- function(value) {
  is.character(value) && is.null(dim(value))
}

# A table in memory is named by its place, from 1. One pattern finds them all, as a command line is short.
store_many <- function(tables, folder) {
  words <- list()
  repeat {
    number <- length(words) + 1
    table <- if (is.function(tables)) tables() else if (number <= length(tables)) tables[[number]]
    if (is.null(table)) {
      break
    }
    stored <- store_input(table, paste0(number, ".frame"), folder)
    words[[number]] <- if (is_location(table)) stored else file.path(folder, "*.frame")
  }
  if (length(words) == 0) {
    refuse("`data` holds no table.")
  }
  unique(unlist(words))
}

# Gives the words that name an input. A table in memory is written to the folder first.
store_input <- function(value, name, folder) {
  if (inherits(value, "fasim_many")) {
    return(store_many(value[[1]], folder))
  }
  if (is_location(value)) {
    return(path.expand(value))
  }
  path <- file.path(folder, name)
  if (is.raw(value)) {
    writeBin(value, path)
  } else {
    table <- if (inherits(value, "fasim_table")) value else table_input(value)
    write_frame(table$data, path, table$extra)
  }
  path
}

period_names <- function(series) {
  frequency <- stats::frequency(series)
  year <- floor(as.vector(stats::time(series)) + 0.5 / frequency)
  switch(as.character(frequency),
    "1" = as.character(year),
    "4" = sprintf("%dQ%d", year, stats::cycle(series)),
    "12" = sprintf("%d-%02d", year, stats::cycle(series)),
    refuse("a time series must be yearly, quarterly or monthly. Give a data frame with a column of dates instead.")
  )
}

with_samples <- function(options, data) {
  if (is_assay(data) && is.null(options[["samples"]]) && ncol(sheet_of(data)) > 0) {
    options$samples <- table_input(sheet_of(data))
    rownames(options$samples$data) <- NULL
    options$id_column <- utils::tail(make.unique(c(names(sheet_of(data)), "sample")), 1)
    options$samples$extra[[options$id_column]] <- rownames(sheet_of(data))
  }
  options
}

# The input and the options of a job on a response, which `target` names or holds.
with_response <- function(data, target, options) {
  holds_values <- !is.null(target) && (!is.character(target) || names_rows(target, data))
  if (!holds_values) {
    return(list(input = data, options = c(list(target = target), with_samples(options, data))))
  }
  if (is_location(data)) {
    refuse("`target` must be a column's name when `data` is a path.")
  }
  input <- table_input(data)
  if (inherits(target, "Surv")) {
    if (attr(target, "type") != "right") {
      refuse("only right censoring is supported, as in Surv(time, status).")
    }
    options$event <- utils::tail(make.unique(c(known_names(data), "event")), 1)
    input$extra[[options$event]] <- unclass(target)[, "status"]
    target <- unclass(target)[, "time"]
  }
  if (NCOL(target) != 1 || NROW(target) != nrow(input$data)) {
    refuse("`target` must be a column's name, or one value for each of the ", nrow(input$data), " rows.")
  }
  name <- utils::tail(make.unique(c(known_names(data), "y")), 1)
  input$extra[[name]] <- target
  if (!is.null(c(options[["adjust"]], options[["unit"]], options[["event"]]))) {
    options <- with_samples(options, data)
  }
  list(input = input, options = c(list(target = name), options))
}

known_names <- function(data) {
  if (is_assay(data)) c(names(sheet_of(data)), rownames(data)) else colnames(data)
}

# Whether a character vector is a response's values, such as "case" and "control", and not the names of responses.
names_rows <- function(target, data) {
  rows <- if (is_assay(data)) ncol(data) else NROW(data)
  !is_location(data) && length(target) == rows && anyDuplicated(target) > 0
}
