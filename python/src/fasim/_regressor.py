"""The fitted model as an estimator of scikit-learn."""
from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d

from . import _arguments, _foreign, _jobs, _results
from ._errors import InputError
from ._options import Names

LEAST_ROWS = 10

# scikit-learn 1.6 renamed this argument.
FINITE = "ensure_all_finite" if "ensure_all_finite" in inspect.signature(check_array).parameters else "force_all_finite"


class FasimRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Predicts from the factors and a few predictors, through a fitted link.

    The parameters are those of `fasim.analyze`, and `options` holds any others. `result_` is the analysis. So that a fit
    is quick it tests only the `leading` predictors, unless that is None.
    """

    def __init__(
        self,
        *,
        factors: int | None = None,
        lambda_: float | None = None,
        link: str = "auto",
        standardize: bool = True,
        adjust: Names | None = None,
        leading: int | None = 100,
        seed: int = 1,
        threads: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.factors = factors
        self.lambda_ = lambda_
        self.link = link
        self.standardize = standardize
        self.adjust = adjust
        self.leading = leading
        self.seed = seed
        self.threads = threads
        self.options = options

    def fit(self, X: Any, y: Any) -> FasimRegressor:
        frame = _checked(X)
        if y is None:
            raise ValueError("FasimRegressor requires y to be passed, but the target y is None.")
        y = column_or_1d(check_array(y, ensure_2d=False, input_name="y"), warn=True)
        if len(frame) < LEAST_ROWS:
            raise InputError(f"X has n_samples = {len(frame)}, and a fit needs {LEAST_ROWS}.")
        options: Any = {**self.get_params(deep=False), **(self.options or {})}
        del options["options"]
        # scikit-learn pairs rows by position, and the response must not be taken for a column of the same name.
        self.result_ = _jobs.analyze(frame, y, **options)
        self.n_features_in_ = frame.shape[1]
        self._columns = frame.columns
        if _is_frame(X):
            self.feature_names_in_ = np.asarray(frame.columns, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    def predict(self, X: Any) -> np.ndarray[Any, np.dtype[np.float64]]:
        check_is_fitted(self)
        frame = _checked(X)
        if frame.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {frame.shape[1]} features, but FasimRegressor is expecting {self.n_features_in_} features as input."
            )
        if _is_frame(X) and hasattr(self, "feature_names_in_") and not frame.columns.equals(self._columns):
            raise InputError("The feature names should match those that were passed during fit, in the same order.")
        markers = {"na": (self.options or {}).get("na")}
        return np.asarray(_results.predict(self.result_.model, frame.set_axis(self._columns, axis=1), markers).prediction, float)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _more_tags(self) -> dict[str, bool]:
        """The same, before scikit-learn 1.6."""
        return {"allow_nan": True}

    def __sklearn_is_fitted__(self) -> bool:
        # scikit-learn would take the parameter lambda_ for a fitted attribute.
        return hasattr(self, "result_")


def _is_frame(X: Any) -> bool:
    return isinstance(X, pd.DataFrame) or _foreign.is_frame(X)


def _checked(X: Any) -> pd.DataFrame:
    """A frame keeps its texts and dates. Anything else must be a dense array of numbers."""
    return _arguments.as_frame(X if _is_frame(X) else check_array(X, dtype=float, **{FINITE: "allow-nan"}))
