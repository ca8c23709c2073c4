using System.CommandLine;
using Fasim.Jobs.Preparation;

namespace Fasim.Client.Flags;

/// <summary>The flags that name covariates, units and events.</summary>
internal sealed class DesignFlags
{
    private readonly Option<string[]> _adjust =
        Flag.Names("--adjust", "Covariates to keep in the model, each alone or as factor(A), spline(A), linear(A) or exact(A).");

    private readonly Option<string> _unit =
        Flag.Text("--unit", "The column that names each row's patient, family, cage or country.", "NAME");

    private readonly Option<string> _event =
        Flag.Text("--event", "Makes the target a censored time: the column that marks events, or such as status=dead.", "NAME");

    public DesignFlags(Command command) => command.AddOptions(_adjust, _unit, _event);

    public DesignColumns Read(ParseResult parsed) =>
        new() { Adjust = parsed.GetValue(_adjust) ?? [], Unit = parsed.GetValue(_unit), Event = parsed.GetValue(_event) };
}
