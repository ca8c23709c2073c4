using System.CommandLine;
using Fasim.Core;

namespace Fasim.Client.Commands;

/// <summary>The statistical flags. A command gets only those that change its result.</summary>
internal sealed class MethodFlags
{
    private readonly Command _command;
    private readonly CleaningFlags _cleaning;
    private readonly Option<bool> _noStandardize = new("--no-standardize") { Description = "Only centre the predictors before estimating factors." };
    private readonly Choice<Dependence> _dependence = new("--dependence", "Whether rows are in time order; auto means serial for a dated table.", Dependence.Auto);
    private readonly Option<double?> _lambda = Flag.Number<double>("--lambda", "The penalty of the lasso that predicts. [default: cross-validated]", "X");
    private readonly Option<long?> _seed = Flag.Seed();
    private readonly Option<double?> _alpha = Flag.Number<double>("--alpha", "The level of tests and intervals. [default: 0.05]", "X");
    private readonly Option<int?> _bootstrap = Flag.Number<int>("--bootstrap", "The number of bootstrap draws. [default: 2000]");
    private readonly Option<bool> _studentize = new("--studentize") { Description = "Divide each predictor's score by its spread in the test." };
    private readonly Choice<Multiplier> _multiplier =
        new("--multiplier", "The bootstrap's multipliers; auto means signs for the calibrated test of independent rows.", Multiplier.Auto);
    private readonly Option<double?> _delta = Flag.Number<double>("--delta", "CLIME's tolerance; implies --procedure paper. [default: min(0.5, √(log p/n))]", "X");
    private readonly Choice<DebiasMethod> _debias = new("--debias", "How the lasso's bias is removed; implies --procedure paper.", DebiasMethod.Refit);
    private readonly Option<string[]> _coefficients = Flag.Names("--coefficients", "Give intervals for just these predictors. [default: all]");
    private readonly Choice<LinkLoss> _link = new("--link", "How the link is fitted; auto means logistic for two values, else huber.", LinkLoss.Auto);
    private readonly Choice<Procedure> _procedure = Flag.Procedure();

    public MethodFlags(Command command)
    {
        (_command, _cleaning) = (command, new CleaningFlags(command));
        Add(_noStandardize, _dependence, _seed);
    }

    public MethodFlags WithLambda() => Add(_lambda);

    public MethodFlags WithProcedure() => Add(_procedure, _alpha);

    public MethodFlags WithTest() => WithProcedure().WithLambda().Add(_bootstrap, _studentize, _multiplier);

    public MethodFlags WithIntervals() => Add(_delta, _debias, _coefficients);

    public MethodFlags WithLink() => Add(_link);

    public AnalysisOptions Read(ParseResult parsed)
    {
        var options = _cleaning.Read(parsed);
        return (options with
        {
            Procedure = ReadProcedure(parsed),
            Standardize = !parsed.GetValue(_noStandardize),
            Dependence = _dependence.In(parsed),
            Lambda = parsed.GetValue(_lambda),
            Seed = parsed.GetValue(_seed) ?? options.Seed,
            Alpha = parsed.GetValue(_alpha) ?? options.Alpha,
            Bootstrap = parsed.GetValue(_bootstrap) ?? options.Bootstrap,
            Studentize = parsed.GetValue(_studentize),
            Multiplier = _multiplier.In(parsed),
            Delta = parsed.GetValue(_delta),
            Debias = _debias.In(parsed),
            Coefficients = parsed.GetValue(_coefficients) is { Length: > 0 } names ? names : null,
            Link = _link.In(parsed),
        }).Validated(drawsBootstrap: _command.Options.Contains(_bootstrap));
    }

    /// <summary>A command without the flag has only the paper's factors and ranks.</summary>
    private Procedure ReadProcedure(ParseResult parsed)
    {
        var paperFlag = _debias.Given(parsed) is not null ? "debias" : parsed.GetValue(_delta) is not null ? "delta" : null;
        return _procedure.Given(parsed) switch
        {
            Procedure.Calibrated when paperFlag is not null => throw AnalysisOptions.OnlyForPaper(paperFlag),
            { } chosen => chosen,
            null => paperFlag is null && _command.Options.Contains(_procedure) ? Procedure.Calibrated : Procedure.Paper,
        };
    }

    private MethodFlags Add(params Option[] options)
    {
        Array.ForEach(options, _command.Options.Add);
        return this;
    }
}
