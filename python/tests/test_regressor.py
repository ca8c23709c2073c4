import pickle

import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import fasim


@pytest.mark.filterwarnings("ignore:The index of")
def test_it_predicts_in_a_pipeline_and_pickles(frame):
    y = frame.pop("y")
    pipeline = make_pipeline(StandardScaler(), fasim.FasimRegressor(factors=1, options={"bootstrap": 99}))
    assert min(cross_val_score(pipeline, frame, y, cv=2)) > 0.7
    pipeline.fit(frame, y)
    assert pipeline[-1].result_.test.draws == 99
    assert_array_equal(pickle.loads(pickle.dumps(pipeline)).predict(frame), pipeline.predict(frame))


@pytest.mark.filterwarnings("ignore::fasim.FasimWarning")
def test_markers_of_missing_values_apply_to_new_rows_too(frame):
    y = frame.pop("y")
    model = fasim.FasimRegressor(options={"na": -999}).fit(frame, y)
    assert_array_equal(model.predict(frame.assign(x1=-999.0)), model.predict(frame.assign(x1=float("nan"))))


def test_it_gives_the_analysis_predictions_and_checks_its_input(frame):
    expected = fasim.analyze(frame, "y").rows.fitted
    y = frame.pop("y")
    frame = frame.rename(columns={"x1": "y"})
    model = fasim.FasimRegressor().fit(frame, y)
    assert_allclose(model.predict(frame.to_numpy()), expected, rtol=1e-10)
    with pytest.raises(ValueError, match="29 features"):
        model.predict(frame.iloc[:, 1:])
    with pytest.raises(ValueError, match="same order"):
        model.predict(frame.iloc[:, ::-1])
    with pytest.raises(NotFittedError):
        clone(model).predict(frame)


@pytest.mark.filterwarnings("ignore")
def test_it_passes_the_checks_of_scikit_learn(monkeypatch, tmp_path):
    # The checks leave files of their own.
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    check_estimator(fasim.FasimRegressor(threads=1))
