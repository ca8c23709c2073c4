using System.Globalization;
using System.IO.Enumeration;
using Fasim.IO.Tables;

namespace Fasim.Jobs.Preparation;

/// <summary>A response as numbers.</summary>
/// <param name="Name">Its name in its file.</param>
/// <param name="Values">One for each row of the table, with NaN where it is missing.</param>
/// <param name="Coding">The two values that became 0 and 1; null if the numbers are the file's own.</param>
internal sealed record Response(string Name, double[] Values, (string Zero, string One)? Coding = null)
{
    private const int ValuesShown = 6;

    // Where neither word is one of these, the later in alphabetical order is the case, as in R.
    private static readonly string[] CaseWords =
        ["case", "affected", "disease", "diseased", "patient", "cancer", "tumor", "tumour", "treated", "positive", "yes", "dead"];

    private static readonly string[] ControlWords =
        ["control", "ctrl", "unaffected", "healthy", "normal", "untreated", "negative", "neg", "no", "wt", "wildtype", "placebo"];

    /// <summary>How it is taken ahead; null if it is not.</summary>
    public TargetLags? Lags { get; init; }

    /// <summary>Reasons to doubt that it is what it is taken for.</summary>
    public Notice[] Doubts { get; init; } = [];

    public Notice[] Notices => Coding is var (zero, one)
        ? [new("coded-response", $"{Name} was coded as 1 for \"{one}\" and 0 for \"{zero}\". {Opt.Case} chooses which is 1.")]
        : Doubts;

    /// <summary>Takes numbers as they are, and codes two texts as 0 and 1.</summary>
    /// <param name="column">The column.</param>
    /// <param name="caseValue">The value that becomes 1, or a pattern with * for several; null to choose one by its name.</param>
    public static Response Of(SampleColumn column, string? caseValue)
    {
        if (column.Numbers is { } numbers && caseValue is null)
        {
            return new(column.Name, numbers);
        }

        var texts = Texts(column);
        var values = ValuesOf(texts);
        var subject = $"{column.File}: column \"{column.Name}\"";
        var listed = Wording.List(values.Select(value => $"\"{value}\""), ValuesShown);
        if (Matching(values, caseValue) is { } cases)
        {
            return cases.Length > 0 && cases.Length < values.Length
                ? Coded(column.Name, texts, cases, [.. values.Except(cases)])
                : throw new InputException(
                    $"{subject} has the values {listed}, and {Opt.Case.Quoted(caseValue!)} "
                    + $"matches {(cases.Length == 0 ? "none" : "all")}. Give a pattern that divides them.");
        }

        if (values is not [var first, var second])
        {
            var count = Wording.Count(values.Length, "different value");
            var pattern = Opt.Case.Quoted($"{values.FirstOrDefault()?.EnumerateRunes().FirstOrDefault()}*");
            throw column.Numbers is null
                ? new InputException(
                    $"{subject} holds text with {count} ({listed}), and a text response needs two. "
                    + $"Recode it as numbers or as two groups, name the cases by a pattern such as {pattern}, "
                    + $"or choose another column.")
                : new InputException($"{subject} has {count}, and {Opt.Case} needs two. Leave {Opt.Case} out.");
        }

        var one = caseValue is null
            ? column.LevelOrder.LastOrDefault(values.Contains) ?? LikelyCase(first, second)
            : Match(values, caseValue);
        if (one is null)
        {
            throw new InputException($"{subject} has no value \"{caseValue}\", which {Opt.Case} names. Choose one of {listed}.");
        }

        return Coded(column.Name, texts, [one], [one == first ? second : first]);
    }

    /// <summary>Whether a column can be a response: numbers, or two texts.</summary>
    public static bool IsPossible(SampleColumn column) => column.Texts is null || ValuesOf(column.Texts).Length == 2;

    /// <summary>Whether a column has two values of which this is one, or texts of which this pattern matches some.</summary>
    public static bool HasCase(SampleColumn column, string caseValue)
    {
        var values = ValuesOf(Texts(column));
        return Matching(values, caseValue) is { } cases
            ? column.Texts is not null && cases.Length > 0
            : values.Length == 2 && Match(values, caseValue) is not null;
    }

    /// <summary>A column's cells as texts, whichever it holds.</summary>
    public static string?[] Texts(SampleColumn column) => column.Texts
        ?? Array.ConvertAll(column.Numbers!, x => double.IsNaN(x) ? null : x.ToString(CultureInfo.InvariantCulture));

    private static string[] ValuesOf(string?[] texts) => [.. texts.OfType<string>().Distinct().Order(StringComparer.Ordinal)];

    private static Response Coded(string name, string?[] texts, string[] cases, string[] controls)
    {
        var ones = cases.ToHashSet();
        var coded = Array.ConvertAll(texts, text => text is null ? double.NaN : ones.Contains(text) ? 1 : 0);
        return new(name, coded, (Zero: Wording.List(controls, ValuesShown), One: Wording.List(cases, ValuesShown)));
    }

    /// <summary>The values that a pattern matches; null if it has no *, or is itself a value.</summary>
    private static string[]? Matching(string[] values, string? pattern) =>
        pattern is not null && pattern.Contains('*', StringComparison.Ordinal) && !values.Contains(pattern)
            ? Array.FindAll(values, value => FileSystemName.MatchesSimpleExpression(pattern, value))
            : null;

    private static string? Match(string[] values, string wanted) => values.Contains(wanted)
        ? wanted
        : Array.Find(values, value => value.Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));

    private static string LikelyCase(string first, string second)
    {
        var isCase = CaseWords.Contains(first, StringComparer.OrdinalIgnoreCase);
        var otherIsControl = ControlWords.Contains(second, StringComparer.OrdinalIgnoreCase);
        var otherIsCase = CaseWords.Contains(second, StringComparer.OrdinalIgnoreCase);
        return (isCase || otherIsControl) && !otherIsCase ? first : second;
    }
}
