import dataclasses
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import fasim


def test_an_analysis_has_the_commands_numbers(frame, command):
    expected = command("analyze", frame, "--target", "y", "--alpha", "0.1", "--no-standardize", "--no-shape")
    result = pickle.loads(pickle.dumps(fasim.analyze(frame, target="y", alpha=0.1, standardize=False, shape=False)))
    coefficients = pd.DataFrame(expected["coefficients"]).set_index("name").astype(float)
    assert_frame_equal(result.coefficients, coefficients, check_exact=True)
    assert dataclasses.asdict(result.test) == expected["test"]
    assert result.json == {key: value for key, value in expected.items() if key not in ("coefficients", "associations")}
    assert str(result).startswith("2 signals for y")
    assert list(result.signals.lead) == [signal["lead"] for signal in expected["signals"]]
    assert "&lt;svg" in result._repr_html_()
    assert list(result.clusters.columns) == ["cluster", "member", "p_adjusted"]

    backwards = frame.iloc[::-1, ::-1]
    assert_allclose(result.predict(backwards).prediction.sort_index(), result.rows.fitted, rtol=1e-10)


def test_a_scan_has_the_commands_numbers(frame, command):
    expected = command("scan", frame, "--target", "y", "--background", "none")
    result = fasim.scan(frame, "y", background="none")
    associations = pd.DataFrame(expected["associations"]).set_index("name")
    assert_frame_equal(result.associations[associations.columns], associations, check_exact=True)
    assert list(result.signals.p_adjusted) == [signal["p_adjusted"] for signal in expected["signals"]]
    assert (set(result.signals.name), result.background) == ({"x1", "x2"}, expected["background"])

    both = fasim.scan_traits(frame.assign(z=-frame.y), ["y", "z"], background="none")
    assert list(both.signals.query("trait == 'y'").p_across_traits) == list(2 * result.signals.p_adjusted)
    assert_allclose(both.associations.loc["z"].effect_per_sd, -result.associations.effect_per_sd)
    with pytest.raises(fasim.InputError, match="call `scan_traits`"):
        fasim.scan(frame, ["y", "x1"])
    assert fasim.analyze(frame, "y", procedure="paper").signals.empty


def test_arrays_and_paths_give_what_the_frame_gives(frame, tmp_path):
    expected = fasim.test(frame, "y").test
    frame.to_csv(tmp_path / "table.csv", index=False)
    assert fasim.test(frame.drop(columns="y").to_numpy(), frame.y.to_numpy()).test == expected
    assert fasim.test(tmp_path / "table.csv", "y", out=tmp_path / "kept").test == expected
    assert (tmp_path / "kept" / "report.html").exists()


def test_a_response_given_by_its_values_never_stays_among_the_predictors_unnoticed(frame):
    with pytest.raises(fasim.InputError, match="has a column 'y' too"):
        fasim.test(frame, np.exp(frame.y))
    with pytest.warns(fasim.FasimWarning, match="order the rows exactly as the response does: y"):
        fasim.test(frame, np.exp(frame.y.to_numpy()))
    numbered = pd.DataFrame(frame.to_numpy())
    assert fasim.test(numbered, numbered[30]).test == fasim.test(frame, "y").test


def test_a_forecast_has_the_commands_numbers(frame, command):
    months = pd.period_range("2001-03", periods=len(frame), freq="M")
    flags = ["--target", "y", "--window", "70", "--horizon", "1..2", "--compare", "none"]
    expected = command("forecast", frame.assign(date=months.astype(str)), *flags)["series"][0]["path"]
    with pytest.warns(fasim.FasimWarning, match="the backtest has 17 windows"):
        result = fasim.forecast(frame.set_axis(months), "y", window=70, horizon=range(1, 3), compare="none")
    assert list(result.next.date) == ["2008-09", "2008-10"]
    assert list(result.next.value) == [step["next"]["value"] for step in expected]
    assert result.predictions.outside.dtype == bool


def test_a_forecast_takes_a_measure_quantiles_and_an_older_frame(frame):
    months = pd.period_range("2001-01", periods=len(frame), freq="M")
    levels = (frame[["y", "x1", "x2", "x3"]] / 100).cumsum().add(10).set_axis(months)
    older = levels.iloc[:-1]
    levels = levels.assign(y=levels.y.mask(levels.index == levels.index[-1]))
    options = {"measure": "growth", "window": 40, "compare": "none", "adjust": ["x1"]}
    with pytest.warns(fasim.FasimWarning):
        result = fasim.forecast(levels, "y", quantiles=[0.1, 0.9], since=older, **options)
        before = fasim.forecast(older, "y", **options)
    assert list(result.pending.date) == list(before.next.date)
    parts = result.news[result.news.date == before.next.date[0]]
    assert parts.contribution.iloc[0] == before.next.value[0]
    assert parts.contribution.sum() == pytest.approx(result.pending.value[0])
    assert set(result.quantiles["quantile"]) == {0.1, 0.9}
    assert len(result.rehearsals) > 20 and before.pending.empty and before.news.empty


