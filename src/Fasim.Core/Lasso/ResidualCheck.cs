using Fasim.Core.LinearAlgebra;
using Fasim.Core.Screening;

namespace Fasim.Core.Lasso;

/// <summary>A lasso's residual at one λ, to be screened for the columns that break its optimality conditions.</summary>
internal sealed class ResidualCheck
{
    // A gradient this close to λ, as a share of it, counts as breaking the conditions.
    private const double Tolerance = 1e-9;

    /// <summary>Gets ready for a screening that lists up to <paramref name="wanted"/> columns.</summary>
    public ResidualCheck(Design design, double[] residual, double lambda, int wanted)
    {
        Residual = residual;
        Scaled = GC.AllocateUninitializedArray<double>(residual.Length);
        Vectors.ShiftAndScale(residual, 0, lambda > 0 ? 1 / lambda : 0, Scaled);
        var error = design.Rough().RelativeError * Vectors.RootMeanSquare(Scaled);
        Largest.Reset(wanted, ScreenAndGrow.NearBound, 1 - error);
    }

    public double[] Residual { get; }

    /// <summary>The residual over λ, so that the conditions read <c>|V_jᵀe|/n ≤ 1</c>.</summary>
    public double[] Scaled { get; }

    /// <summary>Receives the residual's correlations with all columns, over λ.</summary>
    public Shortlist Largest { get; } = new();

    public Probe Probe => new(Scaled, Largest);

    /// <summary>The listed columns that are not closed, largest first.</summary>
    /// <param name="closed">The members of the set, and the excluded columns.</param>
    /// <param name="suspects">How many of them may break the conditions.</param>
    [MethodImpl(Hot.Loop)]
    public List<int> Offers(HashSet<int> closed, out int suspects)
    {
        Largest.Sort();
        var columns = new List<int>(Largest.Count);
        suspects = 0;
        for (var at = 0; at < Largest.Count; at++)
        {
            if (!closed.Contains(Largest[at]))
            {
                columns.Add(Largest[at]);
                suspects += Largest.IsSuspect(at) ? 1 : 0;
            }
        }

        return columns;
    }

    /// <summary>Decides in double precision whether a column breaks the conditions.</summary>
    public bool IsBrokenBy(ReadOnlySpan<double> column) =>
        Math.Abs(Vectors.Dot(Scaled, column)) > (1 - Tolerance) * Scaled.Length;
}
