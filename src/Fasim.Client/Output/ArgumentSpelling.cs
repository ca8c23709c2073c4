using System.CommandLine;

namespace Fasim.Client.Output;

/// <summary>Writes the options in a message as the arguments of a Python or R function.</summary>
/// <param name="isPython">Whether the caller is Python; otherwise it is R.</param>
/// <param name="root">Knows which flags are switches.</param>
internal sealed class ArgumentSpelling(bool isPython, Command root)
{
    private const string Dashes = "--", Negation = "--no-";

    private static readonly string[] PythonKeywords = ["lambda", "from"];

    public string Spell(OptionText message) => message.Replace<Opt>(Spell).ToString();

    private string Spell(Opt option)
    {
        if (option.Flag.Length == 0)
        {
            return option.Literal!;
        }

        var flags = root.Subcommands.SelectMany(command => command.Options);
        var isSwitch = flags.Any(flag => flag.Name == option.Flag && FlagKinds.Of(flag) == FlagKinds.Switch);
        var isNegated = isSwitch && option.Flag.StartsWith(Negation, StringComparison.Ordinal);
        var truth = isPython ? $"{!isNegated}" : $"{!isNegated}".ToUpperInvariant();
        var name = option.Flag[(isNegated ? Negation : Dashes).Length..].Replace('-', '_');
        name += isPython && PythonKeywords.Contains(name) ? "_" : "";
        return (isSwitch ? truth : option.Literal) is { } value ? $"`{name}{(isPython ? "=" : " = ")}{value}`" : $"`{name}`";
    }
}
