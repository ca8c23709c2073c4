namespace Fasim.Core;

/// <summary>The choices of an analysis. The defaults are those of <c>fasim analyze</c>.</summary>
public sealed record AnalysisOptions
{
    private const int MostDraws = 10_000_000;
    private const double Rounding = 1e-9;

    private readonly Procedure? _procedure;
    private readonly DebiasMethod? _debias;

    /// <summary>
    /// By default the calibrated procedure, but the paper's if <see cref="Debias"/> or <see cref="Delta"/> is set.
    /// </summary>
    public Procedure Procedure
    {
        get => _procedure ?? (_debias is null && Delta is null ? Procedure.Calibrated : Procedure.Paper);
        init => _procedure = value;
    }

    /// <summary>The number of factors, which may be 0. By default the eigenvalue ratio chooses it.</summary>
    public int? Factors { get; init; }

    /// <summary>Whether predictors are divided by their standard deviations before the factors are estimated.</summary>
    public bool Standardize { get; init; } = true;

    /// <summary>How the predictors are weighted in the factors. The paper's procedure has only principal components.</summary>
    public FactorScores FactorScores { get; init; }

    /// <summary>How rows depend on each other. Data in memory has no dates, so there the default is never serial.</summary>
    public Dependence Dependence { get; init; }

    /// <summary>The level of the test, and one minus that of the intervals.</summary>
    public double Alpha { get; init; } = 0.05;

    /// <summary>Whether signals are sought beside a background.</summary>
    public BackgroundRule Background { get; init; }

    /// <summary>Whether the background is approximated, which needs far less memory and time where there are many rows.</summary>
    public Approximation Approximate { get; init; }

    /// <summary>The number of bootstrap draws.</summary>
    public int Bootstrap { get; init; } = 2000;

    /// <summary>Whether the test divides each predictor's score by its spread.</summary>
    public bool Studentize { get; init; }

    /// <summary>The bootstrap's multipliers.</summary>
    public Multiplier Multiplier { get; init; } = Multiplier.Auto;

    /// <summary>The adequacy test.</summary>
    public TestMethod Method { get; init; }

    /// <summary>The penalty of the lasso that predicts. By default cross-validation chooses it.</summary>
    public double? Lambda { get; init; }

    /// <summary>CLIME's tolerance, for the paper's procedure. The default is <c>min(0.5, √(log p/n))</c>.</summary>
    public double? Delta { get; init; }

    /// <summary>How the paper's procedure removes the lasso's bias.</summary>
    public DebiasMethod Debias
    {
        get => _debias ?? DebiasMethod.Refit;
        init => _debias = value;
    }

    /// <summary>The predictors that get intervals. By default, all of them.</summary>
    public IReadOnlyList<string>? Coefficients { get; init; }

    /// <summary>
    /// Tests only the selected predictors and this many others, those most correlated with the residual, and adjusts for all
    /// predictors. The rest get NaN. By default all are tested.
    /// </summary>
    public int? Leading { get; init; }

    /// <summary>Whether the factors come from Kendall's tau, which a few extreme rows cannot turn.</summary>
    public bool RobustFactors { get; init; }

    /// <summary>Whether an analysis under the calibrated procedure tests the link's shape.</summary>
    public bool Shape { get; init; } = true;

    /// <summary>The kind of link for which the model's index is estimated.</summary>
    public IndexShape Index { get; init; }

    /// <summary>How the link is fitted.</summary>
    public LinkLoss Link { get; init; } = LinkLoss.Auto;

    /// <summary>What to do about missing values, which are NaN.</summary>
    public MissingPolicy Missing { get; init; }

    /// <summary>Whether predictor values over 10 interquartile ranges from their median count as missing.</summary>
    public bool Outliers { get; init; }

    /// <summary>The seed of all random numbers.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Resolves <see cref="Dependence.Auto"/> for a table.</summary>
    internal AnalysisOptions For(bool dated) =>
        Dependence == Dependence.Auto ? this with { Dependence = dated ? Dependence.Serial : Dependence.None } : this;

    /// <summary>The same for a table that may have units, which must agree with the choice.</summary>
    internal AnalysisOptions For(bool dated, bool hasUnits) => (Dependence, hasUnits) switch
    {
        (Dependence.Auto or Dependence.Grouped, true) => this with { Dependence = Dependence.Grouped },
        (Dependence.Grouped, false) => throw new InputException(
            $"{OptionRef.Set(Dependence)} needs the rows' units. Name them with {OptionRef.NamingUnits()}."),
        (_, true) => throw new InputException(
            $"{OptionRef.Set(Dependence)} would ignore the units. Leave out either that or {OptionRef.NamingUnits()}."),
        _ => For(dated),
    };

