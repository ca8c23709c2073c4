using System.Buffers;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;
using Fasim.Core.Rows;

namespace Fasim.Core.Inference;

/// <summary>Warns of series that wander or trend. They look related when they are not, and no blocks allow for that.</summary>
/// <remarks>
/// The von Neumann ratio <c>Σ(x_i − x_{i−1})²/Σ(x_i − mean)²</c> is near 2 for independent rows. For a random walk, n times that
/// ratio stays below 40 about 99 times in 100.
/// </remarks>
internal static class RandomWalks
{
    private const double WalkBound = 40;

    // Keeps short tables of independent rows, whose ratio varies widely, from looking like walks.
    private const double LargestRatio = 0.6;

    // Stationary panels hold some slow series too, such as interest spreads.
    private const double ManyPredictors = 1.0 / 3;

    // Below this many values, a response that hardly changes from row to row is a table sorted by group.
    private const int FewValues = 10;

    private const int NamesShown = 5;

    public static Notice? Notice(CleanData data, IRowDependence dependence) =>
        Notice(Among(data), data.Names.Length, data.Y, dependence);

    /// <summary>The predictors that look like random walks.</summary>
    public static string[] Among(CleanData data)
    {
        var wanders = data.Table.Summarize(0, static (_, x) => x.Select((_, column) => Wanders(column)));
        return [.. data.Names.Where((_, j) => wanders[j])];
    }

    public static Notice? Notice(string[] walks, int predictorCount, double[] y, IRowDependence dependence)
    {
        var predictorsWander = walks.Length >= ManyPredictors * predictorCount;
        var looksLikeWalk = y.Length > 0 && Wanders(y);
        var mayBeSorted = looksLikeWalk && !dependence.InTimeOrder && IsSortedBy(y);
        var responseWanders = looksLikeWalk && (predictorsWander || !mayBeSorted);
        var names = Wording.List(walks, NamesShown);
        var predictors = $"{walks.Length:N0} of {Wording.Count(predictorCount, "predictor")} ({names})";
        var finding = (responseWanders, predictorsWander) switch
        {
            (true, true) => $"The response and {predictors} trend or wander like random walks",
            (true, false) => "The response trends or wanders like a random walk",
            (false, true) => $"{predictors} trend or wander like random walks",
            _ => null,
        };
        if (finding is null)
        {
            return null;
        }

        const string Remedy = "Such series look related when they are not, so the p-values cannot be trusted. "
            + "Replace each by its differences or its growth rates, and analyse those.";
        var doubt = mayBeSorted
            ? "If the rows are merely sorted by the response, nothing is wrong. But they may be in time order. "
            : "";
        var flag = OptionText.ForFiles($" {OptionRef.ByUnitRoot} does that.", inMemory: "");
        return new Core.Notice("random-walk", $"{finding}. {doubt}{Remedy}{flag}") with
        {
            Columns = predictorsWander ? walks : [],
        };
    }

    /// <summary>Whether complete values look like a random walk or a trend.</summary>
    [MethodImpl(Hot.Loop)]
    public static bool Wanders(ReadOnlySpan<double> x)
    {
        // Squares of the values themselves might overflow.
        var scale = 1 / Vectors.MaxMagnitude(x);
        var mean = Vectors.Mean(x);
        var centred = ArrayPool<double>.Shared.Rent(x.Length);
        Vectors.ShiftAndScale(x, mean, scale, centred.AsSpan(0, x.Length));
        var deviations = Vectors.Dot(centred.AsSpan(0, x.Length), centred);
        var ends = (centred[0] * centred[0]) + (centred[x.Length - 1] * centred[x.Length - 1]);
        var steps = (2 * (deviations - Vectors.Dot(centred.AsSpan(1, x.Length - 1), centred))) - ends;
        ArrayPool<double>.Shared.Return(centred);
        return steps / deviations < Math.Min(LargestRatio, WalkBound / x.Length);
    }

    private static bool IsSortedBy(double[] y) =>
        y.Distinct().Count() < FewValues || y.SequenceEqual(y.Order()) || y.SequenceEqual(y.OrderDescending());
}
