using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Signals;

/// <summary>How alike the rows are: <c>G = VVᵀ/p</c>, as <c>B·M·Bᵀ</c> with B orthonormal and M tridiagonal.</summary>
/// <remarks>Every background is a polynomial in G, and so a band matrix in this basis. No eigenvector is needed.</remarks>
/// <param name="Basis">B, with as many columns as V's shorter side.</param>
/// <param name="Diagonal">The diagonal of M.</param>
/// <param name="Off">The entries beside it: <c>Off[i]</c> joins rows i and i+1, and the last is 0.</param>
internal sealed record Kinship(Matrix Basis, double[] Diagonal, double[] Off)
{
    // A part of G is worth its n×n output from this many multiplications on.
    private const double LeastPartWork = 1e10;
    private const int MostParts = 8;

    // This share of the trace, on the diagonal of a singular VᵀV, outweighs its rounding errors.
    private const double Ridge = 1e-13;

    public int Size => Diagonal.Length;

    /// <summary>For a model without a background.</summary>
    public static Kinship None(int rows) => new(new Matrix(rows, 0), [], []);

    /// <summary>The ranges of columns whose products add up to G. A table with more rows than columns is one block.</summary>
    public static Blocks Parts(int n, int p)
    {
        var count = (int)Math.Clamp(Math.Min((double)n * n * p / LeastPartWork, p / n), 1, MostParts);
        return new(p, (p + count - 1) / count);
    }

    /// <summary>One range's part of the smaller of <c>VVᵀ/p</c> and <c>VᵀV/p</c>.</summary>
    public static Matrix Part(Matrix v, int part, CancellationToken cancellation)
    {
        var (first, count) = Parts(v.Rows, v.Columns)[part];
        var block = v.View.SliceColumns(first, count);
        return MatrixProduct.Gram(IsWide(v) ? block.Transposed : block, 1.0 / v.Columns, cancellation);
    }

    /// <summary>
    /// Adds the parts, of which it overwrites the first. A table that is not in memory has none, and makes a pass.
    /// </summary>
    public static Kinship Of(ColumnTable v, Matrix[] parts, CancellationToken cancellation)
    {
        var gram = parts is [var first, ..] ? first : v.RowGram(1.0 / v.Columns, cancellation, isRough: true);
        foreach (var part in parts.Skip(1))
        {
            Vectors.AddScaled(gram.Entries, 1, part.Entries);
        }

        var (q, diagonal, off) = Householder.Tridiagonalize(gram, cancellation);
        return v is Matrix held && !IsWide(held) ? OfTall(held, q, diagonal, off) : new(q, diagonal, off);
    }

    /// <summary>The trace of G or of G².</summary>
    public double Trace(int power) =>
        power == 1 ? Diagonal.Sum() : Vectors.Dot(Diagonal, Diagonal) + (2 * Vectors.Dot(Off, Off));

    /// <summary>Row i of M or of M², up to the diagonal: the entries in columns i, i − 1 and i − 2.</summary>
    public (double Own, double Previous, double Before) Row(int i, int power)
    {
        var previous = i > 0 ? Off[i - 1] : 0;
        return power == 1 ? (Diagonal[i], previous, 0) : (
            Own: (previous * previous) + (Diagonal[i] * Diagonal[i]) + (Off[i] * Off[i]),
            Previous: i > 0 ? previous * (Diagonal[i - 1] + Diagonal[i]) : 0,
            Before: i > 1 ? previous * Off[i - 2] : 0);
    }

    private static bool IsWide(Matrix v) => v.Rows <= v.Columns;

    /// <summary>From <c>VᵀV/p = Q·L·Lᵀ·Qᵀ</c> with L bidiagonal follow <c>B = V·Q·L⁻ᵀ/√p</c> and <c>M = LᵀL</c>.</summary>
    private static Kinship OfTall(Matrix v, Matrix q, double[] diagonal, double[] off)
    {
        var ridge = Ridge * diagonal.Sum();
        var below = 0.0;
        for (var i = 0; i < diagonal.Length; i++)
        {
            var pivot = Math.Sqrt(Math.Max(diagonal[i] + ridge - (below * below), ridge));
            if (i > 0)
            {
                Vectors.AddScaled(q.Column(i), -below, q.Column(i - 1));
                off[i - 1] = below * pivot;
            }

            Vectors.Scale(q.Column(i), 1 / pivot);
            below = off[i] / pivot;
            diagonal[i] = (pivot * pivot) + (below * below);
        }

        var basis = MatrixProduct.Multiply(v.View, q.View, 1 / Math.Sqrt(v.Columns));
        return new(basis, diagonal, off);
    }
}
