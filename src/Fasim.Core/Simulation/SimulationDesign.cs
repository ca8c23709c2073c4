using System.Globalization;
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

/// <summary>A response as a function of the index t and the noise e. Two are the same if they are written alike.</summary>
internal sealed record LinkFormula(string Text, Func<double, double, double> At)
{
    public bool Equals(LinkFormula? other) => Text == other?.Text;

    public override int GetHashCode() => Text.GetHashCode(StringComparison.Ordinal);

    public override string ToString() => Text;
}

/// <summary>The part of a design that makes the predictors: <c>x = Bf + u</c>, with B uniform on (−1, 1).</summary>
/// <param name="N">Rows.</param>
/// <param name="P">Predictors.</param>
/// <param name="K">Factors.</param>
/// <param name="Rho"><c>Σ_u[i,j] = ρ^|i−j|</c>.</param>
/// <param name="FactorProcess">How the factors move.</param>
/// <param name="Serial">The unit-variance AR(1) coefficient, over rows, of the factors' innovations, u and ε.</param>
internal sealed record PredictorDesign(
    int N = 200,
    int P = 200,
    int K = 2,
    double Rho = 0,
    FactorProcess FactorProcess = FactorProcess.Iid,
    double Serial = 0)
{
    /// <summary>The correlation of a near twin's u with that of its original.</summary>
    public double Twin { get; init; }

    /// <summary>How many of the first columns have a near twin. The twins follow them, with the same loadings.</summary>
    public int Twins { get; init; }

    /// <summary>The share of columns, which come last, that are 1 in one to five rows and 0 in all others.</summary>
    public double Rare { get; init; }

    /// <summary>The standard deviation of the log of a volatility, which multiplies a row's u and ε alike.</summary>
    public double Volatility { get; init; }

    /// <summary>The consecutive rows that form a unit. The serial dependence starts afresh in each.</summary>
    public int UnitSize { get; init; } = 1;

    /// <summary>The share of the variance of the factors' innovations, u and ε that the rows of a unit have in common.</summary>
    public double Shared { get; init; }

    /// <summary>What the loadings are multiplied by.</summary>
    public double Strength { get; init; } = 1;

    /// <summary>If positive, each row's f and u are multivariate t with so many degrees of freedom.</summary>
    public double Tails { get; init; }

    public int RareColumns => (int)Math.Round(Rare * P, MidpointRounding.AwayFromZero);

    /// <summary>The design's part of each random stream's key. Adding 0.0 turns −0 into 0.</summary>
    /// <remarks>The optional keys are left out, so they reshape the same draws.</remarks>
    public ulong Key => new[] { N, P, K, Rho + 0.0, (int)FactorProcess, Serial + 0.0 }
        .Aggregate(0UL, (key, value) => RandomStream.Mix(key, BitConverter.DoubleToUInt64Bits(value)));

    /// <summary>The volatility of a row with this standard normal draw. Its mean square is 1.</summary>
    public double VolatilityAt(double normal) => Math.Exp(Volatility * (normal - Volatility));
}

/// <summary>The part of a design that makes the response: <c>y = link(fᵀγ + uᵀβ + ε)</c>.</summary>
/// <param name="S">The nonzero coefficients, which come first.</param>
/// <param name="Omega">Their size.</param>
/// <param name="Link">The link.</param>
/// <param name="Outliers">The share of responses that get 10·max(y) added.</param>
internal sealed record ResponseDesign(int S = 3, double Omega = 0.5, TrueLink Link = TrueLink.Linear, double Outliers = 0)
{
    /// <summary>The persistence α + β of GARCH noise.</summary>
    public const double GarchPersistence = 0.95;

    /// <summary>Each factor's effect.</summary>
    public double Gamma { get; init; } = 0.5;

    /// <summary>The first coefficients, separated by spaces, in place of s of size ω; empty if those apply.</summary>
    public string Effects { get; init; } = "";

    /// <summary>The link as a formula, in place of <see cref="Link"/>.</summary>
    public LinkFormula? Formula { get; init; }

    /// <summary>The weight α of the last squared shock in the noise's variance; 0 for a constant variance.</summary>
    public double Garch { get; init; }

    public Noise Noise { get; init; } = new(Noise.Normal, 0.5);

    /// <summary>The share of the noise's variance that is independent over rows, where the rest is serial.</summary>
    public double WhiteNoise { get; init; }

    /// <summary>If positive, the response is 0/1: it is 1 in this share of the rows, those where it would be highest.</summary>
    public double Prevalence { get; init; }

    /// <summary>The share of responses that are censored, sooner where a predictor without effect is large.</summary>
    public double Censoring { get; init; }

    public Confounder Confounder { get; init; } = Confounder.None;

    /// <summary>Whether the effects on the ranks have no closed form, and are found by simulation.</summary>
    public bool NeedsSimulatedTruth => Censoring > 0 || Garch > 0 || Formula is not null;

