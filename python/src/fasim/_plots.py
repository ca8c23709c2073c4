"""The report's main figures in matplotlib, in its colours. Each function draws on the axes that it is given."""
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError

BLUE, SKY, VERMILION, GREY, INK = "#0072B2", "#56B4E9", "#D55E00", "#8A939C", "#1F2933"
EFFECT = "effect of one SD, in percentile points"
SHOWN = 12

# A p-value that has underflowed is drawn here.
LEAST_P = 1e-300


def draw(figures: Mapping[str, Callable[[Any], None]], which: str | None, ax: Any) -> Any:
    """Draws the named figure, or else the first, and gives its axes."""
    if which is not None and which not in figures:
        raise InputError(f"there is no figure {which!r}. Choose from: {', '.join(figures)}.")
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    figures[which or next(iter(figures))](ax)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, fontsize="small")
    return ax


def associations(ax: Any, table: pd.DataFrame, leads: list[str], alpha: float) -> None:
    """A Manhattan plot where the predictors have positions, and otherwise each one's effect against its p-value."""
    if table.empty:
        raise InputError("the paper's procedure has no associations to draw.")
    tests = table.copy_of.isna().sum()
    if "position" in table and table.position.notna().any():
        table = table.dropna(subset=["position"])
        ends = table.groupby("chromosome", sort=False).position.max()
        starts = ends.cumsum() - ends
        x = table.position + table.chromosome.map(starts)
        colours = np.where(pd.factorize(table.chromosome)[0] % 2, SKY, BLUE)
        ax.set_xticks(starts + ends / 2, map(_literal, ends.index), fontsize="small")
        ax.set_xlabel("chromosome")
    else:
        x, colours = 100 * table.effect_per_sd, np.full(len(table), GREY)
        ax.set_xlabel(EFFECT)
    y, is_lead = -np.log10(table.p_mixed.clip(lower=LEAST_P)), table.index.isin(leads)
    ax.scatter(x, y, s=6, c=colours, linewidths=0, rasterized=True)
    ax.scatter(x[is_lead], y[is_lead], color=VERMILION, marker="D", label="lead")
    for name in table.index[is_lead][:SHOWN]:
        ax.annotate(_literal(name), (x[name], y[name]), xytext=(5, 0), textcoords="offset points", fontsize="small")
    ax.axhline(-np.log10(alpha / tests), color=GREY, linestyle="--", linewidth=1, label="Bonferroni's level")
    ax.set_ylabel("−log₁₀ p")


def intervals(ax: Any, coefficients: pd.DataFrame, alpha: float) -> None:
    shown = coefficients.dropna(subset=["p_value"]).nsmallest(SHOWN, "p_value")[::-1]
    ends = shown[["simultaneous_lower", "simultaneous_upper", "lower", "upper", "estimate"]].mul(100 * shown.sd, axis=0)
    rows, reach = np.arange(len(shown)), 1.1 * ends.abs().max().max()

    # An interval without ends crosses the whole plot.
    for prefix, colour, width, label in (("simultaneous_", SKY, 1.5, "joint"), ("", BLUE, 4, f"{100 * (1 - alpha):g}%")):
        lower, upper = ends[prefix + "lower"].fillna(-reach), ends[prefix + "upper"].fillna(reach)
        ax.hlines(rows, lower, upper, color=colour, linewidth=width, label=f"{label} interval")
    ax.scatter(ends.estimate, rows, color=INK, zorder=3, label="estimate")
    ax.axvline(0, color=GREY, linestyle="--", linewidth=1, label="no effect")
    ax.set_yticks(rows, map(_literal, shown.index))
    ax.set_xlabel(EFFECT)


def link(ax: Any, rows: pd.DataFrame, target: str) -> None:
    rows = rows.sort_values("index")
    ax.scatter(rows["index"], rows.response, s=10, color=BLUE, alpha=0.5, label="rows")
    ax.plot(rows["index"], rows.fitted, color=VERMILION, linewidth=2, label="fitted link")
    ax.set(xlabel="index", ylabel=_literal(target))


def survival(ax: Any, rows: pd.DataFrame, target: str) -> None:
    """Kaplan–Meier curves for each third of the rows, by their held-out risk."""
    low, high = rows.held_out_risk.quantile([1 / 3, 2 / 3])
    third = np.select([rows.held_out_risk < low, rows.held_out_risk > high], ["low", "high"], "middle")
    for name, colour in (("low", BLUE), ("middle", GREY), ("high", VERMILION)):
        times = rows[third == name].groupby("response").event.agg(["sum", "size"])
        lasting = (1 - times["sum"] / times["size"][::-1].cumsum()[::-1]).cumprod()
        ax.step([min(0, rows.response.min()), *times.index], [1, *lasting], where="post", color=colour, label=f"{name} risk")
    ax.set(xlabel=_literal(target), ylabel="share without the event", ylim=(0, 1.02))


def factors(ax: Any, eigenvalues: list[float], count: int) -> None:
    components = np.arange(1, len(eigenvalues) + 1)
    ax.plot(components, eigenvalues, "o-", color=GREY, label="not taken")
    ax.plot(components[:count], eigenvalues[:count], "o", color=BLUE, markersize=8, label="taken as a factor")
    ax.set(xlabel="component", ylabel="eigenvalue", ylim=(0, None))


def forecast(ax: Any, past: pd.DataFrame, ahead: pd.DataFrame, target: str) -> None:
    past = past[past.horizon == past.horizon.min()]
    dates = [*past.date, *ahead.date]
    before, after = np.arange(len(past)), len(past) + np.arange(len(ahead))
    ax.fill_between(before, past.lower, past.upper, color=SKY, alpha=0.3, linewidth=0, label="interval")
    ax.plot(before, past.actual, color=INK, linewidth=1, label="actual")
    ax.plot(before, past.prediction, color=BLUE, label="forecast")
    ax.vlines(after, ahead.lower, ahead.upper, color=VERMILION)
    ax.scatter(after, ahead.value, color=VERMILION, label="next")
    ticks = np.unique(np.linspace(0, len(dates) - 1, 5).astype(int))
    ax.set_xticks(ticks, [dates[at] for at in ticks])
    ax.set_ylabel(_literal(target))


def _literal(text: Any) -> str:
    """matplotlib reads what stands between dollar signs as mathematics."""
    return str(text).replace("$", r"\$")
