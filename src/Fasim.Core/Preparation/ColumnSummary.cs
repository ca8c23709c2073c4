using System.Numerics;
using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Streaming;

namespace Fasim.Core.Preparation;

/// <summary>The count, range and mean of the values of a column that are not missing.</summary>
internal readonly record struct ColumnSummary(int Count, double Least, double Greatest, double Mean)
{
    public double Magnitude => Math.Max(Math.Abs(Least), Math.Abs(Greatest));

    /// <summary>Constant up to the rounding that differencing leaves.</summary>
    public bool IsConstant => Count == 0 || Greatest - Least <= Ties.Tolerance * Magnitude;

    public static ColumnSummary[] OfEach(ColumnTable x) => (x as StreamedColumns)?.CountCalls() is { } counts
        ? Array.ConvertAll(counts, calls => OfCalls(x.Rows - calls.Missing, calls.One, calls.Two))
        : x.Summarize(0, static (_, range) => range.Select((_, column) => Of(column)));

    /// <summary>Adds 1 to the count of each row that is missing.</summary>
    [MethodImpl(Hot.Loop)]
    public static void CountMissing(ReadOnlySpan<double> values, Span<double> counts)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        var sums = MemoryMarshal.Cast<double, Vector<double>>(counts);
        for (var i = 0; i < vectors.Length; i++)
        {
            sums[i] += Vector.IsNaN(vectors[i]) & Vector<double>.One;
        }

        for (var i = vectors.Length * Vector<double>.Count; i < values.Length; i++)
        {
            counts[i] += double.IsNaN(values[i]) ? 1 : 0;
        }
    }

    [MethodImpl(Hot.Loop)]
    public static ColumnSummary Of(ReadOnlySpan<double> values)
    {
        var count = 0;
        var least = double.PositiveInfinity;
        var greatest = double.NegativeInfinity;
        var sum = 0.0;
        foreach (var value in values)
        {
            if (!double.IsNaN(value))
            {
                count++;
                least = double.MinNative(least, value);
                greatest = double.MaxNative(greatest, value);
                sum += value;
            }
        }

        return new(count, least, greatest, sum / count);
    }

    /// <summary>Writes the column with mean 0 and standard deviation 1, and 0 where it is missing.</summary>
    /// <returns>The standard deviation that it had.</returns>
    [MethodImpl(Hot.Loop)]
    public double Standardize(ReadOnlySpan<double> values, Span<double> result)
    {
        Vectors.ShiftAndScale(values, Mean, 1, result);
        if (Count < values.Length)
        {
            var vectors = MemoryMarshal.Cast<double, Vector<double>>(result);
            foreach (ref var vector in vectors)
            {
                vector = Vector.AndNot(vector, Vector.IsNaN(vector));
            }

            foreach (ref var value in result[(vectors.Length * Vector<double>.Count)..])
            {
                value = double.IsNaN(value) ? 0 : value;
            }
        }

        var deviation = Math.Sqrt(Vectors.Dot(result, result) / Count);
        Vectors.Scale(result, 1 / deviation);
        return deviation;
    }

    private static ColumnSummary OfCalls(int count, int one, int two) => new(
        count,
        Least: count > one + two ? 0 : one > 0 ? 1 : 2,
        Greatest: two > 0 ? 2 : one > 0 ? 1 : 0,
        Mean: (one + (2.0 * two)) / count);
}
