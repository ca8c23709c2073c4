\name{fasim}
\alias{fasim}
\alias{fasim_scan}
\alias{fasim_test}
\title{Find the predictors that matter beyond common factors}
\description{
  \code{fasim_scan} finds the signals: effects, each with the few predictors that could carry it. \code{fasim_test} tests whether
  a few common factors explain a response. \code{fasim} does both, gives each predictor an interval and a p-value given all
  others, and fits a model for prediction.
}
\usage{
fasim(data, target = NULL, ..., subset = NULL,
  progress = interactive())
fasim_scan(data, target = NULL, ..., subset = NULL,
  progress = interactive())
fasim_test(data, target = NULL, ..., subset = NULL,
  progress = interactive())
}
\arguments{
  \item{data}{A data frame, a matrix, an \code{ExpressionSet}, or the location of a file. Samples are rows, except in an
    \code{ExpressionSet}, whose \code{pData} may hold the target and the covariates. A formula may come first, with the
    table second.}
  \item{target}{The response's name or its values, or a formula. \code{fasim} and \code{fasim_scan} take several names too.}
  \item{\dots}{Further \link[=fasim-arguments]{arguments}, such as \code{adjust}, \code{alpha} or \code{leading}.}
  \item{subset}{The rows to use: a condition on the columns of \code{data}, or positions.}
  \item{progress}{Whether a long job shows a progress bar.}
}
\details{
  A formula reads \code{response ~ predictors | covariates}, as in \code{log(y) ~ . - id | age + sex}. A term is a column,
  a dot for all other columns, or a call that works row by row, such as \code{log(x)} or \code{I(age^2)}.

  A factor can be a covariate, or with two levels the response. It is a predictor only if it has two levels and the formula or
  \code{keep} names it. A column of dates orders the rows, and they are then treated as serially dependent.

  The program's warnings are warnings of class \code{fasim_warning}, with a \code{code}. Its refusals are errors of class
  \code{fasim_input_error}. An interrupt stops the job, and the same call resumes it.
}
\value{
  A list with \link[=fasim-methods]{methods}. \code{test} is the adequacy test, and \code{background} the broad pattern beside
  the signals. The tables are data frames: \code{signals}, with a row for each candidate, \code{associations} and \code{rows},
  and from \code{fasim} also \code{coefficients}, \code{clusters} and, with groups, \code{groups}. Several responses have
  \code{traits}, and from \code{fasim} \code{findings}, in place of \code{rows}, \code{test} and \code{background}.
  Many tables, given as a list, a folder, a pattern or a function that returns the next and then \code{NULL}, have
  \code{tables}, with a row for each, and long tables that start with the column \code{table}.
  \code{warnings} lists what was changed or doubted, and \code{json} and \code{run} hold the rest of result.json and run.json.

  An effect is the change in the response's percentile, from 0 to 1, for one unit of the predictor.
}
\examples{
set.seed(1)
x <- matrix(rnorm(100 * 40), 100) + rnorm(100)
frame <- data.frame(x, age = runif(100, 20, 70))
frame$y <- exp(frame$X1 - frame$X2 + frame$age / 50) + rnorm(100, sd = 0.1)
if (nzchar(fasim_program())) {
  result <- fasim(frame, target = "y", adjust = "age")
  print(result)
  print(fasim_scan(y ~ . | age, frame)$signals)
  fasim_test(y ~ . - X40 | age, frame)$test$p_value
}
}
