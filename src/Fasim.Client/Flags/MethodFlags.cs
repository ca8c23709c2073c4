using System.CommandLine;

namespace Fasim.Client.Flags;

/// <summary>The statistical flags. A command gets only those that change its result.</summary>
/// <remarks>Each flag is one statement: its name, its help, and how it sets its option.</remarks>
internal sealed class MethodFlags
{
    private static readonly AnalysisOptions Defaults = new();

    private readonly Command _command;
    private readonly CleaningFlags _cleaning;
    private readonly List<Func<ParseResult, AnalysisOptions, AnalysisOptions>> _setters = [];
    private readonly Choice<Procedure> _procedure = new(
        "--procedure",
        "The inference procedure: calibrated keeps its level on real data; paper is the published one.",
        Procedure.Calibrated);

    // The options of the paper's procedure, with the flags that set them.
    private readonly List<(string Name, Option Flag)> _paperOnly = [];
    private bool _drawsBootstrap;

    // A command that neither scans nor has --procedure uses the paper's factors and ranks.
    private Procedure _usualProcedure = Procedure.Paper;

    public MethodFlags(Command command)
        : this(command, drawsAtRandom: true)
    {
    }

    private MethodFlags(Command command, bool drawsAtRandom)
    {
        _command = command;
        _cleaning = new CleaningFlags(command);
        Switch(
            "--no-standardize",
            "Only centre the predictors before estimating factors.",
            options => options with { Standardize = false });
        Add(
            new Choice<Dependence>(
                "--dependence",
                "Whether rows are in time order or in units; auto means grouped for a panel, and serial for other dated rows.",
                Defaults.Dependence),
            (options, dependence) => options with { Dependence = dependence });
        if (drawsAtRandom)
        {
            Add(Flag.Seed(), (options, seed) => options with { Seed = seed });
        }
    }

    /// <summary>A scan has one procedure, and draws nothing at random.</summary>
    public static MethodFlags OfScan(Command command) =>
        new MethodFlags(command, drawsAtRandom: false) { _usualProcedure = Procedure.Calibrated }.WithAlpha().WithBackground();

    public MethodFlags WithBackground()
    {
        Add(
            new Choice<BackgroundRule>(
                "--background",
                "Whether signals allow for hidden structure; auto means yes, but not in a region or a narrow table.",
                Defaults.Background),
            (options, rule) => options with { Background = rule });
        return this;
    }

    public MethodFlags WithFactorScores()
    {
        Add(
            new Choice<FactorScores>(
                "--factor-scores",
                "How predictors are weighted in the factors; auto means principal, unless so few predictors would mislead.",
                Defaults.FactorScores),
            (options, scores) => options with { FactorScores = scores });
        Switch(
            "--robust-factors",
            "Estimate the factors by Kendall's tau, which a few extreme rows cannot turn.",
            options => options with { RobustFactors = true });
        return this;
    }

    public MethodFlags WithApproximation()
    {
        Add(
            new Choice<Approximation>(
                "--approximate",
                "Whether passes over the table replace n×n matrices; auto means over 500 million cells and 1,000 rows.",
                Defaults.Approximate),
            (options, rule) => options with { Approximate = rule });
        return this;
    }

    public MethodFlags WithLambda()
    {
        Add(
            Flag.Number<double>("--lambda", "The lasso penalty of the predictive model. [default: cross-validated]", "X"),
            (options, lambda) => options with { Lambda = lambda });
        return this;
    }

    public MethodFlags WithProcedure()
    {
        _command.Add(_procedure);
        _usualProcedure = Procedure.Calibrated;
        return WithAlpha();
    }

    public MethodFlags WithAlpha()
    {
        Add(
            Flag.Number<double>("--alpha", $"The level of tests and intervals. [default: {Defaults.Alpha}]", "X"),
            (options, alpha) => options with { Alpha = alpha });
        return this;
    }

