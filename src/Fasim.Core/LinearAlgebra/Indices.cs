namespace Fasim.Core.LinearAlgebra;

/// <summary>The indices 0, 1, 2, … without an allocation for each use.</summary>
internal static class Indices
{
    private const int LeastCapacity = 1024;

    private static int[] _all = [];

    public static ReadOnlySpan<int> Below(int count)
    {
        var all = _all;
        if (all.Length < count)
        {
            all = Vectors.Range(0, Math.Max(LeastCapacity, 2 * count));
            _all = all;
        }

        return all.AsSpan(0, count);
    }

    /// <summary>At most so many of the indices below a count, evenly spaced.</summary>
    public static int[] Spread(int count, int most) =>
        [.. Enumerable.Range(0, Math.Min(count, most)).Select(at => (int)((long)count * at / Math.Min(count, most)))];
}
