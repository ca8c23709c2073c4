namespace Fasim.Core.LinearAlgebra;

/// <summary>The indices 0, 1, 2, … without an allocation for each use.</summary>
internal static class Indices
{
    private static int[] _all = [];

    public static ReadOnlySpan<int> Below(int count)
    {
        var all = _all;
        if (all.Length < count)
        {
            _all = all = Vectors.Range(0, Math.Max(1024, 2 * count));
        }

        return all.AsSpan(0, count);
    }
}
