using System.Globalization;
using Fasim.Jobs.Results;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Fasim.Jobs.Simulation;

/// <summary>One <c>key = value</c> of a TOML file, which knows its line for messages.</summary>
/// <param name="File">The file's name.</param>
/// <param name="Table">The table that it is in; empty at the top.</param>
/// <param name="Key">The key, with hyphens read as underscores.</param>
/// <param name="Value">The value, or the table's own header.</param>
internal sealed record TomlEntry(string File, string Table, string Key, SyntaxNode Value)
{
    /// <summary>Which section of the file it is in, or is the header of; 0 at the top.</summary>
    public int Section { get; private init; }

    public bool IsText => Value is StringValueSyntax;

    /// <summary>The entries of a list, or else this one value.</summary>
    public TomlEntry[] Items =>
        Value is ArraySyntax list ? [.. list.Items.Select(item => this with { Value = item.Value! })] : [this];

    /// <summary>A string, number or Boolean as text.</summary>
    public string Text => Value switch
    {
        StringValueSyntax text => text.Value ?? "",
        IntegerValueSyntax integer => integer.Value.ToString(CultureInfo.InvariantCulture),
        FloatValueSyntax number => number.Value.ToString(CultureInfo.InvariantCulture),
        BooleanValueSyntax boolean => boolean.Value ? "true" : "false",
        _ => throw Error($"{Key} takes a single value here, not a list, table or date."),
    };

    /// <summary>Reads every entry; a table's header is an entry at the top.</summary>
    public static List<TomlEntry> Parse(string text, string file)
    {
        var document = SyntaxParser.Parse(text, file, validate: true);
        if (document.Diagnostics.FirstOrDefault(problem => problem.Kind == DiagnosticMessageKind.Error) is { } problem)
        {
            var line = problem.Span.Start.Line + 1;
            var cause = problem.Message.TrimEnd('.');
            throw new InputException(
                $"{file}, line {line}: this is not valid TOML: {cause}. Text needs quotes, and a key may appear only once.");
        }

        List<TomlEntry> entries = [.. document.KeyValues.Select(pair => Entry("", pair))];
        foreach (var (at, table) in document.Tables.Index())
        {
            entries.Add(new(file, "", Name(table.Name!), table) { Section = at + 1 });
            entries.AddRange(table.Items.Select(pair => Entry(Name(table.Name!), pair) with { Section = at + 1 }));
        }

        return entries;

        TomlEntry Entry(string table, KeyValueSyntax pair) => new(file, table, Name(pair.Key!), pair.Value!);
    }

    public InputException Error(string problem) => new($"{File}, line {Value.Span.Start.Line + 1}: {problem}");

    /// <summary>The error for a value that is not what the key takes.</summary>
    public InputException ErrorExpecting(string expected, string hint = "")
    {
        var written = IsText ? $"\"{Text}\"" : Text;
        return Error($"{Key} = {written} is not {expected}.{hint}");
    }

    public long Int64() =>
        Value is IntegerValueSyntax integer ? integer.Value : throw ErrorExpecting("a whole number", QuoteHint());

    public int Int32()
    {
        var value = Int64();
        return value is >= int.MinValue and <= int.MaxValue ? (int)value : throw ErrorExpecting("a whole number in range");
    }

    public double Number() => Value switch
    {
        FloatValueSyntax number => number.Value,
        IntegerValueSyntax integer => integer.Value,
        _ => throw ErrorExpecting("a number", QuoteHint()),
    };

    public bool Boolean() =>
        Value is BooleanValueSyntax boolean ? boolean.Value : throw ErrorExpecting("true or false", QuoteHint());

    /// <summary>The name of a file or a column.</summary>
    public string Name() => IsText && Text.Length > 0 ? Text : throw ErrorExpecting("a name in quotes");

    /// <summary>Reads a list that has at least one value, and none twice.</summary>
    public string[] DistinctValues(Func<TomlEntry, string> read)
    {
        var values = Array.ConvertAll(Items, item => read(item));
        if (values.Length == 0)
        {
            throw Error($"{Key} is empty. List at least one value, or remove it.");
        }

        if (values.GroupBy(value => value).FirstOrDefault(same => same.Count() > 1) is { } repeated)
        {
            throw Error($"{Key} lists {repeated.Key} twice. Remove one.");
        }

        return values;
    }

    public string OneOf(IReadOnlyCollection<string> names)
    {
        if (!names.Contains(Text))
        {
            throw ErrorExpecting("one of " + string.Join(", ", names), NearestName.Suggest(Text, names));
        }

        return Text;
    }

    public T Choice<T>()
        where T : struct, Enum
    {
        string[] names = [.. Enum.GetValues<T>().Select(value => ResultJson.Spell(value))];
        return Enum.Parse<T>(OneOf(names), ignoreCase: true);
    }

    public string QuoteHint() => IsText ? " Write it without quotes." : "";

    private static string Name(KeySyntax key)
    {
        var parts = key.DotKeys
            .Select(part => part.Key)
            .Prepend(key.Key)
            .Select(part => part is BareKeySyntax bare ? bare.Key!.Text : ((StringValueSyntax)part!).Value);
        return string.Join('.', parts).Replace('-', '_');
    }
}
