using System.CommandLine;
using System.Globalization;
using Fasim.Client.Flags;
using Fasim.Client.Running;
using Fasim.Core.Forecasting;
using Fasim.IO.Locations;
using Fasim.IO.Tables;
using Fasim.Jobs.Forecasting;

namespace Fasim.Client.Commands;

/// <summary>The arguments that say what to forecast, for <c>forecast</c> itself and for a schedule.</summary>
internal sealed class ForecastFlags : IJobFlags
{
    private const int DefaultWindow = 90, LongestWindow = 360;
    private const int DefaultHorizon = 1;
    private const double DefaultLevel = 0.9;
    private const double DefaultPollute = 0;

    private readonly Argument<string[]> _inputs =
        Flag.Arguments("DATA", $"Files, folders, globs or {StoreKinds.Schemes} prefixes; each table is a panel.");
    private readonly Option<string[]> _targets = Flag.Names("--target", "The columns to forecast.");
    private readonly Option<bool> _allTargets = Flag.Switch("--all-targets", "Forecast every numeric column.");
    private readonly Option<string> _panelColumn =
        Flag.Text("--panel-column", "Split a long table into panels by this column.", "NAME");
    private readonly Option<int?> _window = Flag.Number<int>(
        "--window",
        $"The rows in each fit. [default: {DefaultWindow}; for augmented and ar_bic it grows to {LongestWindow}]");
    private readonly Option<string> _horizon = Flag.Text(
        "--horizon",
        $"Periods ahead, or a path such as 1..12; 0 predicts a row from its own predictors. [default: {DefaultHorizon}]",
        "H");
    private readonly Choice _next = new(
        "--method",
        "The method of the next forecast. [default: augmented; fasim at horizon 0 without a measure]",
        Forecasters.All.ToDictionary(method => method.Name, object (method) => method));
    private readonly Option<string[]> _compare =
        Flag.Names(
            "--compare", "The other methods to backtest, or none. The benchmarks always run. [default: all but no_change]");
    private readonly Option<double?> _level =
        Flag.Number<double>("--level", $"The level of the prediction intervals. [default: {DefaultLevel}]", "X");
    private readonly Option<double?> _pollute = Flag.Number<double>(
        "--pollute",
        $"Add the paper's outliers to this share of each target. [default: {DefaultPollute}]",
        "X");
    private readonly Choice<MeasureKind> _measure = new(
        "--measure",
        "What to forecast of the target's level; a change or growth is over the horizon, and growth is in percent.",
        MeasureKind.Level,
        defaultInHelp: "the target as it is read");
    private readonly Option<string[]> _quantiles =
        Flag.Texts("--quantiles", "Forecast these quantiles too, such as 0.05,0.5,0.95.", "X,Y");
    private readonly Option<string[]> _adjust = Flag.Names("--adjust", "Predictors that every fit holds, without a penalty.");
    private readonly Option<string> _since =
        Flag.Text("--since", "An older table of the same series: say why each forecast moved.", "FILE");
    private readonly MethodFlags _method;
    private readonly DataFlags _data;

    /// <summary>Adds the arguments to a command.</summary>
    public ForecastFlags(Command command)
    {
        command.Add(_inputs);
        command.AddOptions(_targets, _allTargets, _panelColumn, _window, _horizon, _next, _compare, _level, _pollute);
        command.AddOptions(_measure, _quantiles, _adjust, _since);
        _method = new MethodFlags(command).WithLambda().WithLink();
        _data = new DataFlags(command);
    }

    public static JobCommand Forecast { get; } = new(
        ForecastPlan.Kind,
        "Backtest rolling forecasts of one or many panels, and forecast the next period.",
        "fasim forecast examples/sample.csv --target y --window 100 --horizon 0",
        command => new ForecastFlags(command));

    public JobRequest Request(ParseResult parsed)
    {
        var (options, inputs) = Read(parsed);
        if (parsed.GetValue(_since) is not { } older)
        {
            return new(ForecastPlan.Kind, options, JobInput.Tables(inputs));
        }

        return new(ForecastPlan.Kind, options, inputs is [var newer]
            ? JobInput.Table(newer, older)
            : throw new InputException($"{Opt.Since} is the older state of one table, so give one table to forecast."));
    }

    public bool HasOlder(ParseResult parsed) => parsed.IsGiven(_since);

