using System.Text.Json;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using Fasim.Core.Sampling;
using Fasim.Jobs.Results;
using OxyPlot;

namespace Fasim.Jobs.Analysis;

/// <summary>What the tests of the link's shape come to: in result.json, in sentences and in figures.</summary>
internal static class ShapeOutput
{
    /// <summary>The response is drawn against so many predictors at most.</summary>
    public const int MostDrawn = 4;

    private const int NamesShown = 5, MostDots = 1500, CurveSteps = 60;
    private const byte DotOpacity = 130;

    public static void Write(Utf8JsonWriter json, ShapeResult shape) => json.Object("shape", () =>
    {
        if (shape.Linear is { } linear)
        {
            json.Object("linear", () =>
            {
                json.Number("statistic", linear.Statistic);
                json.Number("p_value", linear.PValue);
                json.WriteString("bend", ResultJson.Spell(linear.Bend));
            });
        }

        if (shape.Symmetric is { } symmetric)
        {
            json.Object("symmetric", () =>
            {
                json.Number("statistic", symmetric.Statistic);
                json.Number("p_value", symmetric.PValue);
                json.Objects("predictors", symmetric.Predictors, predictor =>
                {
                    json.WriteString("name", predictor.Name);
                    json.Number("p_adjusted", predictor.PAdjusted);
                    json.WriteBoolean("inverted", predictor.IsInverted);
                });
            });
        }

        if (shape.EvenIndex.Count > 0)
        {
            json.Objects("even_index", shape.EvenIndex, predictor =>
            {
                json.WriteString("name", predictor.Name);
                json.Number("weight", predictor.Weight);
            });
        }
    });

    /// <summary>The predictors that act in a U shape; null if none does.</summary>
    public static string? OfSymmetry(AnalysisOutcome outcome)
    {
        if (outcome.Analysis?.Shape?.Symmetric is not { Predictors: [_, ..] found } test)
        {
            return null;
        }

        var names = Wording.List(found.Select(one => one.Name + (one.IsInverted ? " (inverted)" : "")), NamesShown);
        var relation = test.PValue < 1.5 / (outcome.Options.Bootstrap + 1) ? "≤" : "=";
        var act = found.Count == 1 ? "acts" : "act";
        return $"{Wording.Count(found.Count, "predictor")} {act} on {outcome.Subject} in a U shape, "
            + $"which the other tests cannot see: {names} (p {relation} {Wording.Number(test.PValue)}).";
    }

    /// <summary>What else there is to say. A test that does not reject says nothing.</summary>
    public static IEnumerable<OptionText> Notes(AnalysisOutcome outcome)
    {
        var shape = outcome.Analysis?.Shape;
        if (shape?.EvenIndex is [_, ..] index)
        {
            var weights = index.OrderByDescending(one => Math.Abs(one.Weight)).Select(one => $"{one.Name} ({one.Weight:F2})");
            yield return $"The model's even index has these weights for one SD, up to their sign: {Wording.List(weights)}.";
        }
        else if (shape?.Symmetric is { Predictors.Count: > 0 } && outcome.Result.Design.Event is null)
        {
            yield return $"The model leaves U shapes out. {Opt.Index.Set("even")} fits one with them.";
        }

        if (shape is { Linear: { } linear, EvenIndex.Count: 0 } && linear.PValue <= outcome.Options.Alpha)
        {
            var how = linear.Bend switch
            {
                Bend.Convex => "bends upwards",
                Bend.Concave => "bends downwards",
                Bend.Flattening => "levels off at both ends",
                _ => "is steepest at both ends",
            };
            yield return $"The link is curved: {outcome.Subject} {how} along the index (p = {Wording.Number(linear.PValue)}). "
                + $"So a linear model would not fit.";
        }
    }

    public static IEnumerable<Figure> Figures(AnalysisOutcome outcome) => outcome.Detail.UShapes.Select(one =>
    {
        var (name, x, percentiles) = one;
        var plot = Plots.New($"{name}, in SDs beyond the factors", $"percentile of {outcome.Target}");
        var dots = Indices.Spread(x.Length, MostDots).Select(i => new DataPoint(x[i], EffectScale.Points * percentiles[i]));
        plot.Dots(dots, OxyColor.FromAColor(DotOpacity, Plots.Blue), "rows", size: 2.5);
        var (curve, sorted) = (SplineLink.Fit(x, percentiles, LinkLoss.Ls), Quantiles.Sorted(x));
        var grid = Enumerable.Range(1, CurveSteps - 1).Select(step => Quantiles.Interpolated(sorted, (double)step / CurveSteps));
        plot.Line(
            grid.Select(at => new DataPoint(at, EffectScale.Points * curve.At(at))), Plots.Vermilion, "mean", thickness: 2.5);
        return new Figure($"How does the response follow {name}?", "High and low values go with the same response.", plot);
    });
}
