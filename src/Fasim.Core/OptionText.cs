using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace Fasim.Core;

/// <summary>An option within a message.</summary>
internal interface IOption;

/// <summary>A message that keeps the options in it as data, so that each caller can spell them in its own way.</summary>
/// <remarks>
/// It is written as an interpolated string, <c>$"Pass a larger {OptionRef.Lambda}."</c>, or as a sum of nothing but those.
/// Where the compiler would make a string of one, as in a branch of <c>?:</c>, <see cref="Of"/> prevents that.
/// </remarks>
[InterpolatedStringHandler]
internal sealed record OptionText
{
    private readonly List<object> _parts = [];

    public OptionText(int literalLength, int formattedCount) => _ = (literalLength, formattedCount);

    /// <summary>Texts, of which no two are adjacent, and the options between them.</summary>
    public IReadOnlyList<object> Parts => _parts;

    public bool IsPlain => _parts is [] or [string];

    [return: NotNullIfNotNull(nameof(text))]
    public static implicit operator OptionText?(string? text) => text is null ? null : Join([text]);

    public static OptionText Of(OptionText text) => text;

    /// <summary>Puts texts, options and messages one after another.</summary>
    public static OptionText Join(IEnumerable<object> parts, string separator = "")
    {
        var joined = new OptionText(0, 0);
        foreach (var (at, part) in parts.Index())
        {
            joined.AppendLiteral(at > 0 ? separator : "");
            joined.AppendFormatted(part);
        }

        return joined;
    }

    /// <summary>Words for a caller whose data comes from a file, and others for a program that has it in memory.</summary>
    public static OptionText ForFiles(OptionText text, string inMemory) => $"{new Alternative(text, inMemory)}";

    public void AppendLiteral(string? text)
    {
        if (_parts is [.., string last])
        {
            _parts[^1] = last + text;
        }
        else if (!string.IsNullOrEmpty(text))
        {
            _parts.Add(text);
        }
    }

    public void AppendFormatted(object? value, string? format = null)
    {
        switch (value)
        {
            case OptionText text:
                text._parts.ForEach(part => AppendFormatted(part));
                break;
            case IOption:
                _parts.Add(value);
                break;
            default:
                AppendLiteral((value as IFormattable)?.ToString(format, CultureInfo.InvariantCulture) ?? value?.ToString());
                break;
        }
    }

    /// <summary>The message for a caller that reads files, with a text or another option for each option of its type.</summary>
    public OptionText Replace<T>(Func<T, object> replacement)
        where T : IOption => Join(_parts.Select(part => part switch
        {
            Alternative alternative => alternative.FromFile.Replace(replacement),
            T option => replacement(option),
            _ => part,
        }));

    /// <summary>The message for a caller that reads files, and spells the method's options in this way.</summary>
    public string Spelled(OptionSpelling spelling) => Replace<OptionRef>(option => spelling(option)).ToString();

    /// <summary>The message up to the first <paramref name="mark"/>, if it has one, closed by a full stop.</summary>
    public OptionText SentenceBefore(string mark)
    {
        var at = _parts.FindIndex(part => part is string text && text.Contains(mark, StringComparison.Ordinal));
        var kept = at < 0 ? _parts : _parts[..(at + 1)];
        return kept is [.. var first, string last] ? Join([.. first, last.Split(mark)[0].TrimEnd('.'), "."]) : Join([this, "."]);
    }

    public bool Equals(OptionText? other) => other is not null && _parts.SequenceEqual(other._parts);

    public override int GetHashCode() => ToString().GetHashCode(StringComparison.Ordinal);

    /// <summary>The message for a C# program.</summary>
    public override string ToString() => string.Concat(_parts);

    private sealed record Alternative(OptionText FromFile, string InMemory) : IOption
    {
        public override string ToString() => InMemory;
    }
}
