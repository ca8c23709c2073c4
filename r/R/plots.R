# Plots in base graphics, in the report's colours.

blue <- "#0072B2"
sky <- "#56B4E9"
vermilion <- "#D55E00"
effect_label <- "effect of one SD, in percentile points"

plot.fasim_result <- function(x, ...) {
  refuse("plot() draws a scan or an analysis of one response, or a forecast. fasim_report() shows this result's figures.")
}

plot.fasim_analysis <- function(x, n = 12, which = c("intervals", "associations", "link", "survival"), ...) {
  which <- match.arg(which)
  if (which %in% c("link", "survival") && (which == "survival") == is.null(x$json$survival)) {
    refuse("a censored time has the figure \"survival\", and any other response \"link\".")
  }
  switch(which,
    intervals = plot_intervals(x, n, ...),
    associations = plot.fasim_scan(x, n, ...),
    link = plot_link(x, ...),
    survival = plot_survival(x, ...)
  )
  invisible(x)
}

# A Manhattan plot where the predictors have positions, and otherwise each one's effect against its p-value.
plot.fasim_scan <- function(x, n = 12, ...) {
  table <- x[["associations"]]
  if (is.null(table)) {
    refuse("the paper's procedure has no associations to draw.")
  }
  level <- -log10(x$json$alpha / x$json[["p"]])
  is_placed <- any(!is.na(table$position))
  table <- if (is_placed) table[!is.na(table$position), ] else table
  height <- -log10(pmax(table$p_mixed, 1e-300))
  if (is_placed) {
    chromosome <- factor(table$chromosome, unique(table$chromosome))
    ends <- tapply(table$position, chromosome, max)
    starts <- cumsum(ends) - ends
    across <- table$position + starts[chromosome]
    colours <- c(sky, blue)[as.integer(chromosome) %% 2 + 1]
  } else {
    across <- 100 * table$effect_per_sd
    colours <- "grey55"
  }
  empty_plot(list(
    x = range(across, na.rm = TRUE), y = range(0, height, level, na.rm = TRUE), ylab = expression(-log[10] ~ p),
    xlab = if (is_placed) "chromosome" else effect_label, xaxt = if (is_placed) "n" else "s"
  ), ...)
  if (is_placed) {
    graphics::axis(1, starts + ends / 2, levels(chromosome))
  }
  graphics::points(across, height, pch = 20, cex = 0.5, col = colours)
  graphics::abline(h = level, lty = 2, col = "grey50")
  for (lead in match(utils::head(unique(x$signals$lead), n), table$name, nomatch = 0)) {
    graphics::points(across[lead], height[lead], pch = 18, cex = 1.6, col = vermilion)
    graphics::text(across[lead], height[lead], table$name[lead], pos = 2, cex = 0.8, xpd = NA)
  }
  legend_above(c("lead", "Bonferroni's level"), col = c(vermilion, "grey50"), pch = c(18, NA), lty = c(NA, 2))
  invisible(x)
}

plot_link <- function(x, ...) {
  rows <- x$rows[order(x$rows$index), ]
  empty_plot(list(x = rows$index, y = rows$response, xlab = "index", ylab = x$json$target), ...)
  graphics::points(rows$index, rows$response, pch = 20, col = blue)
  graphics::lines(rows$index, rows$fitted, col = vermilion, lwd = 2)
  legend_above(c("rows", "fitted link"), col = c(blue, vermilion), pch = c(20, NA), lty = c(NA, 1))
}

# Kaplan-Meier curves for each third of the rows, by their held-out risk.
plot_survival <- function(x, ...) {
  rows <- x$rows[order(x$rows$response, !x$rows$event), ]
  cuts <- stats::quantile(rows$held_out_risk, 1:2 / 3)
  third <- 1 + (rows$held_out_risk >= cuts[1]) + (rows$held_out_risk > cuts[2])
  colours <- c(blue, "grey55", vermilion)
  empty_plot(list(x = range(0, rows$response), y = c(0, 1), xlab = x$json$target, ylab = "share without the event"), ...)
  for (at in unique(third)) {
    own <- rows[third == at, ]
    lasting <- cumprod(1 - own$event / rev(seq_len(nrow(own))))
    graphics::lines(c(min(0, rows$response), own$response), c(1, lasting), type = "s", col = colours[at], lwd = 2)
  }
  legend_above(paste(c("low", "middle", "high"), "risk"), col = colours, lwd = 2)
}