    /// <summary>The nonzero coefficients.</summary>
    public double[] Sizes() => Effects.Length == 0
        ? [.. Enumerable.Repeat(Omega, S)]
        : Array.ConvertAll(Effects.Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture));

    public int Cases(int rows) => (int)Math.Round(Prevalence * rows, MidpointRounding.AwayFromZero);
}

/// <summary>One cell of a simulation grid.</summary>
internal sealed record SimulationDesign(PredictorDesign X, ResponseDesign Y)
{
    private const long MostMatrixEntries = 1_000_000_000;
    private const int MostFactors = 100;
    private const double LargestOmega = 1e6, MostCensored = 0.95, MostGarch = 0.5;

    public static SimulationDesign Default { get; } = new(new(), new());

    /// <summary>The first grid key whose value makes the design impossible, with the rule that it breaks; or null.</summary>
    public (string Key, string Rule)? Fault() =>
        X.N < 1 ? ("n", "1 or more")
        : X.P < 1 ? ("p", "1 or more")
        : (long)X.N * X.P > MostMatrixEntries ? (X.N > X.P ? "n" : "p", "small enough that n·p is at most 1,000,000,000")
        : X.K is < 0 or > MostFactors ? ("k", $"between 0 and {MostFactors}")
        : Y.Effects.Length > 0 && Y.S > X.P ? ("effects", $"no longer than p, which is {X.P}")
        : Y.S < 0 || Y.S > X.P ? ("s", $"between 0 and p, which is {X.P}")
        : !(Math.Abs(Y.Omega) <= LargestOmega) ? ("omega", "between -1e6 and 1e6")
        : !(Math.Abs(X.Rho) < 1) ? ("rho", "strictly between -1 and 1")
        : !(Math.Abs(X.Serial) < 1) ? ("serial", "strictly between -1 and 1")
        : Y.Outliers is not (>= 0 and < 1) ? ("outliers", "a share from 0 up to, but not including, 1")
        : Y.WhiteNoise is not (>= 0 and <= 1) ? ("white_noise", "a share from 0 to 1")
        : Y.Prevalence != 0 && !HasCasesAndControls()
            ? ("prevalence", $"0, or a share that makes at least one of the {X.N} rows a case and one a control")
        : Y.Prevalence > 0 && Y.Outliers > 0 ? ("outliers", "0 for a 0/1 response")
        : X.Twin is not (>= 0 and < 1) ? ("twin", "a correlation from 0 up to, but not including, 1")
        : Y.S + X.Twins > X.P ? ("s", $"at most half of p, which is {X.P}, to leave room for the twins")
        : X.Rare is not (>= 0 and <= 1) || Y.S + X.Twins + X.RareColumns > X.P
            ? ("rare", $"a share of the {X.P} columns that leaves the first {Y.S + X.Twins} for the effects and any twins")
        : X.Volatility is not (>= 0 and <= 1) ? ("volatility", "between 0 and 1")
        : !(Math.Abs(Y.Gamma) <= LargestOmega) ? ("gamma", "between -1e6 and 1e6")
        : X.Strength is not (>= 0 and <= LargestOmega) ? ("strength", "between 0 and 1e6")
        : X.Tails is not (0 or (> 2 and <= LargestOmega)) ? ("tails", "0, or more than 2 degrees of freedom")
        : Y.Garch is not (>= 0 and <= MostGarch) ? ("garch", $"between 0 and {MostGarch}")
        : X.UnitSize < 1 || X.UnitSize > Math.Max(1, X.N / 2) ? ("unit_size", $"between 1 and half of n, which is {X.N}")
        : X.Shared is not (>= 0 and < 1) ? ("shared", "a share from 0 up to, but not including, 1")
        : Y.Censoring is not (>= 0 and <= MostCensored) ? ("censoring", $"a share from 0 to {MostCensored}")
        : Y.Censoring > 0 && (Y.Prevalence > 0 || Y.Outliers > 0 || Y.S == X.P)
            ? ("censoring", "0 for a 0/1 response, with outliers, and where every predictor has an effect")
        : null;

    /// <summary>The first key that changes nothing in a simulated table of this design, with what it needs; or null.</summary>
    /// <remarks>A grid may have such cells, as the ends of its curves.</remarks>
    public (string Key, string Rule)? IdleKey() =>
        X is { Shared: > 0, UnitSize: 1 } ? ("shared", "0 for rows without units")
        : Y.WhiteNoise > 0 && X is { Serial: 0, Shared: 0 } ? ("white_noise", "0 where all the noise is independent anyway")
        : X.K == 0 && (X.Strength != 1 || Y.Gamma != Default.Y.Gamma)
            ? ("k", "above 0 for the factors' strength or effect to matter")
        : X.Twin > 0 && Y.S == 0 ? ("twin", "0 where no predictor has an effect, and so none gets a twin")
        : null;

    private bool HasCasesAndControls() => Y.Prevalence is > 0 and < 1 && Y.Cases(X.N) > 0 && Y.Cases(X.N) < X.N;
}
