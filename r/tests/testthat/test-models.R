need_program()
frame <- sample_frame()
quietly <- suppressWarnings

test_that("a formula forecasts", {
  expected <- quietly(fasim_forecast(frame[c("V1", "V2", "y")], "y", window = 60, compare = "none"))
  result <- quietly(fasim_forecast(y ~ V1 + V2, frame, window = 60, compare = "none"))
  expect_same_numbers(as.data.frame(result)$value, as.data.frame(expected)$value)
})

test_that("the order of levels gives the signs of glm", {
  frame$group <- factor(ifelse(frame$y + rnorm(90) > 0, "high", "low"), c("low", "high"))
  by_glm <- coef(glm(group ~ V1 + V2, binomial, frame))[-1]
  expect_identical(sign(coef(quietly(fasim(group ~ . - y, frame)))[names(by_glm)]), sign(by_glm))
  expect_gt(coef(quietly(fasim(y ~ . + group - V1 - V2, frame)))[["group"]], 0)
})

test_that("a basis is kept for new rows, and may have several columns", {
  result <- quietly(fasim(y ~ . + poly(V3, 1) + scale(V4) - V3 - V4 | splines::ns(V5, 3) + poly(V6, 2), frame))
  expect_length(result$json$covariates, 5)
  expect_equal(unname(quietly(predict(result, frame[1:3, ]))), unname(fitted(result)[1:3]), tolerance = 1e-9)
})

test_that("a covariate may have one of the program's forms, and rows their units", {
  frame <- cbind(frame, year = rep(2001:2003, 30), patient = rep(1:30, each = 3))
  result <- quietly(fasim_scan(y ~ . | factor(year) + spline(V5), frame, unit = "patient"))
  expect_identical(vapply(result$json$covariate_forms, `[[`, "", "form"), c("factor", "spline"))
  expect_identical(result$json$units$count, 30L)
  expect_false(any(c("year", "patient", "V5") %in% result$associations$name))
})

test_that("Surv() is a censored time, with the concordance of the survival package", {
  skip_if_not_installed("survival")
  timed <- cbind(frame[-31], time = exp(frame$y), status = rep(c(2, 2, 1), 30))
  result <- quietly(fasim(Surv(time, status) ~ ., timed))
  expect_identical(result$json$survival$events, 60L)
  outcome <- survival::Surv(timed$time, timed$status)
  expected <- survival::concordance(outcome ~ result$rows$held_out_risk, reverse = TRUE)$concordance
  expect_equal(result$json$survival$concordance, expected)
  expect_same_numbers(coef(quietly(fasim(Surv(time, status == 2) ~ ., timed))), coef(result))
  expect_same_numbers(coef(quietly(fasim(frame[-31], outcome))), coef(result))
  expect_error(fasim(Surv(V1, time, status) ~ ., timed), "right censoring", class = "fasim_input_error")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(result, which = "survival"), result)
})

test_that("fitted values and residuals are in the data's order", {
  dated <- cbind(date = as.Date("2020-01-01") + sample(90), frame)
  result <- quietly(fasim(y ~ ., dated))
  expect_identical(names(predict(result)), format(dated$date))
  expect_equal(unname(fitted(result) + residuals(result)), dated$y)
  expect_equal(fitted(result), quietly(predict(result, dated)), tolerance = 1e-10)
})

test_that("xts and zoo objects keep their dates", {
  skip_if_not_installed("xts")
  days <- as.Date("2020-01-01") + 0:89
  expect_identical(fasim_scan(xts::xts(frame, days), "y")$rows$row, format(days))
  expect_identical(fasim_scan(y ~ ., zoo::zoo(frame, zoo::as.yearqtr(2000 + 0:89 / 4)))$rows$row[2], "2000Q2")
  hours <- as.POSIXct("2021-10-29", tz = "Europe/Berlin") + 3600 * 0:89
  expect_identical(nrow(quietly(fasim_forecast(xts::xts(frame, hours), "y", window = 60, compare = "none"))$predictions), 29L)
})

test_that("a fit has what models have", {
  result <- fasim(y ~ . | V9, frame, subset = V3 > -1)
  expect_identical(nobs(result), sum(frame$V3 > -1))
  expect_identical(deparse(formula(result)), "y ~ . | V9")
  changed <- update(result, . ~ . - V4 | . + V8, alpha = 0.1)
  expected <- fasim(y ~ . - V4 | V9 + V8, frame[frame$V3 > -1, ], alpha = 0.1)
  expect_same_numbers(confint(changed), confint(expected))
  expect_identical(nobs(update(result, data = frame[1:60, ], subset = NULL)), 60L)
  expect_match(result$report, "`factors = 0`", fixed = TRUE)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(result, which = "link"), result)
  expect_identical(plot(result, which = "associations"), result)

  skip_if_not_installed("generics")
  expect_identical(generics::tidy(result)$conf.low, unname(confint(result)[, 1]))
  expect_identical(generics::glance(result)[c("nobs", "p.value")], data.frame(nobs = nobs(result), p.value = result$test$p_value))
  expect_setequal(generics::tidy(fasim_scan(frame, "y"))$term, c("V1", "V2"))
})

test_that("a DGEList is counts with their samples", {
  skip_if_not_installed("edgeR")
  counts <- matrix(rpois(90 * 30, 200 * exp(as.matrix(frame[-31]) / 3)), 90)
  dimnames(counts) <- list(paste0("s", 1:90), names(frame)[-31])
  genes <- edgeR::DGEList(t(counts), samples = data.frame(y = frame$y))
  result <- quietly(fasim(y ~ ., genes))
  expect_same_numbers(coef(result), coef(quietly(fasim(counts, frame$y, transform = "log-cpm"))))
  expect_equal(quietly(predict(result, genes)), fitted(result), tolerance = 1e-9)
})
