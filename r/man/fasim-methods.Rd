\name{fasim-methods}
\alias{fasim-methods}
\alias{print.fasim_result}
\alias{summary.fasim_result}
\alias{as.data.frame.fasim_result}
\alias{coef.fasim_analysis}
\alias{confint.fasim_analysis}
\alias{predict.fasim_analysis}
\alias{plot.fasim_analysis}
\alias{plot.fasim_scan}
\alias{plot.fasim_forecast}
\alias{fitted.fasim_analysis}
\alias{residuals.fasim_analysis}
\alias{nobs.fasim_result}
\alias{formula.fasim_result}
\alias{update.fasim_result}
\alias{fasim_report}
\title{Read, plot and predict from a result}
\description{
  \code{print} gives the program's summary, and \code{summary} adds a table and the warnings. \code{as.data.frame} gives the
  coefficients of an analysis, the signals of a scan, the test of a test, the next forecasts, or the cells of a study.
  \code{fasim_report} writes the report, which has all figures. Fitted values and residuals are those of the rows that were used,
  in the data's order. broom's \code{tidy} and \code{glance} work too.
}
\usage{
\method{print}{fasim_result}(x, ...)
\method{summary}{fasim_result}(object, n = 10, ...)
\method{as.data.frame}{fasim_result}(x, row.names = NULL, optional = FALSE, ...)
\method{coef}{fasim_analysis}(object, ...)
\method{confint}{fasim_analysis}(object, parm, level = 1 - object$json$alpha,
  simultaneous = FALSE, ...)
\method{predict}{fasim_analysis}(object, newdata, type = c("response", "index", "table"), ...)
\method{fitted}{fasim_analysis}(object, ...)
\method{residuals}{fasim_analysis}(object, ...)
\method{nobs}{fasim_result}(object, ...)
\method{formula}{fasim_result}(x, ...)
\method{update}{fasim_result}(object, formula, ..., evaluate = TRUE)
\method{plot}{fasim_analysis}(x, n = 12,
  which = c("intervals", "associations", "link", "survival"), ...)
\method{plot}{fasim_scan}(x, n = 12, ...)
\method{plot}{fasim_forecast}(x, target = x$json$series[[1]]$target,
  panel = x$json$series[[1]]$panel, ...)
fasim_report(x, file = tempfile("fasim-report-", fileext = ".html"), open = interactive())
}
\arguments{
  \item{x, object}{A result.}
  \item{n}{How many rows to show. Coefficients are taken by their p-values.}
  \item{row.names, optional}{As for \code{\link{as.data.frame}}.}
  \item{parm}{The predictors, by name or position. By default, all.}
  \item{level}{It must be that of the analysis, which its \code{alpha} sets.}
  \item{simultaneous}{Whether the intervals hold for all predictors at once.}
  \item{newdata}{New rows, whose columns are matched by name. Without it, the fitted values are given.}
  \item{type}{The predicted response, its index, or a table that also marks extrapolated rows and counts imputed values.}
  \item{formula}{Changes to the formula, in which a dot stands for the old response, predictors or covariates.}
  \item{evaluate}{Whether to run the changed call, or to return it.}
  \item{which}{The figure.}
  \item{target, panel}{The series to draw.}
  \item{file}{Where to write the report.}
  \item{open}{Whether to open it in the browser.}
  \item{\dots}{For \code{plot}, graphical arguments. For \code{update}, changed arguments.
    For \code{predict}, \link[=fasim-arguments]{arguments} for reading.}
}
\value{
  \code{coef} and \code{predict} give named vectors, \code{confint} a matrix, and \code{fasim_report} its file.
  An interval without ends, and the numbers of a predictor that was not tested, are \code{NA}.
}
\examples{
set.seed(1)
x <- matrix(rnorm(100 * 40), 100) + rnorm(100)
frame <- data.frame(x, age = runif(100, 20, 70))
frame$y <- exp(frame$X1 - frame$X2 + frame$age / 50) + rnorm(100, sd = 0.1)
if (nzchar(fasim_program())) {
  result <- fasim(y ~ . | age, frame)
  print(summary(result))
  print(confint(result, c("X1", "X2")))
  plot(result)
  predict(result, frame[1:3, ])
}
}
