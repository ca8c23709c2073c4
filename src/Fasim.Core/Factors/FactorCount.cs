namespace Fasim.Core.Factors;

/// <summary>How many eigenvalues are needed, and how many of them are factors.</summary>
/// <param name="N">The rows.</param>
/// <param name="P">The columns.</param>
/// <param name="Given">The number of factors, if it is given.</param>
/// <param name="Rule">How it is chosen otherwise.</param>
/// <param name="Trace">The sum of all eigenvalues.</param>
/// <param name="Units">The number of independent units, which takes the place of n in the rule.</param>
internal sealed record FactorCount(int N, int P, int? Given, FactorRule Rule, double Trace, int? Units)
{
    private const int MostCandidates = 10;

    // Below this share of the first, an eigenvalue is rounding error.
    private const double Negligible = 1e-14;

    // The largest eigenvalue of noise varies around the Marchenko–Pastur edge, so a factor must pass it by this factor.
    private const double EdgeMargin = 1.1;

    public int Reported => Math.Min(MostCandidates, Math.Min(N, P) / 2) + 1;

    public int Computed => Math.Min(Math.Min(N, P), Math.Max(Reported, Given ?? 0));

    /// <summary>
    /// The k that maximises λ_k/λ_{k+1} with λ_k above the edge, short of the rank of Z, where nothing is left to test.
    /// </summary>
    public int Of(double[] values)
    {
        if (Given is { } wanted)
        {
            return Math.Min(wanted, values.Count(value => value > Negligible * values[0]));
        }

        var rows = Units ?? N;
        var edge = Rule == FactorRule.Ratio ? 0 : EdgeMargin * Trace / P * Math.Pow(1 + Math.Sqrt((double)P / rows), 2);
        return Enumerable.Range(1, Math.Min(values.Length - 1, rows / 2))
            .TakeWhile(k => values[k - 1] > edge && values[k] > Negligible * values[0])
            .OrderByDescending(k => values[k - 1] / values[k])
            .FirstOrDefault();
    }
}