plot_intervals <- function(x, n, ...) {
  known <- x$coefficients[!is.na(x$coefficients$p_value), ]
  if (nrow(known) == 0) {
    refuse("no predictor has an estimate to draw.")
  }
  shown <- known[rev(utils::head(order(known$p_value), n)), ]
  ends <- 100 * shown$sd * shown[c("simultaneous_lower", "simultaneous_upper", "lower", "upper", "estimate")]
  rows <- seq_len(nrow(shown))
  margins <- graphics::par("mai")
  margins[2] <- min(graphics::par("fin")[1] / 2, max(graphics::strwidth(shown$name, "inches")) + 0.4)
  previous <- graphics::par(mai = margins)
  on.exit(graphics::par(previous))
  across <- range(0, unlist(ends), na.rm = TRUE)
  empty_plot(list(x = across, y = c(0.5, nrow(shown) + 0.5), xlab = effect_label, yaxt = "n"), ...)
  graphics::axis(2, rows, shown$name, las = 1)
  graphics::abline(v = 0, lty = 2, col = "grey50")

  # An interval without ends crosses the whole plot.
  edges <- graphics::par("usr")[c(1, 2, 1, 2, 1)]
  ends[] <- Map(function(end, edge) ifelse(is.na(end), edge, end), ends, edges)
  graphics::segments(ends$simultaneous_lower, rows, ends$simultaneous_upper, col = sky, lwd = 2)
  graphics::segments(ends$lower, rows, ends$upper, col = blue, lwd = 5)
  graphics::points(ends$estimate, rows, pch = 19)
  legend_above(
    c("estimate", paste0(100 * (1 - x$json$alpha), "% interval"), "joint interval", "no effect"),
    col = c("black", blue, sky, "grey50"), pch = c(19, NA, NA, NA), lty = c(NA, 1, 1, 2), lwd = c(NA, 5, 2, 1)
  )
}

plot.fasim_forecast <- function(x, target = x$json$series[[1]]$target, panel = x$json$series[[1]]$panel, ...) {
  chosen <- function(table) table[table$target == target & table$panel == panel, ]
  past <- chosen(x$predictions)
  if (nrow(past) == 0) {
    refuse("there is no backtest of \"", target, "\" in \"", panel, "\". Choose another `target` or `panel`.")
  }
  past <- past[past$horizon == min(past$horizon), ]
  ahead <- chosen(x[["next"]])
  dates <- c(past$date, ahead$date)
  before <- seq_len(nrow(past))
  after <- nrow(past) + seq_len(nrow(ahead))
  values <- c(past$actual, past$prediction, past$lower, past$upper, ahead$value, ahead$lower, ahead$upper)
  empty_plot(list(x = c(1, length(dates)), y = range(values, na.rm = TRUE), ylab = target, xaxt = "n"), ...)
  time_axis(dates)
  banded <- before[!is.na(past$lower)]
  graphics::polygon(c(banded, rev(banded)), c(past$lower[banded], rev(past$upper[banded])), col = "#CCE8F8", border = NA)
  graphics::lines(before, past$actual)
  graphics::lines(before, past$prediction, col = blue, lwd = 2)
  graphics::segments(after, ahead$lower, y1 = ahead$upper, col = vermilion)
  graphics::points(after, ahead$value, col = vermilion, pch = 19)
  legend_above(
    c("actual", "forecast", "interval", "next"),
    col = c("black", blue, "#CCE8F8", vermilion), pch = c(NA, NA, 15, 19), lty = c(1, 1, NA, 1), lwd = c(1, 2, NA, 1)
  )
  invisible(x)
}

# The caller's graphical arguments replace the settings.
empty_plot <- function(settings, ...) {
  defaults <- utils::modifyList(list(type = "n", xlab = "", ylab = "", bty = "l"), settings)
  do.call(graphics::plot.default, utils::modifyList(defaults, list(...)))
}

legend_above <- function(labels, ...) {
  graphics::legend("bottom", paste0(labels, "  "), inset = c(0, 1), horiz = TRUE, bty = "n", xpd = NA, cex = 0.85, ...)
}

# Ticks at round years where there are several.
time_axis <- function(dates) {
  years <- as.integer(ifelse(grepl("^[0-9]{4}([-Q]|$)", dates), substr(dates, 1, 4), NA))
  starts <- which(c(FALSE, diff(years) != 0) & years %in% pretty(years))
  if (length(starts) >= 2) {
    graphics::axis(1, starts, years[starts])
  } else {
    at <- intersect(pretty(seq_along(dates)), seq_along(dates))
    graphics::axis(1, at, dates[at])
  }
}
