using Fasim.IO.Tables;

namespace Fasim.Jobs.Preparation;

/// <summary>Reads which rows had their event, and notices a status that was not passed on.</summary>
internal static class EventColumn
{
    private const int ValuesShown = 6;

    private static readonly string[] EventWords =
        ["dead", "deceased", "died", "death", "event", "yes", "relapse", "relapsed", "failed"];
    private static readonly string[] CensoredWords = ["alive", "living", "censored", "no", "none"];

    // Parts of the names of times, and of their statuses.
    private static readonly string[] TimeWords = ["time", "surv", "days", "weeks", "months", "years", "duration", "follow"];
    private static readonly string[] StatusWords = ["status", "event", "cens", "dead", "death", "died", "fustat", "relapse"];

    /// <summary>1 for an event and 0 for a censored time.</summary>
    /// <param name="table">The table.</param>
    /// <param name="given">A column, alone or as in <c>status=2</c>.</param>
    public static (RawCovariate? Events, Notice[] Notices) Read(Table table, string given)
    {
        var (name, marker) =
            !table.HasVariable(given) && given.Split('=', 2) is [var left, var right] ? (left, right) : (given, null);
        var column = table.FindVariable(name);
        var texts = Response.Texts(column);
        string[] values = [.. texts.OfType<string>().Distinct().Order(StringComparer.Ordinal)];
        var listed = Wording.List(values.Select(value => $"\"{value}\""), ValuesShown);
        var chosen = marker is null
            ? Likely(column.Name, values)
            : Array.Find(values, value => Spelling.Key(value) == Spelling.Key(marker));
        if (chosen is null)
        {
            var example = Opt.Event.Naming($"{column.Name}={values.LastOrDefault()}");
            throw new InputException(marker is null
                ? $"{column.File}: column \"{column.Name}\" has {listed}. Say which marks an event, as in {example}."
                : (OptionText)$"{column.File}: column \"{column.Name}\" has no value \"{marker}\". Choose one of {listed}.");
        }

        var coded =
            Array.ConvertAll(texts, text => text is null ? double.NaN : Spelling.Key(text) == Spelling.Key(chosen) ? 1 : 0);
        var message = $"In {column.Name}, \"{chosen}\" was taken as an event, and any other value as a censored time.";
        return (new(column.Name, coded, Texts: null), marker is null && chosen != "1" ? [new("coded-event", message)] : []);
    }

    /// <summary>The warning for a target that is named as a time, beside two values that are named as its status.</summary>
    public static Notice[] Warnings(Table table, Response target)
    {
        if (!Mentions(target.Name, TimeWords) || target.Values.Any(value => value < 0))
        {
            return [];
        }

        // OS_MONTHS goes with OS_STATUS or with OS, and rather not with DFS_STATUS.
        var status = table.SampleColumns.Where(column => column.FirstFault is null).Select(column => column.Name)
            .Concat(table.Columns.Select(column => column.Name))
            .Where(name => name != target.Name && (Mentions(name, StatusWords) || IsStem(name)))
            .Where(name => Response.Texts(table.FindVariable(name)).OfType<string>().Distinct().Count() == 2)
            .MaxBy(name => name.AsSpan().CommonPrefixLength(target.Name));
        return status is null ? [] :
        [
            new Notice(
                "censored-time",
                $"{target.Name} looks like a time whose status is {status}. Unless every event was seen, whatever goes with "
                + $"censoring stands out falsely: pass {Opt.Event.Naming(status)}.") { Columns = [status] },
        ];

        bool IsStem(string name) => target.Name.Length > name.Length
            && target.Name.StartsWith(name, StringComparison.OrdinalIgnoreCase)
            && !char.IsLetterOrDigit(target.Name[name.Length]);
    }

    private static bool Mentions(string name, string[] words) =>
        words.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// 0 and 1, 1 and 2 as in R, cBioPortal's "1:DECEASED", or a telling word. A column named "censored" could mean either.
    /// </summary>
    private static string? Likely(string name, string[] values) => values switch
    {
        ["0", "1"] or ["1"] or ["0"] => Mentions(name, ["cens", "cnsr"]) ? null : "1",
        ["1", "2"] => "2",
        [['0', ':', ..], ['1', ':', ..] one] => one,
        [_, _] when values.Where(value => EventWords.Contains(value, StringComparer.OrdinalIgnoreCase)).ToList() is [var one]
            && !Mentions(name, ["cens", "alive"]) => one,
        [_, _] when values.Except(CensoredWords, StringComparer.OrdinalIgnoreCase).ToList() is [var one]
            && !Mentions(name, ["cens", "alive"]) => one,
        _ => null,
    };
}
