\name{fasim_forecast}
\alias{fasim_forecast}
\title{Backtest rolling forecasts, and forecast the next periods}
\description{Forecasts series from their own past and a panel of others, and compares the errors with an autoregression's.}
\usage{
fasim_forecast(data, target = NULL, ..., subset = NULL,
  progress = interactive())
}
\arguments{
  \item{data}{A data frame, a matrix or a \code{ts}; locations of files; or a list of these, which are the panels data,
    data2 and so on. A formula may come first.}
  \item{target}{The names of the series to forecast.}
  \item{\dots}{Further \link[=fasim-arguments]{arguments}, such as \code{horizon = 1:12} or \code{all_targets = TRUE}.}
  \item{subset}{The rows to use: a condition on the columns of \code{data}, or positions.}
  \item{progress}{Whether a long job shows a progress bar.}
}
\value{
  A list with \link[=fasim-methods]{methods}, and the data frames \code{next}, \code{predictions}, \code{scores},
  \code{drivers}, \code{failures} and \code{changes}. \code{as.data.frame} gives the first. Where they apply it has
  \code{pending}, \code{rehearsals}, \code{quantiles} and \code{news} too.
}
\examples{
if (nzchar(fasim_program())) {
  changes <- diff(log(Seatbelts[, 1:6]), lag = 12)
  result <- fasim_forecast(changes, "drivers", horizon = 1:3, compare = "none")
  plot(result)
  as.data.frame(result)
}
}
