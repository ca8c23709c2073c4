# Tables in the program's binary form: a magic, a header of JSON, and then the columns of numbers.

frame_magic <- c(charToRaw("FASIMDF"), as.raw(1))

# The cells that are written at a time. writeBin() takes at most 2 GB.
cells_in_block <- 2^24

# Writes a data frame or a numeric matrix, after the columns of the list `extra`. Row names come first.
write_frame <- function(data, path, extra = list()) {
  columns <- c(row_name_column(data), extra, if (is.data.frame(data)) plain_columns(data))
  is_number <- vapply(columns, holds_numbers, NA, USE.NAMES = FALSE)
  in_matrix <- if (is.matrix(data)) column_names(data) else character()
  header <- charToRaw(enc2utf8(as.character(jsonlite::toJSON(list(
    rows = jsonlite::unbox(nrow(data)),
    names = enc2utf8(c(names(columns), in_matrix)),
    kinds = c(ifelse(is_number, "number", "text"), rep("number", length(in_matrix))),
    texts = unname(lapply(columns[!is_number], as_text)),
    levels = unname(lapply(columns[!is_number], function(column) if (is.factor(column)) enc2utf8(levels(column))))
  ), na = "null", null = "null"))))
  file <- file(path, "wb")
  on.exit(close(file))
  writeBin(frame_magic, file)
  writeBin(length(header), file, size = 4, endian = "little")
  writeBin(header, file)
  numbers <- columns[is_number]
  write_blocks(file, length(numbers), nrow(data), function(j) unlist(lapply(numbers[j], as.double), use.names = FALSE))
  write_blocks(file, length(in_matrix), nrow(data), function(j) as.double(data[, j]))
}

read_frame <- function(path) {
  file <- file(path, "rb")
  on.exit(close(file))
  readBin(file, "raw", length(frame_magic))
  length <- readBin(file, "integer", size = 4, endian = "little")
  header <- jsonlite::parse_json(rawToChar(readBin(file, "raw", length)))
  texts <- header$texts
  columns <- list()
  for (j in seq_along(header$names)) {
    if (header$kinds[[j]] == "text") {
      values <- texts[[1]]
      values[lengths(values) == 0] <- NA_character_
      values <- as.character(unlist(values))
      texts <- texts[-1]
    } else {
      values <- readBin(file, "double", header$rows, endian = "little")
      values[is.nan(values)] <- NA
      values <- switch(header$kinds[[j]], boolean = values != 0, integer = as_whole(values), values)
    }
    columns[[header$names[[j]]]] <- values
  }
  list2DF(columns, header$rows)
}

as_whole <- function(values) {
  if (all(abs(values) <= .Machine$integer.max)) as.integer(values) else values
}

write_blocks <- function(file, count, rows, values_of) {
  columns <- seq_len(count)
  for (block in split(columns, (columns - 1) %/% max(1, cells_in_block %/% max(1, rows)))) {
    writeBin(values_of(block), file, endian = "little")
  }
}

column_names <- function(data) {
  if (is.null(colnames(data))) paste0("x", seq_len(ncol(data))) else colnames(data)
}

# Row names that only give positions say nothing. Those of a subset do.
row_name_column <- function(data) {
  names <- if (is.data.frame(data)) attr(data, "row.names") else rownames(data)
  if (is.null(names) || identical(names, seq_len(nrow(data)))) list() else structure(list(as.character(names)), names = "")
}

# A column that is itself a matrix, such as the result of scale(), becomes its columns.
plain_columns <- function(data) {
  columns <- as.list(data)
  if (all(lengths(columns) == nrow(data))) {
    return(columns)
  }
  do.call(c, unname(Map(function(column, name) {
    if (NCOL(column) == 1) {
      return(structure(list(column), names = name))
    }
    structure(as.list(as.data.frame(unclass(column))), names = paste0(name, ".", column_names(column)))
  }, columns, names(columns))))
}

holds_numbers <- function(column) {
  if (is.complex(column) || (is.list(column) && !inherits(column, "POSIXlt"))) {
    refuse("a column holds complex numbers or lists. Leave it out.")
  }
  is.numeric(column) || is.logical(column) || inherits(column, "difftime")
}

# Times are written as the clock on the wall shows them, which says the day. Several a day keep the earliest one's offset, as
# clocks change.
as_text <- function(column) {
  if (inherits(column, "POSIXct") && anyDuplicated(format(unique(column), "%F")) > 0) {
    first <- min(column, na.rm = TRUE)
    offset <- as.numeric(as.POSIXct(format(first, "%F %T"), tz = "UTC")) - floor(as.numeric(first))
    return(format(column + offset, "%F %T", tz = "UTC"))
  }
  enc2utf8(if (inherits(column, c("Date", "POSIXt"))) format(column) else as.character(column))
}
