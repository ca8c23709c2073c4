\name{fasim_simulate}
\alias{fasim_simulate}
\alias{fasim_check}
\title{Measure error rates, coverage and power by simulation}
\description{
  \code{fasim_check} simulates responses with known effects on your own predictors. \code{fasim_simulate} runs a Monte Carlo
  study over a grid of designs.
}
\usage{
fasim_check(data, target = NULL, ..., subset = NULL,
  progress = interactive())
fasim_simulate(study = NULL, ..., progress = interactive())
}
\arguments{
  \item{data, target, subset}{As for \code{\link{fasim}}. The simulated responses imitate the target, if there is one.}
  \item{study}{The path of a study file. Without it, give \code{preset}.}
  \item{\dots}{Further \link[=fasim-arguments]{arguments}, such as \code{replications}.}
  \item{progress}{Whether a long job shows a progress bar.}
}
\value{A list with \link[=fasim-methods]{methods}, and the data frames \code{cells} and \code{replications}.}
\examples{
set.seed(1)
x <- matrix(rnorm(100 * 40), 100) + rnorm(100)
if (nzchar(fasim_program())) {
  print(fasim_check(x, replications = 10))
  head(fasim_simulate(preset = "paper-coverage", replications = 2)$cells)
}
}
