using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Transposing;

/// <summary>Which columns of a table with variables in rows become samples.</summary>
/// <param name="Samples">Their positions: all but the names, annotations, and those that --exclude names.</param>
/// <param name="RemainingExcludes">The names in --exclude that are left for the variables.</param>
internal sealed record SampleChoice(int[] Samples, IReadOnlyList<string> RemainingExcludes)
{
    private const string Lead = "Left out before transposing, because they hold no measurements";

    // Where so many columns, and this share of them, are periods, the others are notes.
    private const int FewestPeriods = 5;
    private const double PeriodShare = 0.7;

    /// <remarks>Unless the table is whole, a column that is empty so far may yet have measurements.</remarks>
    public static SampleChoice Of(
        RawTable table, RawColumn names, string[] variables, MatrixLayout? layout, bool isWhole, ReadContext context)
    {
        // A name that is both a variable's and a column's means the variable.
        var headings = table.Columns.Select(column => column.Name);
        var described = layout?.Descriptions.Select(column => column.Name) ?? [];
        var index = new NameIndex([.. variables, .. headings, .. described]);
        var excludes = index.Split(context.Options.Exclude).ToLookup(name => index.TryFind(name) >= variables.Length);
        var excluded = excludes[true].Select(name => index[index.TryFind(name)]).ToHashSet();
        var kept = index.FindPresent(context.Options.Keep).Where(j => j >= variables.Length).Select(j => index[j]).ToHashSet();
        var mayGuess = layout?.MayHaveMoreAnnotations ?? true;

        var samples = new List<int>();
        foreach (var (j, column) in table.Columns.Index())
        {
            var counts = CellCounts.Of(column);
            var isBlank = column.Name.Length == 0 && counts.Filled == 0;
            if (ReferenceEquals(column, names) || isBlank || excluded.Contains(column.Name))
            {
                continue;
            }

            if (j < layout?.FirstSample || HoldsNoMeasurements(column, counts, isWhole))
            {
                context.Notices.AddColumn("annotation-column", Lead, column.Name);
            }
            else if (mayGuess && Annotations.IsNamedAsOne(column.Name) && !kept.Contains(column.Name))
            {
                context.Notices.AddColumn("annotation-column", Lead, column.Name, $"by its name; {Opt.Keep} makes it a sample");
            }
            else
            {
                samples.Add(j);
            }
        }

        if (samples.Count(j => IsPeriod(table.Columns[j].Name)) >= Math.Max(FewestPeriods, PeriodShare * samples.Count))
        {
            foreach (var column in samples.Select(j => table.Columns[j]).Where(IsNote))
            {
                context.Notices.AddColumn("annotation-column", Lead, column.Name, $"no period; {Opt.Keep} makes it one");
            }

            samples.RemoveAll(j => IsNote(table.Columns[j]));
        }

        if (mayGuess)
        {
            OddSamples.Report([.. samples.Select(j => table.Columns[j])], kept, context.Notices);
        }

        return new SampleChoice([.. samples], [.. excludes[false]]);

        // A misspelt period has digits, and is reported as a bad date.
        bool IsNote(RawColumn column) => !column.Name.Any(char.IsAsciiDigit) && !kept.Contains(column.Name);
    }

    private static bool IsPeriod(string name) => (DateSyntax.Parse(name) ?? DateSyntax.ParseNumber(name)) is not null;

    private static bool HoldsNoMeasurements(RawColumn column, CellCounts counts, bool isWhole) =>
        column.UnreadType is not null
        || counts.Words > counts.Numbers
        || (isWhole && counts.Numbers == 0 && DateSyntax.Parse(column.Name) is null)
        || ColumnNames.IsRowName(column.Name);
}
