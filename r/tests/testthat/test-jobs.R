need_program()
frame <- sample_frame()
path <- exact_csv(frame)

test_that("an analysis has the command's numbers, its methods work, and nothing is left behind", {
  before <- c(list.files(all.files = TRUE), list.files(tempdir()))
  result <- fasim(frame, target = "y", alpha = 0.1, standardize = FALSE)
  expect_identical(c(list.files(all.files = TRUE), list.files(tempdir())), before)
  expected <- command_result("analyze", path, "--target", "y", "--alpha", "0.1", "--no-standardize")
  expected$coefficients$delta <- NA_real_
  expect_identical(as.data.frame(result), expected$coefficients)
  expect_identical(result$test, expected$test)
  expect_identical(coef(result)[["V2"]], expected$coefficients$estimate[2])
  expect_identical(confint(result, "V1")[1, ], c("5 %" = expected$coefficients$lower[1], "95 %" = expected$coefficients$upper[1]))
  expect_identical(confint(result, 1, simultaneous = TRUE)[[2]], expected$coefficients$simultaneous_upper[1])
  expect_error(confint(result, level = 0.95), "alpha = 0.05", class = "fasim_input_error")
  expect_output(print(result), "^2 signals for y")
  expect_output(print(summary(result, n = 3)), "3 of 30 rows")
  expect_equal(predict(unserialize(serialize(result, NULL)), frame[rev(names(frame))]), predict(result), tolerance = 1e-10)
  expect_match(paste(readLines(fasim_report(result, open = FALSE)), collapse = ""), "<svg")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(result, main = "title"), result)
})

test_that("a scan has the command's numbers", {
  expected <- command_result("scan", path, "--target", "y", "--background", "none")
  result <- fasim_scan(y ~ ., frame, background = "none")
  expect_same_numbers(result$associations$p_mixed, expected$associations$p_mixed)
  expect_same_numbers(as.data.frame(result)$p_adjusted, expected$signals$p_adjusted)
  expect_setequal(result$signals$name, c("V1", "V2"))
  expect_equal(result$background, expected$background)
  expect_output(print(summary(result)), "^2 signals for y")
  both <- fasim_scan(cbind(frame, z = -frame$y), c("y", "z"), background = "none")
  expect_same_numbers(both$signals$p_across_traits[1:2], 2 * expected$signals$p_adjusted)
})

test_that("a forecast of a time series has the command's numbers", {
  months <- format(seq(as.Date("2001-03-01"), by = "month", length.out = nrow(frame)), "%Y-%m")
  dated <- exact_csv(cbind(date = months, frame))
  expected <- command_result("forecast", dated, "--target", "y", "--window", "70", "--horizon", "1..2", "--compare", "none")
  series <- ts(frame, start = c(2001, 3), frequency = 12)
  expect_warning(
    result <- fasim_forecast(series, "y", window = 70, horizon = 1:2, compare = "none"),
    "the backtest has 17 windows"
  )
  expect_identical(as.data.frame(result)$date, c("2008-09", "2008-10"))
  expect_same_numbers(as.data.frame(result)$value, expected$series$path[[1]][["next"]]$value)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(result), result)
})

test_that("a forecast takes a measure, quantiles and an older table", {
  levels <- ts(10 + apply(frame[c("y", "V1", "V2")] / 100, 2, cumsum), start = 2001, frequency = 12)
  older <- window(levels, end = time(levels)[nrow(levels) - 1])
  levels[nrow(levels), "y"] <- NA
  run <- function(data, ...) suppressWarnings(fasim_forecast(data, "y", measure = "growth", window = 40, compare = "none", ...))
  result <- run(levels, quantiles = c(0.1, 0.9), since = older)
  parts <- result$news$contribution[result$news$date == result$pending$date]
  expect_identical(parts[1], run(older)[["next"]]$value)
  expect_equal(sum(parts), result$pending$value)
  expect_setequal(result$quantiles$quantile, c(0.1, 0.9))
})

test_that("many tables have the numbers of each alone", {
  frames <- lapply(1:3, function(start) frame[start:nrow(frame), ])
  listed <- as.data.frame(fasim_test(frames, "y"))
  expect_identical(listed$table, c("1", "2", "3"))
  expect_identical(listed$statistic[3], fasim_test(frames[[3]], "y")$test$statistic)
  given <- 0
  generator <- function() {
    given <<- given + 1
    if (given <= 3) frames[[given]]
  }
  expect_identical(as.data.frame(fasim_test(generator, "y")), listed)
})

