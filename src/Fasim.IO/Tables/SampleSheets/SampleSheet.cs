using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Reading;

namespace Fasim.IO.Tables.SampleSheets;

/// <summary>Joins a second table, of responses and covariates, to a table of measurements by the samples' names.</summary>
internal static class SampleSheet
{
    /// <summary>Reads a table and joins its sheets in turn. --exclude may name the columns of any of them.</summary>
    public static Table ReadWith(
        TableSource data, IReadOnlyList<TableSource> sheets, ReadOptions options, CancellationToken cancellation)
    {
        var contents = sheets.Select(sheet => SheetContents.Read(sheet, options, cancellation)).ToList();
        var excludes = contents.Aggregate(options.Exclude, (names, sheet) => sheet.Lacks(names));
        var table = TableReader.Read(data, options with { Exclude = excludes, NeedsRowNames = sheets.Count > 0 }, cancellation);
        return contents.Aggregate(table, (joined, sheet) => Join(joined, sheet, options, options.IdColumn));
    }

    /// <summary>The rows of <paramref name="data"/> that the sheet names, with the sheet's columns as sample columns.</summary>
    /// <remarks>Of the options, only the markers of missing values, variables and exclusions apply to the sheet.</remarks>
    public static Table Join(
        Table data,
        TableSource sheet,
        ReadOptions options,
        string? idColumn,
        CancellationToken cancellation) =>
        Join(data, SheetContents.Read(sheet, options, cancellation), options, idColumn);

    private static Table Join(Table data, SheetContents contents, ReadOptions options, string? idColumn)
    {
        var notices = new NoticeLog();
        contents = contents.Facing(data.SampleKeys.SelectMany(key => key.Names).Concat(data.RowLabels ?? []));
        var match = SamplePairing.Choose(data, contents, idColumn, notices);
        var sheetColumns = contents.Columns(match.Sheet);
        CheckRepeatedRows(contents, sheetColumns, match, notices);
        SampleColumnReader.NoteKept(sheetColumns, options, notices);

        int[] rows = [.. Enumerable.Range(0, data.RowCount).Where(row => match.SheetRows[row] != SampleMatch.NoRow)];
        var sheetRows = Rows.Select(match.SheetRows, rows);
        var added = sheetColumns.ConvertAll(column => column.SelectRows(sheetRows));
        string[] ids = [.. contents.IdColumns(match.Sheet)];
        var replaced = ReplacedColumns(data, contents.Name, added, options, notices);
        var columns = data.Columns.Where(column => data.HasChosenColumns || !IsDropped(column.Name));
        var excluded = new NameIndex(added.ConvertAll(column => column.Name)).FindPresent(options.Exclude);
        var labels = data.HoldsGenotypes ? data.RowLabels! : match.Data.Names;
        return new Table(data)
        {
            RowCount = rows.Length,
            Columns = [.. rows.Length == data.RowCount ? columns : columns.Select(column => column.SelectRows(rows))],
            Dates = data.Dates?.SelectRows(rows),
            RowLabels = Array.ConvertAll(rows, row => labels[row]),
            SampleKeys = [.. data.SampleKeys.Prepend(match.Data).Distinct().Select(key => key.SelectRows(rows))],
            SourceRows = Rows.Select(data.SourceRows, rows),
            FirstRowsLost = rows.Count(row => row < data.FirstRowsLost),
            SampleColumns =
            [
                .. added
                    .Where((_, j) => !excluded.Contains(j))
                    .Select(column => data.HasChosenColumns ? column.TextUnlessNumeric() : column),
                .. data.SampleColumns.Where(column => !IsDropped(column.Name)).Select(column => column.SelectRows(rows)),
            ],
            HasSampleSheet = true,
            LeftOut =
            [
                .. added.Select((column, j) => new LeftOutColumn(column.Name, WhyNoPredictor(j))),
                .. ids.Select(name => new LeftOutColumn(name, LeftOutColumn.IdentifiesSamples)),
                .. data.LeftOut.Where(column => !IsDropped(column.Name)),
            ],
            Notices =
            [
                .. data.WithoutNoticesAbout([match.Data.Column, .. replaced]).Notices,
                .. contents.Notices,
                .. notices.ToNotices(),
            ],
        };

        OptionText WhyNoPredictor(int j) => excluded.Contains(j) ? LeftOutColumn.Excluded : LeftOutColumn.DescribesSamples;

        bool IsDropped(string name) => replaced.Contains(name) || name == match.Data.Column;
    }

    /// <summary>The data's columns that the sheet has too. A response in another case must not predict itself either.</summary>
    private static HashSet<string> ReplacedColumns(
        Table data,
        string sheet,
        List<SampleColumn> added,
        ReadOptions options,
        NoticeLog notices)
    {
        var names = added.ConvertAll(column => column.Name);
        var exact = names.ToHashSet();
        var used = new NameIndex(names).FindPresent(options.Variables).Select(j => names[j]);
        var anyCase = used.ToHashSet(StringComparer.OrdinalIgnoreCase);
        var predictors = data.HasChosenColumns ? [] : data.Columns.Select(column => column.Name);
        string[] replaced =
        [
            .. predictors.Concat(data.SampleColumns.Select(column => column.Name))
                .Where(name => exact.Contains(name) || anyCase.Contains(name)),
        ];
        foreach (var name in replaced)
        {
            notices.AddColumn("replaced-column", $"Left out of {data.Name} because {sheet} has them too", name);
        }

        return [.. replaced];
    }

    /// <summary>A sample that the sheet lists twice must have the same values both times.</summary>
    private static void CheckRepeatedRows(SheetContents sheet, List<SampleColumn> columns, SampleMatch match, NoticeLog notices)
    {
        var names = match.Sheet.Names;
        var used = match.SheetRows.ToHashSet();
        var repeats = Enumerable.Range(0, sheet.RowCount).GroupBy(row => names[row]).Where(rows => rows.Count() > 1);
        foreach (var rows in repeats.Where(rows => used.Contains(rows.First())))
        {
            var first = rows.First();
            foreach (var row in rows.Skip(1))
            {
                if (columns.Find(column => Differ(column, first, row)) is { } column)
                {
                    throw new InputException(
                        $"{sheet.Name}: sample {Quoting.Quote(rows.Key)} is in {sheet.Place(first)} and {sheet.Place(row)}, "
                        + $"which differ in column {Quoting.Quote(column.Name)}. Keep one row for each sample.");
                }
            }

            var lead = $"{sheet.Name} repeats the rows of some samples, which were read once";
            notices.Add("repeated-sheet-rows", lead, Quoting.Quote(rows.Key));
        }
    }

    private static bool Differ(SampleColumn column, int row, int other)
    {
        var texts = column.Texts ?? column.Written!;
        var isSameNumber = column.Numbers is { } numbers && numbers[row] == numbers[other];
        return !isSameNumber && texts[row] != texts[other];
    }
}
