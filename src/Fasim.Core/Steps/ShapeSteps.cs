using Fasim.Core.Ranks;
using Fasim.Core.Sampling;
using Fasim.Core.Shape;

namespace Fasim.Core.Steps;

/// <summary>The tests of the link's shape, and the index of an even link.</summary>
internal sealed class ShapeSteps(AnalysisSteps steps)
{
    // Flipping signs fails on ranks as skewed as those of a 0/1 response with under 7% of cases.
    private const double MostSkewness = 3.4;

    public static Step<SquareScores> Squares { get; } = new("shape", "The link's shape")
    {
        Weight = 0.5,
        Scope = DependsOn.Method,
        Split = steps => Inference.Blocks.Each(steps.Options.Shape ? 1 : 0),
        Prepare = steps =>
        {
            var selection = steps.Selection;
            steps.Test.Release();
            return (_, _) => [Symmetry.Score(selection, steps.Data.Dependence, steps.Options)];
        },
    };

    /// <summary>The index under <see cref="IndexShape.Even"/>; otherwise null.</summary>
    public EvenIndex? Even => steps.Options.Index != IndexShape.Even ? null : steps.Once(DependsOn.Method, nameof(Even), () =>
        EvenIndex.Fit(Data.Factors, Data.Response.Percentiles, steps.Run(Squares)[0], steps.Cancellation));

    public LinearityTest? Linear => Data.Design.Events is null && Ties.GroupEnds(Quantiles.Sorted(Data.Y)).Count > 2
        ? Linearity.Test(steps.Selection.Controls, Data.Y, Data.Dependence)
        : null;

    public SymmetryTest? Symmetric
    {
        get
        {
            if (Math.Abs(MathNet.Numerics.Statistics.Statistics.PopulationSkewness(Data.Response.Percentiles)) > MostSkewness)
            {
                return null;
            }

            var squares = steps.Run(Squares)[0];
            var strongest = squares.StrongestFirst().First();
            return new()
            {
                Statistic = Math.Abs(squares.Scores[strongest]),
                PValue = squares.PAdjusted(strongest),
                Predictors =
                    [.. squares.StrongestFirst().TakeWhile(j => squares.PAdjusted(j) <= steps.Options.Alpha).Select(Effect)],
            };

            SymmetricEffect Effect(int j) =>
                new(Data.Names[j]) { PAdjusted = squares.PAdjusted(j), IsInverted = squares.Scores[j] < 0 };
        }
    }

    /// <summary>Null where the options do not call for the tests.</summary>
    public ShapeResult? Result => Squares.BlocksOf(steps).Count == 0 ? null : new()
    {
        Linear = Linear,
        Symmetric = Symmetric,
        EvenIndex = Even is { Coefficients: var b } ? [.. b.Indices.Select(j => (Data.Names[j], PerSd(j, b[j])))] : [],
    };

    private FactoredData Data => steps.Data;

    public static IEnumerable<Notice> Notices(ShapeResult? result)
    {
        if (result is { Symmetric: null })
        {
            yield return new(
                "shape-withheld",
                "U-shaped effects were not tested for. So many responses are tied at one end that the test would reject too "
                + "often.");
        }

        if (result is { EvenIndex.Count: > 0, Symmetric.Predictors.Count: 0 })
        {
            yield return new Notice(
                "no-even-effect",
                $"No predictor was found to act in a U shape, so the model may only fit noise. Leave out "
                + $"{OptionRef.Set(IndexShape.Even)}.");
        }
    }

    private double PerSd(int column, double weight) =>
        Data.Factors.PerUnit(column, weight) * Data.Factors.StandardDeviation(column);
}
