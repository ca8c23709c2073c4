using Fasim.Core.Sampling;

namespace Fasim.Core.Simulation;

/// <summary>How the factors move over rows.</summary>
internal enum FactorProcess
{
    Iid,

    /// <summary><c>f_i = Φf_{i−1} + π_i</c> with <c>Φ[a,b] = 0.4^(|a−b|+1)</c>.</summary>
    Var,
}

/// <summary>The true link.</summary>
internal enum TrueLink
{
    Linear,
    Exp,
}

/// <summary>The part of a design that makes the predictors: <c>x = Bf + u</c>, with B uniform on (−1, 1).</summary>
/// <param name="N">Rows.</param>
/// <param name="P">Predictors.</param>
/// <param name="K">Factors.</param>
/// <param name="Rho"><c>Σ_u[i,j] = ρ^|i−j|</c>.</param>
/// <param name="FactorProcess">How the factors move.</param>
/// <param name="Serial">The unit-variance AR(1) coefficient, over rows, of the factors' innovations, u and ε.</param>
internal sealed record PredictorDesign(int N = 200, int P = 200, int K = 2, double Rho = 0, FactorProcess FactorProcess = FactorProcess.Iid, double Serial = 0)
{
    /// <summary>The design's part of each random stream's key.</summary>
    public ulong Key => new[] { N, P, K, Rho + 0.0, (int)FactorProcess, Serial + 0.0 }.Aggregate(0UL, (key, value) => RandomStream.Mix(key, BitConverter.DoubleToUInt64Bits(value)));
}

/// <summary>The part of a design that makes the response: <c>y = link(fᵀγ + uᵀβ + ε)</c>, with every γ at ½.</summary>
/// <param name="S">The nonzero coefficients, which come first.</param>
/// <param name="Omega">Their size.</param>
/// <param name="Link">The link.</param>
/// <param name="Outliers">The share of responses that get 10·max(y) added.</param>
internal sealed record ResponseDesign(int S = 3, double Omega = 0.5, TrueLink Link = TrueLink.Linear, double Outliers = 0)
{
    public const double Gamma = 0.5;

    public Noise Noise { get; init; } = new("normal", 0.5);
}

/// <summary>One cell of a simulation grid.</summary>
internal sealed record SimulationDesign(PredictorDesign X, ResponseDesign Y)
{
    private const long MostCells = 1_000_000_000;

    public static SimulationDesign Default { get; } = new(new(), new());

    /// <summary>The first grid key whose value makes the design impossible, with the rule that it breaks; null if there is none.</summary>
    public (string Key, string Rule)? Fault() =>
        X.N < 1 ? ("n", "1 or more")
        : X.P < 1 ? ("p", "1 or more")
        : (long)X.N * X.P > MostCells ? ("p", "small enough that n·p is at most 1,000,000,000")
        : X.K is < 0 or > 100 ? ("k", "between 0 and 100")
        : Y.S < 0 || Y.S > X.P ? ("s", $"between 0 and p, which is {X.P}")
        : !(Math.Abs(Y.Omega) <= 1e6) ? ("omega", "between -1e6 and 1e6")
        : !(Math.Abs(X.Rho) < 1) ? ("rho", "strictly between -1 and 1")
        : !(Math.Abs(X.Serial) < 1) ? ("serial", "strictly between -1 and 1")
        : Y.Outliers is not (>= 0 and < 1) ? ("outliers", "a share from 0 up to, but not including, 1")
        : null;
}