    /// <summary>The job's options as JSON, and where its panels are.</summary>
    public (string Options, string[] Inputs) Read(ParseResult parsed)
    {
        var targets = parsed.GetValue(_targets) ?? [];
        var namesTargets = targets.Length > 0;
        var wantsAll = parsed.GetValue(_allTargets);
        if ((namesTargets && wantsAll) || (!namesTargets && !wantsAll))
        {
            throw new InputException($"say what to forecast: pass either {Opt.Target.Taking("A,B")} or {Opt.AllTargets}.");
        }

        var (horizon, lastHorizon) = parsed.GetValue(_horizon) is { } text ? ReadHorizons(text) : (DefaultHorizon, 0);
        var method = _method.Read(parsed);
        var tunesFactors = method is not
        {
            Factors: null,
            Lambda: null,
            Link: LinkLoss.Auto,
            Standardize: true,
            Missing: MissingPolicy.Impute,
            Outliers: false,
        };
        var measure = _measure.Given(parsed);
        var hasOwnPast = horizon > 0 || measure is not null;
        var defaultMethod = !hasOwnPast ? FactorFits.Fasim : tunesFactors ? FactorFits.Combined : AugmentedForecast.Augmented;
        var options = new ForecastOptions(
            targets,
            parsed.GetValue(_panelColumn),
            parsed.GetValue(_window) ?? DefaultWindow,
            horizon,
            (parsed.GetValue(_next) as Forecaster ?? defaultMethod).Name,
            parsed.GetValue(_level) ?? DefaultLevel,
            parsed.GetValue(_pollute) ?? DefaultPollute,
            _data.Read(parsed),
            method)
        {
            LastHorizon = lastHorizon,
            Measure = measure,
            Quantiles = parsed.IsGiven(_quantiles) ? ReadQuantiles(parsed.GetRequiredValue(_quantiles)) : null,
            Adjust = parsed.IsGiven(_adjust) ? parsed.GetRequiredValue(_adjust) : null,
            HasOlder = HasOlder(parsed),
            LongestWindow = hasOwnPast && !parsed.IsGiven(_window) ? LongestWindow : 0,
            Compare = parsed.IsGiven(_compare) ? ReadCompared(parsed.GetRequiredValue(_compare)) : null,
        };
        if (options is { PanelColumn: not null, Data.SeriesColumn: not null })
        {
            throw new InputException($"{Opt.PanelColumn} and {Opt.SeriesColumn} are two readings of a long table. Choose one.");
        }

        if (method.Dependence == Dependence.Grouped || options.Data.Transform == TransformMode.LogCpm)
        {
            var flag = method.Dependence == Dependence.Grouped ? Opt.Dependence.Set("grouped") : Opt.Transform.Set("log-cpm");
            throw new InputException($"{flag} has no use in a forecast, whose rows are one time series. Leave it out.");
        }

        if ((tunesFactors || method.Dependence != Dependence.Auto) && !options.Methods.Any(each => each.UsesFactors))
        {
            throw new InputException(
                $"the {Opt.Noun}s for factors, lassos, links and cleaning have no use with these methods. "
                + $"Leave them out, or add fasim to {Opt.Compare}.");
        }

        if (options.Adjust is not null && !options.Methods.Any(each => each.UsesFactors || each.UsesEverySeries))
        {
            throw new InputException(
                $"{Opt.Adjust} has no use with methods that take the target alone. Choose another {Opt.Method}.");
        }

        return (options.Validated().ToJson(), parsed.GetRequiredValue(_inputs));
    }

    /// <summary>The first and the last horizon of a range; the last is 0 for a single one.</summary>
    private static (int First, int Last) ReadHorizons(string text)
    {
        var ends = Array.ConvertAll(
            text.Split(".."),
            end => int.TryParse(end, CultureInfo.InvariantCulture, out var number) ? number : (int?)null);
        return ends switch
        {
            [{ } only] => (only, 0),
            [> 0 and { } first, { } last] when first <= last => (first, first == last ? 0 : last),
            _ => throw new InputException(
                $"{Opt.Horizon.Quoted(text)} is not a whole number, or a rising range from 1 or more such as 1..12."),
        };
    }

    private static double[] ReadQuantiles(string[] values) =>
    [
        .. values.SelectMany(value => value.Split(','))
            .Select(text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var level)
                && level is > 0 and < 1
                ? level
                : throw new InputException($"{Opt.Quantiles.Quoted(text)} is not between 0 and 1. Write 0.05 for 5%."))
            .Distinct()
            .Order(),
    ];

    private string[] ReadCompared(string[] values) => values is ["none"] ? [] :
    [
        .. values.SelectMany(value => value.Split(',', StringSplitOptions.TrimEntries))
            .Select(name => (_next.Find(name) as Forecaster)?.Name ?? throw new InputException(_next.Refusal(Opt.Compare, name))),
    ];
}
