\name{fasim-arguments}
\alias{fasim-arguments}
\title{Further arguments}
\description{
  Each flag of a command is an argument of its function, with underscores for dashes. An argument that several functions share
  is listed once.

  \code{samples} may be a data frame, \code{groups} a named list, and \code{horizon} a range such as \code{1:12}. No file is
  written unless \code{out} is given. \code{set.seed} has no effect on the program's random numbers; pass \code{seed}.
}
% Written from `fasim describe` by OptionListTests.
% describe:sections
\section{Running a job}{\describe{
  \item{\code{out}}{The folder for the results; local, or az://container/path or s3://bucket/path.}
  \item{\code{threads}}{How many cores to use. Default: all.}
  \item{\code{cluster}}{Run on this cluster instead of in this process.}
  \item{\code{tls_cert}}{The certificate to present to the cluster, as PEM. Default: $FASIM_TLS_CERT.}
  \item{\code{tls_key}}{Its private key, as PEM. Default: $FASIM_TLS_KEY.}
  \item{\code{tls_ca}}{The certificate of the cluster's authority, as PEM. Default: $FASIM_TLS_CA.}
}}
\section{Reading a table}{\describe{
  \item{\code{exclude}}{Columns to leave out.}
  \item{\code{keep}}{Columns to use even if they look like row numbers or years.}
  \item{\code{date_column}}{The column of dates, or 'none'. Default: detected.}
  \item{\code{date_origin}}{Day 0 of dates that are plain numbers, such as 1960-01-01.}
  \item{\code{date_zone}}{The time zone whose days the timestamps stand for, such as Europe/Berlin.}
  \item{\code{from}}{The first period to use, such as 1992-02 or 1992Q1.}
  \item{\code{to}}{The last period to use, inclusive.}
  \item{\code{transform}}{How levels become changes, or counts log-cpm; auto applies a FRED file's codes. One of "auto", "none", "difference", "log-difference", "unit-root", "log-cpm". Default: auto.}
  \item{\code{series_column}}{Spread a long table: each value of this column becomes a series.}
  \item{\code{sheet}}{The workbook's sheet, by name or position.}
  \item{\code{transpose}}{The file has variables in rows.}
  \item{\code{name_column}}{With \code{transpose}, the column that names the variables. Default: detected.}
  \item{\code{encoding}}{A text file's encoding, such as windows-1251. Default: detected.}
  \item{\code{separator}}{What separates a text file's cells. One of "auto", "comma", "semicolon", "tab", "bar", "space". Default: auto.}
  \item{\code{decimal}}{The decimal mark. One of "auto", "point", "comma". Default: auto.}
  \item{\code{date_order}}{The order in dates such as 01/02/2020. One of "auto", "dmy", "mdy", "ymd". Default: auto.}
  \item{\code{header_row}}{The line of the column names, from 1, or lines such as 1..3. Default: detected.}
  \item{\code{na}}{A further marker of missing values, such as -999; may be repeated.}
}}
\section{The response and the model}{\describe{
  \item{\code{all_targets}}{Analyse every trait of the sample sheet.}
  \item{\code{each}}{Give the results of many tables even for one, and take Parquet parts or genotypes one by one.}
  \item{\code{samples}}{A table with the targets and covariates, joined on the samples' names; may be repeated.}
  \item{\code{id_column}}{The sheet's column of sample names. Default: detected.}
  \item{\code{samples_header_row}}{The line or lines of the sheet's column names. Default: detected.}
  \item{\code{adjust}}{Covariates to keep in the model, each alone or as factor(A), spline(A), linear(A) or exact(A).}
  \item{\code{unit}}{The column that names each row's patient, family, cage or country.}
  \item{\code{event}}{Makes the target a censored time: the column that marks events, or such as status=dead.}
  \item{\code{horizon}}{Take a dated target this many periods ahead, with its own lags as covariates.}
  \item{\code{case}}{The response's value that becomes 1, or a pattern such as T*. Default: by its name.}
  \item{\code{missing}}{What to do about missing predictor values. One of "impute", "drop-columns", "drop-rows", "error". Default: impute.}
  \item{\code{outliers}}{Treat predictor values over 10 interquartile ranges from the median as missing.}
  \item{\code{factors}}{The number of factors; 0 is allowed. Default: by eigenvalue ratio.}
  \item{\code{standardize}}{\code{FALSE}: Only centre the predictors before estimating factors.}
  \item{\code{dependence}}{Whether rows are in time order or in units; auto means grouped for a panel, and serial for other dated rows. One of "auto", "none", "serial", "grouped". Default: auto.}
  \item{\code{alpha}}{The level of tests and intervals. Default: 0.05.}
  \item{\code{background}}{Whether signals allow for hidden structure; auto means yes, but not in a region or a narrow table. One of "auto", "none", "always". Default: auto.}
  \item{\code{factor_scores}}{How predictors are weighted in the factors; auto means principal, unless so few predictors would mislead. One of "auto", "principal", "weighted". Default: auto.}
  \item{\code{robust_factors}}{Estimate the factors by Kendall's tau, which a few extreme rows cannot turn.}
  \item{\code{approximate}}{Whether passes over the table replace n×n matrices; auto means over 500 million cells and 1,000 rows. One of "auto", "never", "always". Default: auto.}
  \item{\code{maf}}{Drop variants whose rarer allele has a lower frequency than this.}
  \item{\code{max_missing}}{Drop variants with a larger share of missing calls, as PLINK's \code{geno} does.}
  \item{\code{extract}}{Use only the variants whose ids this file lists.}
  \item{\code{region}}{Use only this chromosome or stretch, such as 6:29000000-34000000; may be repeated.}
}}
\section{Tests}{\describe{
  \item{\code{seed}}{The seed of all random numbers. Default: 1.}
  \item{\code{procedure}}{The inference procedure: calibrated keeps its level on real data; paper is the published one. One of "paper", "calibrated". Default: calibrated.}
  \item{\code{lambda}}{The lasso penalty of the predictive model. Default: cross-validated.}
  \item{\code{bootstrap}}{The number of bootstrap draws. Default: 2000.}
  \item{\code{studentize}}{Divide each predictor's score by its spread in the test.}
  \item{\code{multiplier}}{The bootstrap's multipliers; auto means rademacher, but gaussian for paper, fabtest or a serial test. One of "gaussian", "rademacher", "auto". Default: auto.}
}}
\section{For analyze}{\describe{
  \item{\code{groups}}{Named sets of predictors to test: a group,predictor table or a GMT file.}
  \item{\code{delta}}{CLIME's tolerance; implies \code{procedure} paper. Default: min(0.5, sqrt(log p/n)).}
  \item{\code{debias}}{How the lasso's bias is removed; implies \code{procedure} paper. One of "refit", "scaled", "paper". Default: refit.}
  \item{\code{coefficients}}{Give intervals for just these predictors, which is quicker. Default: all.}
  \item{\code{leading}}{Test just the selected predictors and this many more; adjust for all p.}
  \item{\code{link}}{How the link is fitted; auto means logistic for a binary response, else huber. One of "huber", "ls", "auto". Default: auto.}
  \item{\code{shape}}{\code{FALSE}: Do not test whether the link is curved or U-shaped.}
  \item{\code{index}}{The link that the model's index is for; even is a U shape. One of "monotone", "even". Default: monotone.}
}}
\section{For test}{\describe{
  \item{\code{method}}{The test: fast uses ranks; fabtest is Fan, Lou and Yu's for the linear model. One of "fast", "fabtest". Default: fast.}
}}
\section{For check}{\describe{
  \item{\code{effects}}{How many predictors get an effect. Default: 3.}
  \item{\code{replications}}{Replications for each size of effect. Default: 200.}
  \item{\code{columns}}{Keep only this many of the most variable predictors. Default: all.}
  \item{\code{serial}}{The autocorrelation of the simulated noise. Default: that of \code{target}, or 0.}
}}
\section{For forecast}{\describe{
  \item{\code{all_targets}}{Forecast every numeric column.}
  \item{\code{panel_column}}{Split a long table into panels by this column.}
  \item{\code{window}}{The rows in each fit. Default: 90; for augmented and ar_bic it grows to 360.}
  \item{\code{horizon}}{Periods ahead, or a path such as 1..12; 0 predicts a row from its own predictors. Default: 1.}
  \item{\code{method}}{The method of the next forecast. One of "fasim", "farm", "factors", "sim", "mean", "ar", "combined", "augmented", "ar_bic", "no_change". Default: augmented; fasim at horizon 0 without a measure.}
  \item{\code{compare}}{The other methods to backtest, or none. The benchmarks always run. Default: all but no_change.}
  \item{\code{level}}{The level of the prediction intervals. Default: 0.9.}
  \item{\code{pollute}}{Add the paper's outliers to this share of each target. Default: 0.}
  \item{\code{measure}}{What to forecast of the target's level; a change or growth is over the horizon, and growth is in percent. One of "level", "change", "growth", "annualised", "year-on-year". Default: the target as it is read.}
  \item{\code{quantiles}}{Forecast these quantiles too, such as 0.05,0.5,0.95.}
  \item{\code{adjust}}{Predictors that every fit holds, without a penalty.}
  \item{\code{since}}{An older table of the same series: say why each forecast moved.}
}}
\section{For simulate}{\describe{
  \item{\code{preset}}{A built-in study: calibration, designs, paper-accuracy, paper-coverage, paper-power, shape, signals, stress.}
  \item{\code{replications}}{Replications for each cell. Default: the study's.}
  \item{\code{seed}}{The seed of all random numbers. Default: the study's.}
  \item{\code{procedure}}{Run the study under this procedure. One of "paper", "calibrated". Default: the study's.}
}}
\section{For predict}{\describe{
  \item{\code{samples}}{A table with the model's covariates, joined on the samples' names; may be repeated.}
}}
% /describe
