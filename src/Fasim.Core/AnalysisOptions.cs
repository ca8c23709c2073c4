using System.Globalization;

namespace Fasim.Core;

/// <summary>The choices of an analysis. Each has the name and default of its command-line flag.</summary>
public sealed record AnalysisOptions
{
    private const int MostDraws = 10_000_000;

    /// <summary>The number of factors, which may be 0. By default the eigenvalue ratio chooses it.</summary>
    public int? Factors { get; init; }

    /// <summary>Whether predictors are divided by their standard deviations before the factors are estimated.</summary>
    public bool Standardize { get; init; } = true;

    /// <summary>How rows depend on each other. Data in memory has no dates, so there the default means none.</summary>
    public Dependence Dependence { get; init; }

    /// <summary>The level of the test, and one minus that of the intervals.</summary>
    public double Alpha { get; init; } = 0.05;

    /// <summary>The number of bootstrap draws.</summary>
    public int Bootstrap { get; init; } = 2000;

    /// <summary>Whether the test divides each predictor's score by its spread.</summary>
    public bool Studentize { get; init; }

    /// <summary>The bootstrap's multipliers.</summary>
    public Multiplier Multiplier { get; init; }

    /// <summary>The adequacy test.</summary>
    public TestMethod Method { get; init; }

    /// <summary>The lasso's penalty. By default cross-validation chooses it.</summary>
    public double? Lambda { get; init; }

    /// <summary>CLIME's tolerance. The default is <c>min(0.5, √(log p/n))</c>.</summary>
    public double? Delta { get; init; }

    /// <summary>How the lasso's bias is removed.</summary>
    public DebiasMethod Debias { get; init; }

    /// <summary>The predictors that get intervals. By default, all of them.</summary>
    public IReadOnlyList<string>? Coefficients { get; init; }

    /// <summary>How the link is fitted.</summary>
    public LinkLoss Link { get; init; }

    /// <summary>What to do about missing values, which are NaN.</summary>
    public MissingPolicy Missing { get; init; }

    /// <summary>Whether predictor values over 10 interquartile ranges from their median count as missing.</summary>
    public bool Outliers { get; init; }

    /// <summary>The seed of all random numbers.</summary>
    public long Seed { get; init; } = 1;

    internal bool Serial => Dependence == Dependence.Serial;

    /// <summary>Settles <see cref="Dependence.Auto"/> for a table.</summary>
    internal AnalysisOptions For(bool dated) => Dependence == Dependence.Auto ? this with { Dependence = dated ? Dependence.Serial : Dependence.None } : this;

    /// <summary>Refuses an option that is out of range, whatever the data.</summary>
    internal AnalysisOptions Validated()
    {
        Require(Factors is null or >= 0, "factors", Factors, "0 or more");
        Require(Alpha is > 0 and < 1, "alpha", Alpha, "between 0 and 1, such as 0.05");
        Require(Bootstrap is >= 1 and <= MostDraws, "bootstrap", Bootstrap, "between 1 and 10,000,000");
        Require((Bootstrap + 1) * Alpha >= 1 - 1e-9, "bootstrap", Bootstrap, $"at least {Math.Ceiling((1 / Alpha) - 1 - 1e-9):F0} for a test at that alpha");
        Require(Lambda is null or (> 0 and < double.PositiveInfinity), "lambda", Lambda, "a positive number");
        Require(Delta is null or (> 0 and < 1), "delta", Delta, "between 0 and 1");
        return this;
    }

    internal static void Require(bool holds, string flag, IFormattable? value, string rule)
    {
        if (!holds)
        {
            throw new InputException($"--{flag} {value?.ToString(null, CultureInfo.InvariantCulture)} is out of range: it must be {rule}.");
        }
    }
}