    /// <summary>The options of a scan, which draws no bootstrap and tests no predictor given all others.</summary>
    internal AnalysisOptions ForScan() => Procedure == Procedure.Calibrated
        ? (this with { Coefficients = null, Leading = null, Method = TestMethod.Fast }).Validated(drawsBootstrap: false)
        : throw new InputException($"the paper's procedure seeks no signals. Use {OptionRef.Set(Procedure.Calibrated)}.");

    /// <summary>Refuses an option that is out of range, whatever the data. Work that draws no bootstrap can have any α.</summary>
    internal AnalysisOptions Validated(bool drawsBootstrap = true)
    {
        OptionRef.Require(Factors is null or >= 0, nameof(Factors), Factors, "0 or more");
        OptionRef.Require(Alpha is > 0 and < 1, nameof(Alpha), Alpha, "between 0 and 1, such as 0.05");
        OptionRef.Require(Bootstrap is >= 1 and <= MostDraws, nameof(Bootstrap), Bootstrap, "between 1 and 10,000,000");
        if (drawsBootstrap)
        {
            // The least p-value that B draws can give is 1/(B + 1).
            var canReject = (Bootstrap + 1) * Alpha >= 1 - Rounding;
            var leastDraws = Math.Ceiling((1 / Alpha) - 1 - Rounding);
            OptionRef.Require(canReject, nameof(Bootstrap), Bootstrap, $"at least {leastDraws:F0} for a test at that alpha");
        }

        OptionRef.Require(Lambda is null or (> 0 and < double.PositiveInfinity), nameof(Lambda), Lambda, "a positive number");
        OptionRef.Require(Delta is null or (> 0 and < 1), nameof(Delta), Delta, "between 0 and 1");
        if (Procedure != Procedure.Paper && (Delta is not null || Debias != DebiasMethod.Refit))
        {
            throw OnlyForPaper(Delta is null ? nameof(Debias) : nameof(Delta));
        }

        if (Procedure == Procedure.Paper && Background != BackgroundRule.Auto)
        {
            throw new InputException(
                $"{OptionRef.Set(Background)} has no use under the paper's procedure, which seeks no signals. Leave it out.");
        }

        if (Procedure == Procedure.Paper && FactorScores == FactorScores.Weighted)
        {
            throw new InputException(
                $"{OptionRef.Set(FactorScores)} needs the calibrated procedure. The paper's has principal components.");
        }

        if (Approximate != Approximation.Auto && (Procedure == Procedure.Paper || Method == TestMethod.Fabtest))
        {
            throw new InputException(
                $"{OptionRef.Set(Approximate)} has no use with the paper's procedure or FabTest, which are exact. Leave it out.");
        }

        if (RobustFactors && (FactorScores != FactorScores.Auto || Method == TestMethod.Fabtest))
        {
            var other = Method == TestMethod.Fabtest ? OptionRef.Set(Method) : OptionRef.Set(FactorScores);
            throw new InputException($"{OptionRef.RobustFactors} and {other} each have their own factors. Leave out one.");
        }

        if (Index == IndexShape.Even && (!Shape || Procedure == Procedure.Paper))
        {
            var other = Shape ? OptionRef.Set(Procedure) : new(nameof(Shape), false);
            throw new InputException($"{OptionRef.Set(Index)} starts from the test of the link's shape. Leave out {other}.");
        }

        RequireUsableLeading();
        return this;
    }

    internal static InputException OnlyForPaper(string option) => new InputException(
        $"{new OptionRef(option)} has no use under the calibrated procedure. "
        + $"Leave it out, or pass {OptionRef.Set(Procedure.Paper)}.");

    private void RequireUsableLeading()
    {
        OptionRef.Require(Leading is null or >= 1, nameof(Leading), Leading, "1 or more");
        if (Leading is not null && Procedure == Procedure.Paper)
        {
            throw new InputException(
                $"{OptionRef.Leading} needs the calibrated procedure. "
                + $"Leave it out; {OptionRef.Coefficients} names predictors under either.");
        }

        if (Leading is not null && Coefficients is not null)
        {
            throw new InputException(
                $"{OptionRef.Leading} and {OptionRef.Coefficients} both choose the predictors to test. Leave out one of them.");
        }
    }
}
