using System.CommandLine;
using Fasim.Client.Flags;
using Fasim.Client.Running;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.Jobs.Analysis;

namespace Fasim.Client.Commands;

/// <summary>The arguments of <c>analyze</c>, <c>scan</c> or <c>test</c>.</summary>
internal sealed class AnalysisFlags : IJobFlags
{
    private readonly Argument<string[]> _tables =
        Flag.Arguments("DATA", $"{Flag.Table().Description} Several tables, a folder or a pattern make one job.");
    private readonly Option<bool> _each =
        Flag.Switch("--each", "Give the results of many tables even for one, and take Parquet parts or genotypes one by one.");
    private readonly Option<string[]> _targets;
    private readonly Option<bool> _allTargets = Flag.Switch("--all-targets", "Analyse every trait of the sample sheet.");
    private readonly DesignFlags _design;
    private readonly Option<int?> _horizon =
        Flag.Number<int>("--horizon", "Take a dated target this many periods ahead, with its own lags as covariates.", "H");
    private readonly Option<string> _case =
        Flag.Text("--case", "The response's value that becomes 1, or a pattern such as T*. [default: by its name]", "VALUE");

    private readonly Option<string> _groups =
        Flag.Text("--groups", "Named sets of predictors to test: a group,predictor table or a GMT file.", "FILE");

    private readonly Choice<TestMethod> _test =
        new("--method", "The test: fast uses ranks; fabtest is Fan, Lou and Yu's for the linear model.", TestMethod.Fast);
    private readonly AnalysisKind _kind;
    private readonly SampleFlags _samples;
    private readonly MethodFlags _method;
    private readonly VariantFlags _variants;
    private readonly DataFlags _data;

    private AnalysisFlags(Command command, AnalysisKind kind)
    {
        _kind = kind;
        var isTest = kind == AnalysisKind.Test;
        _targets = isTest
            ? Flag.Texts("--target", "The response's column.", "Y")
            : Flag.Texts("--target", "The response's column, or several separated by commas.", "Y");
        command.Add(_tables);
        command.AddOptions(isTest ? [_targets] : [_targets, _allTargets]);
        command.Add(_each);
        _samples = new SampleFlags(command, "the targets and covariates");
        _design = new DesignFlags(command);
        command.AddOptions(_horizon, _case);
        command.AddOptions(isTest ? [_test] : kind == AnalysisKind.Analyze ? [_groups] : []);
        _method = isTest ? new MethodFlags(command).WithTest()
            : kind == AnalysisKind.Scan ? MethodFlags.OfScan(command)
            : new MethodFlags(command).WithTest().WithBackground().WithIntervals().WithLink().WithShape();
        _method.WithFactorScores().WithApproximation();
        _variants = new VariantFlags(command);
        _data = new DataFlags(command);
    }

    public static JobCommand Scan { get; } = new(
        AnalysisKind.Scan.Name,
        "Find the signals in a table of any width, and each predictor's association with a response.",
        "fasim scan examples/sample.csv --target y",
        command => new AnalysisFlags(command, AnalysisKind.Scan));

    public static JobCommand Analyze { get; } = new(
        AnalysisKind.Analyze.Name,
        "Scan, test whether common factors explain a response, test each predictor given all others, and fit a model.",
        "fasim analyze examples/sample.csv --target y",
        command => new AnalysisFlags(command, AnalysisKind.Analyze));

    public static JobCommand Test { get; } = new(
        AnalysisKind.Test.Name,
        "Only test whether common factors explain a response.",
        "fasim test examples/sample.csv --target y --bootstrap 10000",
        command => new AnalysisFlags(command, AnalysisKind.Test));

