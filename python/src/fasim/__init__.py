"""Signals, tests, confidence intervals and forecasts with the factor-augmented single-index model.

    result = fasim.analyze(frame, target="y", adjust=["age"])

Each function runs the fasim command of the same name, and each keyword is one of that command's flags.
"""
from typing import TYPE_CHECKING, Any

from ._errors import FasimError, FasimWarning, InputError
from ._jobs import analyze, analyze_traits, check, command, forecast, scan, scan_traits, simulate, test
from ._results import AdequacyTest, Analysis, Forecast, Notice, Result, Scan, Scans, Simulation, Tables, TestResult, Traits
from ._version import VERSION as __version__

if TYPE_CHECKING:
    from ._regressor import FasimRegressor as FasimRegressor  # noqa: F401

__all__ = [
    "scan", "scan_traits", "analyze", "analyze_traits", "test", "check", "forecast", "simulate", "command",
    "Result", "Scan", "Scans", "TestResult", "Analysis", "Traits", "Tables", "Forecast", "Simulation", "AdequacyTest", "Notice",
    "FasimError", "InputError", "FasimWarning", "__version__",
]


def __getattr__(name: str) -> Any:
    # scikit-learn is optional, and slow to import.
    if name == "FasimRegressor":
        from . import _regressor
        return _regressor.FasimRegressor
    raise AttributeError(f"module 'fasim' has no attribute {name!r}")
