import datetime
import decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fasim

pytestmark = pytest.mark.filterwarnings("ignore::fasim.FasimWarning")


def polars(frame):
    return pytest.importorskip("polars").from_pandas(frame)


def arrow(frame):
    return pytest.importorskip("pyarrow").Table.from_pandas(frame, preserve_index=False)


def annotated(frame):
    frame = frame.set_axis([f"s{row}" for row in range(len(frame))])
    return pytest.importorskip("anndata").AnnData(frame.drop(columns=["y", "site"]), obs=frame[["y", "site"]])


KINDS = {
    "nullable": lambda frame: frame.convert_dtypes(),
    "dict": lambda frame: frame.to_dict("list"),
    "pandas on Arrow": lambda frame: arrow(frame).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": polars,
    "lazy polars": lambda frame: polars(frame).lazy(),
    "Arrow table": arrow,
    "Arrow batch": lambda frame: arrow(frame).to_batches()[0],
    "AnnData": annotated,
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_frame_gives_the_same_numbers(frame, kind):
    # The response comes first, where a reading by position would call it x1.
    frame = frame[["y", *frame.columns[:-1]]].assign(site=["north", "south", "east"] * 30)
    frame.loc[3, "x5"] = np.nan
    data = KINDS[kind](frame)
    expected, result = (fasim.analyze(table, "y", adjust="site") for table in (frame, data))
    pd.testing.assert_frame_equal(result.coefficients, expected.coefficients, check_exact=True)
    assert_array_equal(result.predict(data).prediction, expected.predict(frame).prediction)


def test_a_series_of_another_library_is_a_response(frame):
    expected = fasim.scan(frame, "y").associations.p_mixed
    for table in (polars(frame), arrow(frame)):
        assert_array_equal(fasim.scan(frame.drop(columns="y"), table["y"]).associations.p_mixed, expected)


def test_a_check_takes_its_columns_from_the_annotations(frame):
    data = annotated(frame.assign(site=[f"s{row % 30}" for row in range(90)]))
    assert "grouped in units" in repr(fasim.check(data, "y", unit="site", replications=2))


@pytest.mark.parametrize("kind", ["objects", "pandas on Arrow", "polars", "Arrow table"])
def test_dates_decimals_and_durations_keep_their_meaning(frame, kind):
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in range(90)]
    plain = frame.assign(x1=frame.x1.round(2), x2=np.arange(90) % 7 * 1.5, date=[str(day) for day in days])
    typed = plain.assign(
        x1=[decimal.Decimal(f"{value:.2f}") for value in plain.x1], x2=pd.to_timedelta(plain.x2, unit="D"), date=days
    )
    result = fasim.scan(KINDS.get(kind, lambda same: same)(typed), "y")
    assert list(result.rows.row) == list(plain.date)
    assert_allclose(result.associations.effect_per_sd, fasim.scan(plain, "y").associations.effect_per_sd, rtol=1e-9)


@pytest.mark.parametrize("start", ["2021-03-26", "2021-10-29"])
def test_hours_run_on_where_the_clocks_change(frame, start):
    frame.index = pd.date_range(start, periods=90, freq=pd.Timedelta(hours=1), tz="Europe/Berlin")
    result = fasim.forecast(frame, "y", window=60, compare="none")
    assert "date-gap" not in [notice.code for notice in result.warnings]
    assert len(result.predictions) == 29


@pytest.mark.parametrize("frequency, first", [("Q-DEC", "2000Q1"), ("Q-MAR", "1999Q2"), ("M", "2000-01")])
def test_periods_get_their_dates_in_the_calendar(frame, frequency, first):
    frame.index = pd.period_range("2000Q1" if frequency != "M" else "2000-01", periods=90, freq=frequency)
    assert fasim.scan(frame, "y").rows.row[0] == first


@pytest.mark.parametrize("convert", [lambda same: same, arrow])
def test_the_order_of_categories_gives_the_sign(frame, convert):
    levels = ["low", "high"]
    group = pd.Categorical(np.where(frame.y > 0, "high", "low"), levels, ordered=True)
    assert fasim.analyze(convert(frame.assign(y=group)), "y").coefficients.estimate["x1"] > 0
    assert fasim.analyze(convert(frame.assign(group=group)), "y", keep="group").coefficients.estimate["group"] > 0


def test_results_draw_their_figures_and_reports_name_arguments(frame):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    result = fasim.analyze(frame.rename(columns={"x1": "$a_$"}), "y")
    assert "`factors=0`" in result.report and "--factors" not in result.report
    assert r"\$a_\$" in [label.get_text() for label in result.plot().get_yticklabels()]
    assert_allclose(result.plot("link").lines[0].get_ydata(), result.rows.sort_values("index").fitted)
    assert len(result.plot("associations").collections[0].get_offsets()) == 30
    assert len(result.plot("factors").lines[1].get_xdata()) == result.factors
    with pytest.raises(fasim.InputError, match="intervals, link"):
        result.plot("survival")

    timed = fasim.analyze(frame.assign(y=np.exp(frame.y), dead=np.arange(90) % 4 > 0), "y", event="dead")
    low, _, high = (line.get_xydata() for line in timed.plot("survival").lines)
    assert low[low[:, 1] < 0.5][0, 0] > high[high[:, 1] < 0.5][0, 0]

    forecast = fasim.forecast(frame, "y", window=60, compare="none")
    assert_array_equal(forecast.plot().lines[0].get_ydata(), forecast.predictions.actual)
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    pyplot.close("all")
