using System.Buffers;

namespace Fasim.Core.LinearAlgebra;

/// <summary>The dummies of a category with many levels. They are projected out by demeaning, and never formed.</summary>
internal sealed class Categories(RowBlocks levels)
{
    private readonly double[] _inverseSizes = Array.ConvertAll(levels.Sizes(), size => 1.0 / size);

    public RowBlocks Levels => levels;

    /// <summary>The degrees of freedom that they take beside a constant.</summary>
    public int Rank => levels.Count - 1;

    /// <summary>What they add to each row's leverage beside a constant.</summary>
    public double[] Leverages() =>
        Array.ConvertAll(levels.BlockOf, level => _inverseSizes[level] - (1.0 / levels.BlockOf.Length));

    [MethodImpl(Hot.Loop)]
    public void Means(ReadOnlySpan<double> values, Span<double> means)
    {
        means.Clear();
        var levelOf = levels.BlockOf;
        for (var row = 0; row < values.Length; row++)
        {
            means[levelOf[row]] += values[row];
        }

        Vectors.Multiply(means, _inverseSizes, means);
    }

    /// <summary>Takes each level's mean out of its rows.</summary>
    [MethodImpl(Hot.Loop)]
    public void Demean(Span<double> values)
    {
        var means = ArrayPool<double>.Shared.Rent(levels.Count);
        Means(values, means.AsSpan(0, levels.Count));
        var levelOf = levels.BlockOf;
        for (var row = 0; row < values.Length; row++)
        {
            values[row] -= means[levelOf[row]];
        }

        ArrayPool<double>.Shared.Return(means);
    }
}