def test_many_tables_have_the_numbers_of_each_alone(frame, tmp_path):
    frames = [frame.filter(regex="^(y|x.)$")[start:] for start in range(11)]
    frames[2] = frames[2].drop(columns="y")
    with pytest.warns(fasim.FasimWarning, match="1 of the tables could not be used"):
        many = fasim.analyze((each for each in frames), "y")
    alone = fasim.analyze(frames[10], "y")
    assert list(many.summary.index) == [str(number) for number in range(1, 12)]
    assert list(many.summary.error.dropna().index) == ["3"]
    assert many.summary.p_value["11"] == alone.test.p_value
    assert list(many.coefficients.loc["11"].estimate) == list(alone.coefficients.estimate)

    frames[10].to_csv(tmp_path / "last.csv", index=False)
    mixed = fasim.test([frames[0], tmp_path / "last.csv"], "y")
    assert list(mixed.summary.statistic) == list(many.summary.statistic[["1", "11"]])
    with pytest.raises(fasim.InputError, match="holds no table"):
        fasim.scan(iter([]), "y")


def test_a_study_and_a_check_have_the_commands_numbers(frame, command, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text("format = 2\nstudy = 'coverage'\n[grid]\nn = 60\np = 30")
    pairs = [
        (fasim.simulate(study, replications=3), command("simulate", study, "--replications", "3")),
        (fasim.check(frame, "y", replications=3), command("check", frame, "--target", "y", "--replications", "3")),
    ]
    for result, expected in pairs:
        assert list(result.cells.al) == [cell["metrics"]["al"]["value"] for cell in expected["cells"]]


def test_several_traits_come_from_a_sample_sheet_and_a_failed_one_is_a_warning(frame):
    frame.index = [f"s{i}" for i in range(len(frame))]
    sheet = pd.DataFrame({"y": frame.pop("y"), "other": frame.x7 + np.sin(frame.x8), "flat": 1.0}).iloc[::-1]
    with pytest.warns(fasim.FasimWarning) as caught:
        result = fasim.analyze_traits(frame, samples=[sheet[["y"]], sheet.drop(columns="y")], leading=5)
    assert "failed-traits" in [warning.message.code for warning in caught]
    assert {("y", "x1"), ("y", "x2"), ("other", "x7")} <= set(zip(result.findings.trait, result.findings.name))


def test_odd_names_categories_dates_and_missing_values_survive(frame):
    odd = ["=1+1", "a, b", "--seed", "gène 数", 'say "hi"', "007", "NA", " padded ", "two\nlines"]
    frame.columns = [*odd, *frame.columns[len(odd):]]
    frame.index = pd.date_range("2020-03-01", periods=len(frame), tz="Europe/Berlin")
    frame["batch"] = pd.Categorical([1, 2, 10] * 30)
    frame["treated"] = ["None", "NA"] * 45
    frame["x20"] = pd.array([pd.NA, *np.round(10 * frame.x20[1:])], dtype="Int64")
    with pytest.warns(fasim.FasimWarning) as caught:
        result = fasim.analyze(frame, "y", adjust=["batch", "treated"], coefficients=odd, groups={"one, two": odd[:2]})
    assert list(result.coefficients.index) == odd
    assert list(result.rows.row) == list(frame.index.strftime("%Y-%m-%d"))
    assert_array_equal(result.rows.response, frame.y)
    assert (result.groups.name[0], result.groups["size"][0]) == ("one, two", 2)
    assert [warning.message.code for warning in caught] == [notice.code for notice in result.warnings] == ["imputed"]
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert_allclose(result.predict(frame[1:]).prediction, result.rows.fitted[1:], rtol=1e-10)


@pytest.mark.parametrize("options, message", [
    ({"alpha": 2}, "`alpha=2` is out of range"),
    ({"lambda_": -1.5}, "`lambda_=-1.5` is out of range"),
    ({"link": "cubic"}, '`link="cubic"` is not one of'),
    ({"delta": 0.2, "procedure": "calibrated"}, 'or pass `procedure="paper"`.'),
    ({"exclude": "--alpha"}, 'no column is named "--alpha", which `exclude` names'),
    ({"sheet": 2}, "`sheet` does not apply to a data frame. Leave the argument out."),
    ({"studentize": "yes"}, "`studentize` must be True or False"),
    ({"target": np.zeros(3)}, "one value for each of the 90 rows"),
    ({"target": ["y", "x1"]}, "`analyze_traits`"),
])
def test_refusals_name_the_argument(frame, options, message):
    with pytest.raises(fasim.InputError) as caught:
        fasim.analyze(frame, **{"target": "y", **options})
    assert message in str(caught.value)


def test_advice_is_spelled_as_arguments_in_refusals_and_in_stored_warnings(frame):
    long = frame[["x1", "x2", "y"]].assign(ds=pd.date_range("2000", periods=90)).melt("ds", var_name="id", value_name="v")
    with pytest.raises(fasim.InputError, match='pass `panel_column="id"` to forecast .*, or `series_column="id"`'):
        fasim.forecast(long, "v")
    with pytest.warns(fasim.FasimWarning):
        result = fasim.test(frame, np.where(frame.pop("y") > 0, "ill", "well"))
    assert result.warnings[0].message.endswith("`case` chooses which is 1.")


def test_an_unknown_argument_gets_a_suggestion(frame):
    with pytest.raises(TypeError, match="Did you mean `factors`"):
        fasim.analyze(frame, "y", factrs=2)
