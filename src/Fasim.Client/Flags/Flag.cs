using System.CommandLine;
using System.Globalization;
using Fasim.IO.Locations;
using Fasim.IO.Tables.Reading;

namespace Fasim.Client.Flags;

/// <summary>Builds options and arguments. Their errors name the flag, the value and the rule.</summary>
internal static class Flag
{
    public static long DefaultSeed { get; } = new AnalysisOptions().Seed;

    /// <summary>A flag that needs no value.</summary>
    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    /// <summary>A text; absent, it is null.</summary>
    public static Option<string> Text(string name, string description, string helpName, bool required = false) =>
        new(name) { Description = description, HelpName = helpName, Arity = ArgumentArity.ExactlyOne, Required = required };

    /// <summary>A text whose flag may be repeated.</summary>
    public static Option<string[]> Texts(string name, string description, string helpName) =>
        new(name) { Description = description, HelpName = helpName, Arity = ArgumentArity.OneOrMore };

    /// <summary>Column names; the flag may be repeated, and each value may be a comma-separated list.</summary>
    /// <remarks>Values stay whole here, because a column's own name may hold a comma.</remarks>
    public static Option<string[]> Names(string name, string description) => Texts(name, description, "A,B");

    /// <summary>A number in the invariant culture; absent, it is null.</summary>
    public static Option<T?> Number<T>(string name, string description, string helpName = "N")
        where T : struct, IParsable<T> => new(name)
        {
            Description = description,
            HelpName = helpName,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                // The parser would skip a decimal comma as a thousands separator.
                var text = result.Tokens[0].Value;
                var hasComma = text.Contains(',', StringComparison.Ordinal);
                if (!hasComma && T.TryParse(text, CultureInfo.InvariantCulture, out var value))
                {
                    return value;
                }

                var expected = typeof(T) == typeof(double) ? "a number such as 0.05" : "a whole number in range";
                result.AddError($"{name} \"{text}\" is not {expected}.");
                return null;
            },
        };

    /// <summary>A positional argument.</summary>
    public static Argument<string> Argument(string name, string description) => new(name) { Description = description };

    /// <summary>One or more positional arguments.</summary>
    public static Argument<string[]> Arguments(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.OneOrMore };

    public static Option<long?> Seed() => Number<long>("--seed", $"The seed of all random numbers. [default: {DefaultSeed}]");

    public static Argument<string> Table() =>
        Argument("DATA", $"A {FileFormats.Names} table; - for standard input, or {StoreKinds.Forms}.");

    /// <summary>Adds flags in the order in which the help lists them.</summary>
    public static void AddOptions(this Command command, params Option[] flags) => Array.ForEach(flags, command.Add);

    /// <summary>Whether the flag is on the command line.</summary>
    public static bool IsGiven(this ParseResult parsed, Option flag) => parsed.GetResult(flag) is { Implicit: false };
}
