using Fasim.Core.LinearAlgebra;
using Fasim.Core.Screening;

namespace Fasim.Core.Paper;

/// <summary>One column of the CLIME estimate.</summary>
/// <param name="Theta">The primal optimum.</param>
/// <param name="Delta">The δ at which it was solved.</param>
/// <param name="Converged">False if rounding, and not infeasibility, forced δ upwards.</param>
internal sealed record ClimeColumn(SparseVector Theta, double Delta, bool Converged);

/// <summary>Solves <c>min ‖θ‖₁ subject to ‖Sθ − e_j‖∞ ≤ δ</c> exactly, for chosen columns j.</summary>
/// <remarks>
/// S is singular, so a column can be infeasible or have ‖θ‖₁ over 1000. Its δ is then multiplied by 1.2, up to ½,
/// which is always feasible.
/// </remarks>
internal static class Clime
{
    // Every column is feasible at this δ.
    private const double LargestDelta = 0.5;

    // The ratio of each δ of the ladder to the one below it.
    private const double DeltaGrowth = 1.2;

    // Smaller values differ from 0 only by rounding, so trying each of them would gain nothing.
    private const double LeastRung = 1e-12;

    public static double DefaultDelta(int n, int p) => Math.Min(LargestDelta, Math.Sqrt(Math.Log(p) / n));

    /// <summary>Solves each column. <paramref name="proved"/> gets its position and the dual optimum that proves it.</summary>
    public static ClimeColumn[] Solve(
        Design design,
        int[] columns,
        double delta,
        CancellationToken cancellation,
        CovarianceForm? form = null,
        Action<int, SparseVector>? proved = null)
    {
        var covariance = new CovarianceSource(design, form, cancellation);
        var simplex = new ParametricSimplex(covariance);
        var ladder = Ladder(delta);
        var results = new ClimeColumn[columns.Length];
        var walks = columns.Select((column, at) => new ColumnWalk(column, covariance, simplex, ladder).Rounds(
            walk =>
            {
                results[at] = walk.Result;
                proved?.Invoke(at, walk.Dual);
            },
            cancellation));
        ScreenAndGrow.Run(walks, design.InSinglePrecision, cancellation);
        return results;
    }

    /// <summary>δ, 1.2δ, 1.2²δ, … up to ½. With one predictor δ is 0, and feasible.</summary>
    private static double[] Ladder(double delta)
    {
        var ladder = new List<double> { delta };
        for (var rung = delta; rung < LargestDelta;)
        {
            // A subnormal number may not grow at all.
            rung = double.IsNormal(rung) ? Math.Min(LargestDelta, DeltaGrowth * rung) : delta > 0 ? LeastRung : LargestDelta;
            if (rung >= LeastRung)
            {
                ladder.Add(rung);
            }
        }

        return [.. ladder];
    }
}
