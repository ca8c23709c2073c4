using Fasim.Core.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra;

namespace Fasim.Core.Signals;

/// <summary>
/// Lanczos steps with G from one vector a. They give <c>f(G)·a</c> for any smooth f, and so serve all backgrounds.
/// </summary>
internal sealed class LanczosRun
{
    // A new direction with a smaller norm, beside eigenvalues near 1, is the rounding of single precision.
    private const double Breakdown = 1e-5;

    private readonly List<double> _diagonal = [], _off = [];
    private readonly List<Direction>? _basis;
    private double[] _previous;
    private Matrix<double>? _eigenvectors;

    /// <param name="start">a.</param>
    /// <param name="solves">Whether it keeps its basis. Without one it gives only <see cref="Mean"/>.</param>
    public LanczosRun(double[] start, bool solves)
    {
        Norm = Vectors.Norm(start);
        Current = Array.ConvertAll(start, value => Norm > 0 ? value / Norm : 0);
        _previous = new double[start.Length];
        _basis = solves ? [] : null;
    }

    public double Norm { get; }

    /// <summary>a over its norm, in a run that keeps its basis.</summary>
    public Direction Start => _basis![0];

    /// <summary>The vector that the next step multiplies by G.</summary>
    public double[] Current { get; private set; }

    /// <summary>The eigenvalues of G as a sees them.</summary>
    public double[] Nodes { get; private set; } = [];

    /// <summary>The share of a that lies at each node.</summary>
    public double[] Weights { get; private set; } = [];

    /// <summary>Takes G times <see cref="Current"/>.</summary>
    public void Step(ReadOnlySpan<double> product)
    {
        if (_off is [.., 0])
        {
            return;
        }

        var next = product.ToArray();
        Vectors.AddScaled(next, _off is [.., var last] ? -last : 0, _previous);
        _diagonal.Add(Vectors.Dot(next, Current));
        Vectors.AddScaled(next, -_diagonal[^1], Current);
        _off.Add(Vectors.Norm(next) is var norm and > Breakdown ? norm : 0);
        Vectors.Scale(next, _off[^1] > 0 ? 1 / _off[^1] : 0);
        _basis?.Add(new(Current));
        (_previous, Current) = (Current, next);

        var tridiagonal = Matrix<double>.Build.Dense(
            _diagonal.Count, _diagonal.Count, (i, j) => i == j ? _diagonal[i] : Math.Abs(i - j) == 1 ? _off[Math.Min(i, j)] : 0);
        var decomposition = tridiagonal.Evd(Symmetricity.Symmetric);
        _eigenvectors = decomposition.EigenVectors;
        Nodes = [.. decomposition.EigenValues.Select(value => Math.Max(0, value.Real))];
        Weights = [.. _eigenvectors.Row(0).Select(entry => entry * entry)];
    }

    /// <summary>Lets go of what only further steps need.</summary>
    public void End() => _previous = Current = [];

    /// <summary><c>aᵀf(G)a/aᵀa</c>, by Gauss quadrature.</summary>
    public double Mean(Func<double, double> f) => Nodes.Zip(Weights, (node, weight) => weight * f(node)).Sum();

    /// <summary><c>f(G)·a</c> in the run's basis.</summary>
    public double[] Coordinates(Func<double, double> f) =>
        (_eigenvectors! * Vector<double>.Build.Dense(Nodes.Length, k => Norm * _eigenvectors![0, k] * f(Nodes[k]))).ToArray();

    /// <summary>A vector's products with the basis.</summary>
    public double[] Overlaps(double[] vector) => [.. _basis!.Select(direction => direction.Dot(vector))];

    /// <summary>Adds a multiple of the vector with the given coordinates.</summary>
    public void AddTo(Span<double> sum, double weight, double[] coordinates)
    {
        for (var k = 0; k < coordinates.Length; k++)
        {
            _basis![k].AddTo(sum, weight * coordinates[k]);
        }
    }
}