    public JobRequest Request(ParseResult parsed)
    {
        var options = _method.Read(parsed) with { Method = _test.Read(parsed) };
        if (_kind == AnalysisKind.Test && options is { Method: TestMethod.Fast, Lambda: not null })
        {
            throw new InputException(
                $"{Opt.Lambda} has no use in this test, which fits no lasso. Leave it out, or pass {Opt.Method.Set("fabtest")}.");
        }

        var groups = parsed.GetValue(_groups);
        if (groups is not null && options.Procedure == Procedure.Paper)
        {
            throw new InputException(
                $"{Opt.Groups} needs the calibrated procedure. Leave out {Opt.Groups}, or the paper's flags.");
        }

        var targets = ReadTargets(parsed);
        var (samples, idColumn, headerRows) = _samples.Read(parsed);

        // A comma may be part of one column's name. Only the table tells, and then the traits job gives the same files.
        var isSingle = targets is [var only] && (_kind == AnalysisKind.Test || !only.Contains(',', StringComparison.Ordinal));
        var (design, horizon) = (_design.Read(parsed), parsed.GetValue(_horizon));
        OptionRef.Require(horizon is null or >= 1, "horizon", horizon, "1 or more");
        if (design.Event is not null && horizon is not null)
        {
            throw new InputException($"a censored time cannot be taken ahead. Leave out {Opt.Event} or {Opt.Horizon}.");
        }

        if (!isSingle && (design.Event is not null || horizon is not null))
        {
            throw new InputException($"{(horizon is null ? Opt.Event : Opt.Horizon)} belongs to one target. Give one.");
        }

        var job = new AnalysisJob(isSingle ? targets[0] : null, _variants.AddTo(_data.Read(parsed), parsed), options)
        {
            Targets = isSingle ? [] : targets,
            Adjust = design.Adjust,
            Unit = design.Unit,
            Event = design.Event,
            Horizon = horizon,
            Case = parsed.GetValue(_case),
            HasSamples = samples.Length > 0,
            MoreSamples = Math.Max(0, samples.Length - 1),
            IdColumn = idColumn,
            HasGroups = groups is not null,
        };
        job = job with { Data = job.Data with { SamplesHeaderRows = headerRows } };
        var tables = parsed.GetRequiredValue(_tables);
        string[] shared = [.. samples.Append(groups).OfType<string>()];
        if (!parsed.GetValue(_each) && OneTable(tables) is { } one)
        {
            return new(isSingle ? _kind.Name : _kind.NameForTraits, job.ToJson(), JobInput.Table([one, .. shared]));
        }

        return isSingle
            ? new(_kind.NameForTables, job.ToJson(), JobInput.EachTable(tables, shared))
            : throw new InputException($"a job has several tables or several targets, not both. Give one {Opt.Target}.");
    }

    /// <summary>The one table that some words name; null if they name several.</summary>
    private static string? OneTable(string[] words)
    {
        var finder = new TableFinder(StorageSettings.Default);
        if (words is [var only])
        {
            return finder.HoldsSeveral(only) ? null : only;
        }

        if (UsageError.AsOneList(words) is { } genotypes)
        {
            return genotypes;
        }

        // A stray word is more likely a flag's second value than a table that is missing.
        return finder.Many(words).FirstOrDefault(table => table.Problem is not null) is { } stray
            ? throw new InputException($"{stray.Problem} If it is a further value of a flag, join the values with commas.")
            : null;
    }

    private string[] ReadTargets(ParseResult parsed) => (parsed.GetValue(_targets) ?? [], parsed.GetValue(_allTargets)) switch
    {
        ([], false) =>
            throw new InputException(
                    $"{Opt.Target} is required. Name the response's column"
                    + $"{Opt.Words($"; see 'fasim {_kind.Name} --help'", inPackage: "")}."),
        ([_, ..], true) =>
            throw new InputException($"{Opt.Target} and {Opt.AllTargets} both choose the responses. Leave out one of them."),
        ([_, _, ..], _) when _kind == AnalysisKind.Test =>
            throw new InputException($"test takes one {Opt.Target}. 'fasim analyze' takes several, and tests each."),
        var (targets, _) => targets,
    };
}