    public MethodFlags WithTest()
    {
        WithProcedure().WithLambda();
        _drawsBootstrap = true;
        Add(
            Flag.Number<int>("--bootstrap", $"The number of bootstrap draws. [default: {Defaults.Bootstrap}]"),
            (options, draws) => options with { Bootstrap = draws });
        Switch(
            "--studentize",
            "Divide each predictor's score by its spread in the test.",
            options => options with { Studentize = true });
        Add(
            new Choice<Multiplier>(
                "--multiplier",
                "The bootstrap's multipliers; auto means rademacher, but gaussian for paper, fabtest or a serial test.",
                Defaults.Multiplier),
            (options, multiplier) => options with { Multiplier = multiplier });
        return this;
    }

    public MethodFlags WithIntervals()
    {
        var deltaFlag = Add(
            Flag.Number<double>("--delta", "CLIME's tolerance; implies --procedure paper. [default: min(0.5, √(log p/n))]", "X"),
            (options, delta) => options with { Delta = delta });
        var debiasFlag = Add(
            new Choice<DebiasMethod>("--debias", "How the lasso's bias is removed; implies --procedure paper.", Defaults.Debias),
            (options, debias) => options with { Debias = debias });
        _paperOnly.AddRange((nameof(AnalysisOptions.Debias), debiasFlag), (nameof(AnalysisOptions.Delta), deltaFlag));
        Add(
            Flag.Names("--coefficients", "Give intervals for just these predictors, which is quicker. [default: all]"),
            (options, names) => options with { Coefficients = names });
        Add(
            Flag.Number<int>("--leading", "Test just the selected predictors and this many more; adjust for all p."),
            (options, count) => options with { Leading = count });
        return this;
    }

    public MethodFlags WithShape()
    {
        Switch("--no-shape", "Do not test whether the link is curved or U-shaped.", options => options with { Shape = false });
        Add(
            new Choice<IndexShape>("--index", "The link that the model's index is for; even is a U shape.", Defaults.Index),
            (options, shape) => options with { Index = shape });
        return this;
    }

    public MethodFlags WithLink()
    {
        Add(
            new Choice<LinkLoss>(
                "--link",
                "How the link is fitted; auto means logistic for a binary response, else huber.",
                Defaults.Link),
            (options, link) => options with { Link = link });
        return this;
    }

    public AnalysisOptions Read(ParseResult parsed)
    {
        var options = _cleaning.Read(parsed) with { Procedure = ReadProcedure(parsed) };
        return _setters.Aggregate(options, (partial, set) => set(parsed, partial)).Validated(_drawsBootstrap);
    }

    private Procedure ReadProcedure(ParseResult parsed)
    {
        var paperOption = _paperOnly.Find(option => parsed.GetResult(option.Flag) is not null).Name;
        return _procedure.Given(parsed) switch
        {
            Procedure.Calibrated when paperOption is not null => throw AnalysisOptions.OnlyForPaper(paperOption),
            { } chosen => chosen,
            null => paperOption is null ? _usualProcedure : Procedure.Paper,
        };
    }

    private void Switch(string name, string description, Func<AnalysisOptions, AnalysisOptions> set)
    {
        var flag = Flag.Switch(name, description);
        AddSetter(flag, (parsed, options) => parsed.GetValue(flag) ? set(options) : options);
    }

    private Option Add<T>(Option<T?> flag, Func<AnalysisOptions, T, AnalysisOptions> set)
        where T : struct =>
        AddSetter(flag, (parsed, options) => parsed.GetValue(flag) is { } value ? set(options, value) : options);

    private Option Add<T>(Choice<T> flag, Func<AnalysisOptions, T, AnalysisOptions> set)
        where T : struct, Enum =>
        AddSetter(flag, (parsed, options) => flag.Given(parsed) is { } value ? set(options, value) : options);

    private void Add(Option<string[]> flag, Func<AnalysisOptions, string[], AnalysisOptions> set) =>
        AddSetter(flag, (parsed, options) => parsed.GetValue(flag) is { Length: > 0 } names ? set(options, names) : options);

    private Option AddSetter(Option flag, Func<ParseResult, AnalysisOptions, AnalysisOptions> setter)
    {
        _command.Add(flag);
        _setters.Add(setter);
        return flag;
    }
}