test_that("a study and a check have the command's numbers", {
  study <- tempfile(fileext = ".toml")
  writeLines(c("format = 2", "study = 'coverage'", "[grid]", "n = 60", "p = 30"), study)
  expected <- command_result("simulate", study, "--replications", "3")
  expect_same_numbers(fasim_simulate(study, replications = 3)$cells$al, expected$cells$metrics$al$value)
  expected <- command_result("check", path, "--target", "y", "--replications", "3")
  expect_same_numbers(fasim_check(frame, "y", replications = 3)$cells$al, expected$cells$metrics$al$value)
})

test_that("a matrix, a formula and an ExpressionSet give what the data frame gives", {
  skip_if_not_installed("Biobase")
  frame$age <- seq(20, 70, length.out = nrow(frame))[order(frame$V30)]
  expected <- coef(fasim(frame[-3], "y", adjust = "age"))
  expect_identical(coef(fasim(as.matrix(frame[-c(3, 31)]), frame$y, adjust = "age")), expected)
  expect_identical(coef(fasim(exp(y) ~ . - V3 | age, data = frame)), expected)

  rownames(frame) <- paste0("s", seq_len(nrow(frame)))
  set <- Biobase::ExpressionSet(t(frame[1:30]), Biobase::AnnotatedDataFrame(frame[c("y", "age")]))
  result <- expect_silent(fasim(y ~ . - V3 | age, set))
  expect_identical(coef(result), expected)
  expect_equal(predict(result, set), predict(result), tolerance = 1e-10)
  expect_identical(coef(fasim(frame[1:30][-3], "y", adjust = "age", samples = list(frame["y"], frame["age"]))), expected)
})

test_that("a formula's computed terms are computed again for new rows", {
  result <- suppressWarnings(fasim(y ~ V1 + I(V2 * 2) + V3 + V4 | abs(V5), frame, factors = 0))
  expect_named(coef(result), c("V1", "V3", "V4", "I(V2 * 2)"))
  expect_equal(predict(result, frame), predict(result), tolerance = 1e-10)
  expect_named(predict(result, frame[c(9, 4, 5), ]), c("9", "4", "5"))
  expect_named(predict(result, frame[51:53, ]), c("51", "52", "53"))
  expect_error(predict(result, data = frame), "`newdata`", class = "fasim_input_error")
  expect_named(from_formula(y ~ V1 + V2 + V3 - V1, frame, list(keep = "V9"))$data, c("V2", "V3", "V9", "y"))
  expect_error(fasim(y ~ . | V1 - V2, frame), "before the bar", class = "fasim_input_error")
  expect_error(fasim(y ~ V1 * V2, frame), "cannot hold V1 \\* V2", class = "fasim_input_error")
  expect_error(fasim(y ~ . - V99, frame), "V99", class = "fasim_input_error")
  expect_error(fasim(y ~ V1 + range(V2), frame), "a value for each row", class = "fasim_input_error")
})

test_that("odd names, factors, dates and missing values survive the trip", {
  odd <- c("=1+1", "a, b", "--seed", "g\u00e8ne \u6570", "say \"hi\"", "007", "NA", " padded ")
  names(frame)[seq_along(odd)] <- odd
  frame$batch <- factor(c(1, 2, 10))[1 + seq_len(nrow(frame)) %% 3]
  frame$when <- seq(as.Date("2020-01-01"), by = "day", length.out = nrow(frame))
  frame$V20[5] <- NA
  codes <- character()
  result <- withCallingHandlers(
    fasim(frame, "y", adjust = "batch", coefficients = odd, groups = list("one, two" = odd[1:2])),
    fasim_warning = function(warning) {
      codes <<- c(codes, warning$code)
      invokeRestart("muffleWarning")
    }
  )
  expect_named(coef(result), odd)
  expect_identical(result$rows$row, format(frame$when))
  expect_identical(result$rows$response, frame$y)
  expect_identical(result$groups[c("name", "size")], data.frame(name = "one, two", size = 2L))
  expect_identical(codes, result$warnings$code)
  expect_true("imputed" %in% codes && !"numbered-covariate" %in% codes)
  expect_equal(predict(result, frame[-5, ]), predict(result)[-5], tolerance = 1e-10)
})

test_that("refusals name the argument", {
  refused <- function(code, message) expect_error(code, message, fixed = TRUE, class = "fasim_input_error")
  refused(fasim(frame, "y", alpha = 2), "`alpha = 2` is out of range")
  refused(fasim(frame, "y", leading = 5, procedure = "paper"), "`leading` needs the calibrated procedure")
  refused(fasim(frame, "--alpha"), "no column is named \"--alpha\"")
  refused(fasim(frame, "y", factrs = 2), "Did you mean `factors`?")
  refused(fasim(frame, "y", studentize = "yes"), "`studentize` must be TRUE or FALSE")
  refused(fasim(frame, 1:3), "one value for each of the 90 rows")
  refused(fasim(frame, "y", detach = TRUE), "fasim_command")
})
