"""What the functions return. Tables have the columns of the command's files, and results can be pickled."""
from __future__ import annotations

import html
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _arguments, _plots, _run
from ._errors import InputError
from ._options import Location, PredictOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Notice:
    """A change to the data, or a reason to doubt the result, with every column that it concerns."""

    code: str
    message: str
    columns: tuple[str, ...]


@dataclass(frozen=True)
class AdequacyTest:
    """The test of whether the factors alone explain the response. `reject` means that they do not."""

    method: str
    statistic: float
    critical_value: float
    p_value: float
    draws: int
    block_length: int
    reject: bool


class Result:
    """A job's result. Its text is the command's summary, and a notebook shows its report."""

    def __init__(self, output: _run.Output) -> None:
        self._output = output

    def __repr__(self) -> str:
        return self._output.text

    def _repr_html_(self) -> str:
        # The frame keeps the report's styles and scripts apart from the notebook's.
        style = "width: 100%; height: 45em; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.report)}"></iframe>'

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its file."""
        return self._output.tables

    @property
    def json(self) -> dict[str, Any]:
        """result.json, without the coefficients and the associations, which are tables."""
        result: dict[str, Any] = self._output.documents["result"]
        return result

    @property
    def run(self) -> dict[str, Any]:
        """run.json: the version, the options and the timings."""
        run: dict[str, Any] = self._output.documents["run"]
        return run

    @property
    def warnings(self) -> list[Notice]:
        return [Notice(each["code"], each["message"], tuple(each.get("columns", ()))) for each in self.json["warnings"]]

    @property
    def report(self) -> str:
        """The report, as a page of HTML."""
        return self._output.report or ""

    def save_report(self, path: Location) -> None:
        Path(path).write_text(self.report, encoding="utf-8")

    def _table(self, name: str, *columns: str) -> pd.DataFrame:
        """A table that the job writes only where it applies is otherwise empty."""
        return self.tables.get(name, pd.DataFrame(columns=list(columns)))


class _OfResponse(Result):
    @property
    def factors(self) -> int:
        return int(self.json["factors"]["count"])

    @property
    def rows(self) -> pd.DataFrame:
        """Each row that was used, with its response and factors; after an analysis, with its fitted value too."""
        return self.tables["rows"]

    def plot(self, which: str | None = None, ax: Any = None) -> Any:
        """Draws one of the report's figures with matplotlib, and gives its axes.

        `which` is "intervals", "link", "survival", "associations" or "factors"; by default, the first that the result has.
        """
        return _plots.draw(self._figures(), which, ax)

    def _figures(self) -> dict[str, Callable[[Any], None]]:
        return {"factors": lambda ax: _plots.factors(ax, self.json["factors"]["eigenvalues"], self.factors)}


class TestResult(_OfResponse):
    """The adequacy test, and the factors."""

    # pytest would take this class for a group of tests.
    __test__ = False

    @property
    def test(self) -> AdequacyTest:
        return AdequacyTest(**self.json["test"])


class _Signals(Result):
    """The paper's procedure seeks no signals, so there these tables are empty."""

    @property
    def signals(self) -> pd.DataFrame:
        """A row for each candidate of each signal. A lead's effect is given the other leads only."""
        return self._table("signals", "trait", "signal", "lead", "p_adjusted", "name", "probability")


class Scan(_OfResponse, _Signals):
    """The signals of one response, and each predictor's association with it."""

    @property
    def associations(self) -> pd.DataFrame:
        """A row for each predictor, indexed by its name. `p_mixed` allows for the background, and `p_marginal` does not."""
        return self._table("associations", "name", "p_marginal", "p_mixed").set_index("name")

    @property
    def background(self) -> dict[str, float] | None:
        """The `share`, `power` and `p_value` of the broad pattern that remains beside the signals."""
        return self.json.get("background")

    def _figures(self) -> dict[str, Callable[[Any], None]]:
        leads, alpha = list(self.signals.lead), self.json["alpha"]
        return {"associations": lambda ax: _plots.associations(ax, self.associations, leads, alpha), **super()._figures()}


class Scans(_Signals):
    """The scans of several responses, with signals adjusted for all of them."""

    @property
    def traits(self) -> pd.DataFrame:
        return self.tables["traits"].set_index("trait")

    @property
    def associations(self) -> pd.DataFrame:
        return self._table("associations", "trait", "name", "p_marginal", "p_mixed").set_index(["trait", "name"])


class _Inference(Result):
    @property
    def clusters(self) -> pd.DataFrame:
        """A row for each member of each cluster, of which at least one matters."""
        return self._table("clusters", "cluster", "member", "p_adjusted")

    @property
    def groups(self) -> pd.DataFrame:
        return self._table("groups", "name", "size", "lead", "p_value", "p_holm")


