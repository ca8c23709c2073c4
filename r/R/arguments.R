# Turns arguments into flags.

# Written from `fasim describe` by OptionListTests. With the printing flags a command prints text in place of results, so only
# fasim_command() takes them.
# describe:names
printing_arguments <- c("json", "quiet", "detach", "print", "dry_run", "replay", "cell", "export", "force")
path_arguments <- c("samples", "groups", "extract", "out", "tls_cert", "tls_key", "tls_ca", "since", "export")
# /describe

# --no-standardize is `standardize`, and --date-column is `date_column`.
argument_name <- function(flag) {
  gsub("-", "_", sub("^--(no-)?", "", flag))
}

# `kinds` says what each flag of the command takes. NULL stands for the default.
as_flags <- function(options, kinds, folder) {
  if (length(options) > 0 && (is.null(names(options)) || !all(nzchar(names(options))))) {
    refuse("every further argument must have a name.")
  }
  known <- argument_name(names(kinds))
  words <- character()
  for (at in seq_along(options)) {
    name <- names(options)[at]
    if (!name %in% known) {
      near <- agrep(name, known, max.distance = 0.2, value = TRUE)
      refuse("there is no argument `", name, "`.", if (length(near) > 0) paste0(" Did you mean `", near[1], "`?"))
    }
    if (!is.null(options[[at]])) {
      flag <- names(kinds)[known == name]
      words <- c(words, as_flag(flag, kinds[[flag]], stored_value(name, options[[at]], folder)))
    }
  }
  words
}

stored_value <- function(name, value, folder) {
  switch(name,
    samples = store_sheets(value, folder),
    since = store_input(value, "since", folder),
    groups = if (is.list(value)) store_groups(value, file.path(folder, "groups.csv")) else path.expand(value),
    header_row = ,
    samples_header_row = ,
    horizon = if (is_range(value)) paste0(value[1], "..", value[length(value)]) else value,
    if (name %in% path_arguments) path.expand(value) else value
  )
}

# Several sheets come as paths, or as a list without names.
store_sheets <- function(sheets, folder) {
  if (!is.character(sheets) && !(is.list(sheets) && is.null(names(sheets)))) {
    return(store_input(sheets, "samples", folder))
  }
  vapply(seq_along(sheets), function(at) store_input(sheets[[at]], paste0("samples-", at), folder), "")
}

is_range <- function(value) {
  is.numeric(value) && length(value) > 1 && isTRUE(all(diff(value) == 1))
}

store_groups <- function(groups, path) {
  if (is.data.frame(groups) || is.null(names(groups))) {
    refuse("`groups` must be a path, or a named list of the predictors in each group.")
  }
  quoted <- function(text) paste0("\"", gsub("\"", "\"\"", enc2utf8(as.character(text)), fixed = TRUE), "\"")
  rows <- paste(quoted(rep(names(groups), lengths(groups))), quoted(unlist(lapply(groups, as.character))), sep = ",")
  writeLines(c("group,predictor", rows), path, useBytes = TRUE)
  path
}

as_switch <- function(flag, value) {
  if (!isTRUE(value) && !isFALSE(value)) {
    refuse("`", argument_name(flag), "` must be TRUE or FALSE.")
  }
  if (value != startsWith(flag, "--no-")) flag
}

as_flag <- function(flag, kind, value) {
  if (kind == "switch") {
    return(as_switch(flag, value))
  }
  name <- argument_name(flag)
  if (anyNA(value) || (kind != "texts" && length(value) != 1)) {
    refuse("`", name, "` takes ", if (kind == "texts") "values that are" else "one value that is", " not NA.")
  }
  if (name == "coefficients" && length(value) == 0) {
    refuse("`coefficients` names no predictor. Name at least one, or leave it out for all.")
  }
  text <- if (is.numeric(value)) shortest_exact(value) else as_text(value)
  if (length(value) > 0) paste0(flag, "=", text)
}

# Seventeen digits always give the same double back, but a message should show 0.1 as it was typed.
shortest_exact <- function(numbers) {
  short <- sprintf("%.15g", numbers)
  ifelse(as.numeric(short) == numbers, short, sprintf("%.17g", numbers))
}
