namespace Fasim.Core.Sampling;

/// <summary>The paper's outliers: 10·max(y), added to a random share of the responses.</summary>
internal static class Pollution
{
    /// <summary>Gives the polluted series. Missing values stay missing, and are not counted.</summary>
    public static double[] Apply(double[] y, double share, RandomStream random)
    {
        int[] rows = [.. Enumerable.Range(0, y.Length).Where(i => !double.IsNaN(y[i]))];
        var count = Count(rows.Length, share);
        if (count == 0)
        {
            return y;
        }

        var (polluted, shift) = ((double[])y.Clone(), 10 * rows.Max(i => y[i]));
        for (var taken = 0; taken < count; taken++)
        {
            var pick = taken + random.NextIndex(rows.Length - taken);
            (rows[taken], rows[pick]) = (rows[pick], rows[taken]);
            polluted[rows[taken]] += shift;
        }

        return polluted;
    }

    public static int Count(int rows, double share) => (int)Math.Round(share * rows, MidpointRounding.AwayFromZero);
}
