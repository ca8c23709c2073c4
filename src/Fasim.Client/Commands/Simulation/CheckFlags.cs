using System.CommandLine;
using System.Globalization;
using Fasim.Client.Flags;
using Fasim.Client.Running;
using Fasim.Core.Simulation;
using Fasim.Jobs.Simulation;

namespace Fasim.Client.Commands;

/// <summary>The arguments of <c>check</c>, which is a study of coverage and power on the user's table.</summary>
internal sealed class CheckFlags : IJobFlags
{
    private const int DefaultReplications = 200;

    private readonly Argument<string> _table = Flag.Table();
    private readonly Option<string> _target = Flag.Text(
        "--target",
        "Your response. It is not a predictor; simulated responses match its non-missing rows, prevalence and autocorrelation.",
        "Y");
    private readonly Option<int?> _effects =
        Flag.Number<int>("--effects", $"How many predictors get an effect. [default: {SimulationDesign.Default.Y.S}]");
    private readonly Option<int?> _replications =
        Flag.Number<int>("--replications", $"Replications for each size of effect. [default: {DefaultReplications}]");
    private readonly Option<int?> _columns =
        Flag.Number<int>("--columns", "Keep only this many of the most variable predictors. [default: all]");
    private readonly Option<double?> _serial =
        Flag.Number<double>("--serial", "The autocorrelation of the simulated noise. [default: that of --target, or 0]", "X");
    private readonly DesignFlags _design;
    private readonly MethodFlags _method;
    private readonly DataFlags _data;

    public CheckFlags(Command command)
    {
        command.Add(_table);
        command.AddOptions(_target, _effects, _replications, _columns, _serial);
        _design = new DesignFlags(command);
        _method = new MethodFlags(command).WithProcedure().WithBackground().WithFactorScores();
        _data = new DataFlags(command);
    }

    public static JobCommand Check { get; } = new(
        SimulationPlan.CheckKind,
        "Simulate known effects on your table, and report the error rate, coverage and power to expect.",
        "fasim check examples/sample.csv --target y",
        command => new CheckFlags(command));

    public JobRequest Request(ParseResult parsed)
    {
        var options = _method.Read(parsed);
        var replications = parsed.GetValue(_replications) ?? DefaultReplications;
        var columns = parsed.GetValue(_columns);
        StudyFlags.RequireReplications(replications);
        OptionRef.Require(columns is null or >= 1, "columns", columns, "1 or more");
        var method = options.Procedure == Procedure.Paper ? StudyMethod.Refit : StudyMethod.Calibrated;
        var grid = Grid(parsed);
        var table = new StudyTable(parsed.GetValue(_target), _data.Read(parsed), columns, PowerCurve: true);
        var study = new Study(StudyKind.Coverage.Name, [method], replications, options, grid)
        {
            Format = Study.NewestFormat,
            Table = table with { Location = parsed.GetRequiredValue(_table), Design = _design.Read(parsed) },
        };
        return StudyFlags.Request(study, SimulationPlan.CheckKind);
    }

    private Dictionary<string, string[]> Grid(ParseResult parsed)
    {
        var grid = new Dictionary<string, string[]>();
        if (parsed.GetValue(_effects) is { } effects)
        {
            OptionRef.Require(effects >= 1, "effects", effects, "1 or more");
            grid["s"] = [effects.ToString(CultureInfo.InvariantCulture)];
        }

        if (parsed.GetValue(_serial) is { } serial)
        {
            OptionRef.Require(Math.Abs(serial) < 1, "serial", serial, "strictly between -1 and 1");
            grid["serial"] = [serial.ToString(CultureInfo.InvariantCulture)];
        }

        return grid;
    }
}
