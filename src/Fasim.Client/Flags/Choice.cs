using System.CommandLine;
using Fasim.Jobs.Results;

namespace Fasim.Client.Flags;

/// <summary>A flag that takes one of some words, in either case.</summary>
/// <remarks>The value is boxed, because an option of each value's own type would be JIT-compiled at every start.</remarks>
internal class Choice : Option<object>
{
    private readonly Dictionary<string, object> _values;

    public Choice(string name, string description, Dictionary<string, object> values)
        : base(name)
    {
        _values = new(values, StringComparer.OrdinalIgnoreCase);
        Description = description;
        HelpName = string.Join('|', Words);
        Arity = ArgumentArity.ExactlyOne;
        CustomParser = result =>
        {
            var text = result.Tokens[0].Value;
            if (!_values.ContainsKey(text))
            {
                result.AddError(Refusal(new(name), text).ToString());
            }

            return Find(text);
        };
    }

    public IEnumerable<string> Words => _values.Keys;

    public object? Find(string word) => _values.GetValueOrDefault(word);

    public OptionText Refusal(Opt option, string word) =>
        $"{option.Quoted(word)} is not one of {string.Join(", ", Words)}.{NearestName.Suggest(word, Words)}";

    protected static Dictionary<string, object> Spelled(Type type) =>
        Enum.GetValues(type).Cast<object>().ToDictionary(value => ResultJson.Spell((Enum)value));
}

/// <summary>A choice among an enum's values, spelled in kebab case.</summary>
internal sealed class Choice<T>(string name, string description, T fallback, string? defaultInHelp = null) : Choice(
    name,
    $"{description} [default: {defaultInHelp ?? ResultJson.Spell(fallback)}]",
    Spelled(typeof(T)))
    where T : struct, Enum
{
    /// <summary>The value, or the default if the flag is absent.</summary>
    public T Read(ParseResult parsed) => Given(parsed) ?? fallback;

    /// <summary>Null if the flag is absent.</summary>
    public T? Given(ParseResult parsed) => parsed.GetValue(this) as T?;
}
