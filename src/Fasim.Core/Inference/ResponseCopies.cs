using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;

namespace Fasim.Core.Inference;

/// <summary>Finds predictors with the response's very ranks, such as y beside a response of log y.</summary>
internal static class ResponseCopies
{
    public const string Code = "copy-of-response";

    // With fewer rows, one of many predictors could have that order by chance.
    private const int LeastRows = 15;

    /// <summary>Null if there is none. Call it before the factors overwrite X.</summary>
    public static Notice? Find(CleanData data)
    {
        var y = data.Y;
        var order = Vectors.Range(0, y.Length);
        Array.Sort((double[])y.Clone(), order);
        var follows = data.Table.Summarize(
            (y, order), static (by, x) => x.Select((_, column) => Follows(column, by.y, by.order)));
        string[] copies = [.. data.Names.Where((_, j) => y.Length >= LeastRows && follows[j])];
        var message = $"Predictors that order the rows exactly as the response does: {Wording.List(copies)}. "
            + "Exclude any that the response was computed from.";
        return copies.Length == 0 ? null : new(Code, message) { Columns = copies };
    }

    private static bool Follows(ReadOnlySpan<double> x, double[] y, int[] order)
    {
        var direction = x[order[^1]].CompareTo(x[order[0]]);
        for (var at = 1; at < order.Length; at++)
        {
            if (x[order[at]].CompareTo(x[order[at - 1]]) != direction * y[order[at]].CompareTo(y[order[at - 1]]))
            {
                return false;
            }
        }

        return true;
    }
}
