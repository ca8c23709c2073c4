using System.Numerics;
using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Signals;

/// <summary>A vector that is orthogonal to the constant, the covariates and the factors, ready for every background.</summary>
/// <param name="Values">Its entries.</param>
/// <param name="Coordinates">Its coordinates in the kinship's basis.</param>
/// <param name="Whitened">Those coordinates, whitened by each background.</param>
internal sealed record WhitenedVector(double[] Values, double[] Coordinates, double[] Whitened);

/// <summary>The covariances <c>R = (1 − h)·I + h·Gᵏ/mean eigenvalue of Gᵏ</c> among which a mixed model chooses.</summary>
/// <remarks>
/// In the kinship's basis each R has a banded Cholesky factor. All are worked on at once, one in each vector lane, so the
/// arrays hold <see cref="Lanes"/> numbers for each coordinate. Outside that basis R is <c>(1 − h)·I</c>.
/// </remarks>
internal sealed class Backgrounds
{
    /// <summary>The background with h = 0.</summary>
    public const int None = 0;

    // The number of backgrounds, rounded up to whole vectors.
    private const int Lanes = 24;

    private const int ColumnsAtOnce = 4;

    private static readonly double[] Shares = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98];

    private static readonly (double Share, int Power)[] All =
        [(0, 1), .. Shares.Select(share => (share, 1)), .. Shares.Select(share => (share, 2))];

    private readonly Kinship _kinship;

    // Each row of the Cholesky factors: the inverse of its diagonal entry, and the two entries before that.
    private readonly double[] _inverse, _previous, _before;

    /// <param name="kinship">G.</param>
    /// <param name="dimensions">m: the rows, less the constant, the covariates and the factors.</param>
    public Backgrounds(Kinship kinship, int dimensions)
    {
        _kinship = kinship;
        Dimensions = dimensions;
        _inverse = new double[kinship.Size * Lanes];
        _previous = new double[kinship.Size * Lanes];
        _before = new double[kinship.Size * Lanes];
        LogDeterminants = [.. Enumerable.Range(0, kinship.Size == 0 ? 1 : All.Length).Select(Factorize)];
    }

    public static int Choices => All.Length;

    public int Dimensions { get; }

    public int Count => LogDeterminants.Length;

    public double[] LogDeterminants { get; }

    public static (double Share, int Power) Describe(int background) => All[background];

    /// <summary>Whether a background has another's power, and at most the next share above that one's.</summary>
    public static bool IsAtMostNext(int background, int other) =>
        All[background].Power == All[other].Power && background <= other + 1;

    public WhitenedVector Whiten(double[] values)
    {
        var coordinates = _kinship.Basis.Dots(values);
        var whitened = new double[_inverse.Length];
        Whiten(coordinates, whitened);
        return new(values, coordinates, whitened);
    }

    /// <summary><c>aᵀR⁻¹b</c> under each background.</summary>
    public double[] Products(WhitenedVector a, WhitenedVector b) =>
        Products(a.Whitened, b.Whitened, Vectors.Dot(a.Values, b.Values) - Vectors.Dot(a.Coordinates, b.Coordinates));

    /// <summary><c>vᵀR⁻¹v</c> under each background, for each of some columns of V.</summary>
    public double[][] Lengths(ColumnSource v) => v.Summarize(this, static (backgrounds, range) => backgrounds.LengthsHere(range));

    /// <summary><c>R⁻¹a</c>.</summary>
    public double[] Solve(WhitenedVector a, int background)
    {
        var size = _kinship.Size;
        var solved = new double[size];
        for (var i = size - 1; i >= 0; i--)
        {
            var at = (i * Lanes) + background;
            var next = i + 1 < size ? _previous[at + Lanes] * solved[i + 1] : 0;
            var afterNext = i + 2 < size ? _before[at + (2 * Lanes)] * solved[i + 2] : 0;
            solved[i] = (a.Whitened[at] - next - afterNext) * _inverse[at];
        }

        var weight = 1 / (1 - All[background].Share);
        var result = Array.ConvertAll(a.Values, value => weight * value);
        Vectors.AddScaled(solved, -weight, a.Coordinates);
        _kinship.Basis.AddCombination(Indices.Below(size), solved, result, 1);
        return result;
    }

    private static double[] WithOutside(double[] products, double outside)
    {
        for (var background = 0; background < products.Length; background++)
        {
            products[background] += outside / (1 - All[background].Share);
        }

        return products;
    }

    private static Span<Vector<double>> AsVectors(double[] values) => MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());

    private double[][] LengthsHere(ColumnSource v)
    {
        var lengths = new List<double[]>(v.Columns);
        foreach (var batch in v.Coordinates(_kinship.Basis))
        {
            for (var j = 0; j < batch.Columns; j += ColumnsAtOnce)
            {
                AddLengths(batch.SliceColumns(j, Math.Min(ColumnsAtOnce, batch.Columns - j)), v.Rows, lengths);
            }
        }

        return [.. lengths];
    }

    /// <summary>
    /// Whitens four columns side by side, so that each row of the factors is loaded once, and keeps only the sums.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    private void AddLengths(MatrixView coordinates, int rows, List<double[]> lengths)
    {
        var step = Lanes / Vector<double>.Count;
        Span<Vector<double>> inverse = AsVectors(_inverse), previous = AsVectors(_previous), before = AsVectors(_before);
        var last = coordinates.Columns - 1;
        Span<double> x0 = coordinates.Column(0), x1 = coordinates.Column(Math.Min(1, last));
        Span<double> x2 = coordinates.Column(Math.Min(2, last)), x3 = coordinates.Column(last);
        Span<double> sums = stackalloc double[ColumnsAtOnce * Lanes];
        for (var lane = 0; lane < step; lane++)
        {
            Whitening w0 = default, w1 = default, w2 = default, w3 = default;
            for (int i = 0, at = lane; i < x0.Length; i++, at += step)
            {
                Vector<double> scale = inverse[at], one = -previous[at], two = -before[at];
                w0.Step(x0[i], scale, one, two);
                w1.Step(x1[i], scale, one, two);
                w2.Step(x2[i], scale, one, two);
                w3.Step(x3[i], scale, one, two);
            }

            var vectors = MemoryMarshal.Cast<double, Vector<double>>(sums)[lane..];
            (vectors[0], vectors[step], vectors[2 * step], vectors[3 * step]) = (w0.Squares, w1.Squares, w2.Squares, w3.Squares);
        }

        for (var j = 0; j <= last; j++)
        {
            var own = sums.Slice(j * Lanes, Count).ToArray();
            lengths.Add(WithOutside(own, rows - Vectors.Dot(coordinates.Column(j), coordinates.Column(j))));
        }
    }

    /// <summary>Fills one background's lane, and gives the logarithm of its determinant in m dimensions.</summary>
    private double Factorize(int background)
    {
        var (share, power) = All[background];
        var scale = share == 0 ? 0 : share * Dimensions / _kinship.Trace(power);
        var logDeterminant = (Dimensions - _kinship.Size) * Math.Log(1 - share);
        for (var i = 0; i < _kinship.Size; i++)
        {
            var at = (i * Lanes) + background;
            var row = _kinship.Row(i, power);
            var before = i > 1 ? scale * row.Before * _inverse[at - (2 * Lanes)] : 0;
            var previous = i > 0 ? ((scale * row.Previous) - (before * _previous[at - Lanes])) * _inverse[at - Lanes] : 0;
            var pivot = 1 - share + (scale * row.Own) - (previous * previous) - (before * before);
            _before[at] = before;
            _previous[at] = previous;
            _inverse[at] = 1 / Math.Sqrt(pivot);
            logDeterminant += Math.Log(pivot);
        }

        return logDeterminant;
    }

    [MethodImpl(Hot.Loop)]
    private void Whiten(ReadOnlySpan<double> coordinates, double[] whitened)
    {
        var step = Lanes / Vector<double>.Count;
        Span<Vector<double>> inverse = AsVectors(_inverse), previous = AsVectors(_previous), before = AsVectors(_before);
        var result = AsVectors(whitened);
        for (var i = 0; i < coordinates.Length; i++)
        {
            var own = new Vector<double>(coordinates[i]);
            for (var at = i * step; at < (i + 1) * step; at++)
            {
                var rest = i > 1 ? own - (before[at] * result[at - (2 * step)]) : own;
                result[at] = (i > 0 ? rest - (previous[at] * result[at - step]) : rest) * inverse[at];
            }
        }
    }

    /// <summary>Adds the products of whitened coordinates to the plain product of what lies outside the basis.</summary>
    [MethodImpl(Hot.Loop)]
    private double[] Products(double[] a, double[] b, double outside)
    {
        var products = new double[Lanes];
        Span<Vector<double>> left = AsVectors(a), right = AsVectors(b), sums = AsVectors(products);
        for (var first = 0; first < left.Length; first += sums.Length)
        {
            for (var at = 0; at < sums.Length; at++)
            {
                sums[at] = Simd.MultiplyAdd(left[first + at], right[first + at], sums[at]);
            }
        }

        return WithOutside(products[..Count], outside);
    }

    /// <summary>The last two whitened coordinates of a column, and the sum of the squares of all.</summary>
    private struct Whitening
    {
        public Vector<double> Squares;
        private Vector<double> _previous, _before;

        [MethodImpl(Hot.Inline)]
        public void Step(double coordinate, Vector<double> inverse, Vector<double> minusPrevious, Vector<double> minusBefore)
        {
            var own =
                Simd.MultiplyAdd(minusPrevious, _previous, Simd.MultiplyAdd(minusBefore, _before, new(coordinate))) * inverse;
            _before = _previous;
            _previous = own;
            Squares = Simd.MultiplyAdd(own, own, Squares);
        }
    }
}
