using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Factors;

/// <summary><c>result = G·x</c> for a symmetric positive semidefinite G.</summary>
internal delegate void SymmetricOperator(ReadOnlySpan<double> x, Span<double> result);

/// <summary>The largest eigenpairs of a positive semidefinite matrix, by Lanczos steps with full reorthogonalisation.</summary>
/// <remarks>
/// It stops on the residuals of the Ritz pairs. At worst it takes as many steps as the matrix has rows, which is an
/// exact tridiagonalisation, so it always converges.
/// </remarks>
internal static class Lanczos
{
    private const double VectorResidual = 1e-13;

    // An eigenvalue's error is of the order of its squared residual.
    private const double ValueResidual = 1e-7;

    // A new direction with a smaller norm is rounding error.
    private const double Breakdown = 1e-15;

    // The rounding error allowed in the share of the trace that lies outside the basis.
    private const double TraceTolerance = 1e-13;

    // Orthogonalisation is repeated when it leaves less than this share of the norm, which is about 1/√2.
    private const double ReorthogonalizeBelow = 0.7;

    // The steps that a random start vector is given to reach the largest eigenvalues.
    private const int WarmUpSteps = 40;

    // The basis starts with room for this many vectors, and two more for each eigenvalue.
    private const int SpareColumns = 80;

    // A check for convergence is costly, so the steps grow by a fifth before the next one, and by 16 at least.
    private const int CheckIntervalDivisor = 5;
    private const int LeastCheckInterval = 16;

    public static SymmetricOperator Operator(Matrix gram) => (x, result) => gram.Dots(Indices.Below(gram.Columns), x, result);

    /// <summary>Gives the <paramref name="count"/> largest eigenvalues, and as many eigenvectors as they call for.</summary>
    public static (double[] Values, Matrix Vectors) Largest(
        SymmetricOperator apply,
        int size,
        double trace,
        int count,
        Func<double[], int> vectorsWanted,
        CancellationToken cancellation)
    {
        var random = new RandomStream(0, Purpose.StartVector);
        var basis = Matrix.Uninitialized(size, Math.Min(size, (2 * count) + SpareColumns));
        var diagonal = new double[size];
        var off = new double[size];
        var overlaps = new double[size];
        var next = new double[size];
        var nextCheck = Math.Min(size, WarmUpSteps + (int)Math.Sqrt(4.0 * size) + count);
        var lastRestart = -1;
        var traceLeft = 1.0;
        random.FillNormal(next);
        for (var steps = 1; ; steps++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (steps > basis.Columns)
            {
                basis = basis.Widen(Math.Min(size, 2 * steps));
            }

            var current = basis.Column(steps - 1);
            Vectors.ShiftAndScale(next, 0, 1 / Vectors.Norm(next), current);
            apply(current, next);
            Vectors.Scale(next, 1 / trace);
            diagonal[steps - 1] = Vectors.Dot(current, next);
            traceLeft -= diagonal[steps - 1];
            Vectors.AddScaled(next, -diagonal[steps - 1], current);
            if (steps > 1)
            {
                Vectors.AddScaled(next, -off[steps - 2], basis.Column(steps - 2));
            }

            off[steps - 1] = Orthogonalize(basis, steps, next, overlaps);
            if (off[steps - 1] < Breakdown && steps < size)
            {
                // The steps so far span an invariant subspace; a repeated eigenvalue may lie outside it.
                off[steps - 1] = 0;
                lastRestart = steps;
                random.FillNormal(next);
                Orthogonalize(basis, steps, next, overlaps);
            }

            if (steps < nextCheck)
            {
                continue;
            }

            nextCheck = Math.Min(size, steps + Math.Max(LeastCheckInterval, steps / CheckIntervalDivisor));
            var values = Tridiagonal.LargestValues(diagonal.AsSpan(0, steps), off, count);
            var ritz = Tridiagonal.Eigenvectors(diagonal.AsSpan(0, steps), off, values);
            var scaled = Array.ConvertAll(values, value => Math.Max(0, value) * trace);
            var wanted = vectorsWanted(scaled);
            var restartedRecently = lastRestart >= 0 && steps - lastRestart <= WarmUpSteps;
            var converged = !restartedRecently || traceLeft <= values[^1] + TraceTolerance;
            for (var k = 0; k < count; k++)
            {
                var residual = Math.Abs(off[steps - 1] * ritz[steps - 1, k]);
                var tolerance = k < wanted ? VectorResidual : ValueResidual;
                converged &= residual <= (tolerance * values[k]) + Breakdown;
            }

            if (converged || steps == size)
            {
                var vectors = MatrixProduct.Multiply(basis.View.SliceColumns(0, steps), ritz.View.SliceColumns(0, wanted));
                return (scaled, vectors);
            }
        }
    }

    /// <summary>Removes the basis from x, again while that cancels most of it, and gives the norm that is left.</summary>
    private static double Orthogonalize(Matrix basis, int count, Span<double> x, Span<double> overlaps)
    {
        double before;
        var after = Vectors.Norm(x);
        do
        {
            basis.Dots(Indices.Below(count), x, overlaps);
            basis.AddCombination(Indices.Below(count), overlaps, x, -1);
            before = after;
            after = Vectors.Norm(x);
        }
        while (after < ReorthogonalizeBelow * before && after >= Breakdown);
        return after;
    }
}
