using System.Numerics;

namespace Fasim.Core.LinearAlgebra;

/// <summary>The largest eigenpairs of a symmetric tridiagonal matrix whose norm is at most 1.</summary>
/// <remarks><c>off[i]</c> joins rows i and i+1.</remarks>
internal static class Tridiagonal
{
    private const double Tiny = 1e-290;

    /// <summary>Finds the eigenvalues, in descending order, by bisection on Sturm counts: one in each vector lane.</summary>
    [MethodImpl(Hot.Loop)]
    public static double[] LargestValues(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> off, int count)
    {
        var values = new double[count + Vector<double>.Count];
        for (var first = 0; first < count; first += Vector<double>.Count)
        {
            var wantedAbove = Vector<long>.Indices + new Vector<long>(first);
            Vector<double> low = new(-0.01), high = new(1.01);
            for (var step = 0; step < 60; step++)
            {
                var middle = (low + high) * 0.5;
                var pivot = Vector<double>.One;
                var above = Vector<long>.Zero;
                for (var i = 0; i < diagonal.Length; i++)
                {
                    pivot = new Vector<double>(diagonal[i]) - middle - (new Vector<double>(i == 0 ? 0 : (off[i - 1] * off[i - 1]) + Tiny) / pivot);
                    above -= Vector.GreaterThanOrEqual(pivot, Vector<double>.Zero);
                }

                var rise = Vector.GreaterThan(above, wantedAbove);
                low = Vector.ConditionalSelect(rise, middle, low);
                high = Vector.ConditionalSelect(rise, high, middle);
            }

            low.CopyTo(values, first);
        }

        return values[..count];
    }

    /// <summary>Finds the eigenvectors by inverse iteration, each kept orthogonal to those before it.</summary>
    public static Matrix Eigenvectors(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> off, ReadOnlySpan<double> values)
    {
        var vectors = new Matrix(diagonal.Length, values.Length);
        var overlaps = new double[values.Length];
        var work = new double[3 * diagonal.Length];
        for (var k = 0; k < values.Length; k++)
        {
            var x = vectors.Column(k);
            for (var i = 0; i < x.Length; i++)
            {
                x[i] = ((i + 1) * (k + 1.618033988749895) * 0.7548776662466927 % 1) - 0.5;
            }

            for (var round = 0; round < 3; round++)
            {
                SolveShifted(diagonal, off, values[k], x, work);
                Vectors.Scale(x, 1 / Vectors.MaxMagnitude<double>(x));
                vectors.Dots(Indices.Below(k), x, overlaps);
                vectors.AddCombination(Indices.Below(k), overlaps, x, -1);
                Vectors.Scale(x, 1 / Vectors.Norm(x));
            }
        }

        return vectors;
    }

    /// <summary>Replaces x with <c>(T − shift·I)⁻¹x</c>, by elimination with row exchanges.</summary>
    [MethodImpl(Hot.Loop)]
    private static void SolveShifted(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> off, double shift, Span<double> x, Span<double> upper)
    {
        var size = diagonal.Length;
        double a = diagonal[0] - shift, b = size > 1 ? off[0] : 0;
        for (var i = 0; i < size; i++)
        {
            double c = 0, nextA = 0, nextB = 0, nextC = 0;
            if (i + 1 < size)
            {
                (nextA, nextB, nextC) = (off[i], diagonal[i + 1] - shift, i + 2 < size ? off[i + 1] : 0);
                if (Math.Abs(nextA) > Math.Abs(a))
                {
                    (a, b, c, nextA, nextB, nextC) = (nextA, nextB, nextC, a, b, c);
                    (x[i], x[i + 1]) = (x[i + 1], x[i]);
                }
            }

            a = Math.Abs(a) < 1e-18 ? 1e-18 : a;
            (upper[3 * i], upper[(3 * i) + 1], upper[(3 * i) + 2]) = (a, b, c);
            if (i + 1 < size)
            {
                var factor = nextA / a;
                x[i + 1] -= factor * x[i];
                (a, b) = (nextB - (factor * b), nextC - (factor * c));
            }
        }

        double next = 0, afterNext = 0;
        for (var i = size - 1; i >= 0; i--)
        {
            x[i] = (x[i] - (upper[(3 * i) + 1] * next) - (upper[(3 * i) + 2] * afterNext)) / upper[3 * i];
            (next, afterNext) = (x[i], next);
        }
    }
}