class Analysis(TestResult, Scan, _Inference):
    """The test, the signals, each predictor given all others, and the fitted model."""

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each predictor, indexed by its name. Effects are on the response's percentile, from 0 to 1."""
        return self.tables["coefficients"].set_index("name")

    @property
    def model(self) -> bytes:
        """model.json, which `fasim predict` reads."""
        return self._output.model or b""

    def predict(self, data: Any, **options: Unpack[PredictOptions]) -> pd.DataFrame:
        """Predicts the response of new rows, in the column `prediction`. Columns are matched by name."""
        return predict(self.model, data, dict(options))

    def _figures(self) -> dict[str, Callable[[Any], None]]:
        name, fit = ("survival", _plots.survival) if "survival" in self.json else ("link", _plots.link)
        return {
            "intervals": lambda ax: _plots.intervals(ax, self.coefficients, self.json["alpha"]),
            name: lambda ax: fit(ax, self.rows, self.json["target"]),
            **super()._figures(),
        }


class Traits(Scans, _Inference):
    """The analyses of several responses, with findings adjusted for all of them."""

    @property
    def findings(self) -> pd.DataFrame:
        return self.tables["findings"]

    @property
    def coefficients(self) -> pd.DataFrame:
        return self.tables["coefficients"].set_index(["trait", "name"])


class Tables(_Signals, _Inference):
    """The results of many tables. Each long table starts with the column `table`."""

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each table, indexed by its name, with its test, its counts of findings, and any `error`."""
        return self.tables["tables"].set_index("table")

    @property
    def associations(self) -> pd.DataFrame:
        return self._table("associations", "table", "name", "p_marginal", "p_mixed").set_index(["table", "name"])

    @property
    def coefficients(self) -> pd.DataFrame:
        return self._table("coefficients", "table", "name", "estimate", "p_value").set_index(["table", "name"])


class Forecast(Result):
    """A backtest of each series, and its next forecasts."""

    @property
    def next(self) -> pd.DataFrame:
        return self.tables["next"]

    @property
    def predictions(self) -> pd.DataFrame:
        """The backtest: a row for each window and horizon."""
        return self.tables["predictions"]

    @property
    def scores(self) -> pd.DataFrame:
        return self.tables["scores"]

    @property
    def drivers(self) -> pd.DataFrame:
        return self.tables["drivers"]

    @property
    def pending(self) -> pd.DataFrame:
        """The periods that have begun and are not published, with the columns of `next`."""
        return self._table("pending", *self.next.columns)

    @property
    def rehearsals(self) -> pd.DataFrame:
        """The backtest of the pending periods, with the same values hidden as today."""
        return self._table("rehearsals", "panel", "target", "origin", "date", "actual", "prediction")

    @property
    def quantiles(self) -> pd.DataFrame:
        """With `quantiles`, those of the backtest and of the forecasts."""
        return self._table("quantiles", "panel", "target", "date", "quantile", "value", "actual")

    @property
    def news(self) -> pd.DataFrame:
        """With `since`, the older table's forecasts and the parts by which each moved."""
        return self._table("news", "panel", "target", "date", "part", "series", "contribution")

    @property
    def failures(self) -> pd.DataFrame:
        return self.tables["failures"]

    def plot(self, target: str | None = None, panel: str | None = None, ax: Any = None) -> Any:
        """Draws a series' backtest and its next forecasts with matplotlib, and gives the axes. By default, the first series."""
        known = [(each["target"], each["panel"]) for each in self.json["series"]]
        chosen = next((one for one in known if target in (None, one[0]) and panel in (None, one[1])), None)
        if chosen is None:
            raise InputError("there is no such series. Choose another `target` or `panel`.")
        name, source = chosen
        past, ahead = (table[(table.target == name) & (table.panel == source)] for table in (self.predictions, self.next))
        return _plots.draw({"forecast": lambda axes: _plots.forecast(axes, past, ahead, name)}, None, ax)


class Simulation(Result):
    """A Monte Carlo study, or the check of a table."""

    @property
    def cells(self) -> pd.DataFrame:
        return self.tables["cells"]

    @property
    def replications(self) -> pd.DataFrame:
        return self.tables["replications"]


def predict(model: bytes, data: Any, options: dict[str, Any]) -> pd.DataFrame:
    fitted = json.loads(model)
    options = _arguments.with_annotations(data, options) if "covariates" in fitted else options
    predictions = _run.run("predict", [model, data], options).tables["predictions"]
    if not isinstance(data, pd.DataFrame) or len(data) != len(predictions) or "lags" in fitted:
        return predictions
    # These arguments can turn, join or sort the rows, and then only the column `row` tells which is which.
    keeps_order = not any(options.get(name) for name in ("transpose", "series_column", "transform", "from_", "to"))
    return predictions.set_axis(data.index) if keeps_order and options.get("samples") is None else predictions
