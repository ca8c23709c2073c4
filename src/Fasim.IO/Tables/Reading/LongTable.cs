using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Interpreting;
using Fasim.IO.Tables.Syntax;
using Fasim.IO.Tables.TimeAxis;

namespace Fasim.IO.Tables.Reading;

/// <summary>Reads a long table as a wide one: a row for each date, and a series for each id and column of values.</summary>
internal static class LongTable
{
    private const string DateName = "date";

    public static Table Spread(TableSource source, ReadContext context, string idColumn)
    {
        var options = context.Options with { IsTimeSeries = true };
        var longContext = context with
        {
            Options = options with { AllowAbsentExcludes = true },
            StackedBy = idColumn,
            WantedColumns = null,
        };
        var stacked = InterpretedTable.Of(FileFormats.Read(source, longContext), longContext);
        stacked.Problems.ThrowFirstAmong(stacked.DataRows);
        var dates = stacked.Dates
            ?? throw context.Error(
                $"{Opt.SeriesColumn} needs dates or a counter to line the ids up. Name it with {Opt.DateColumn}.");
        if (stacked.Variables.Exists(variable => variable.Code is not null))
        {
            throw context.Error($"{Opt.SeriesColumn} does not apply FRED's codes. Pass {Opt.Transform.Set("none")}.");
        }

        dates = OnMonths(dates, stacked);
        DateTime[] moments = [.. stacked.DataRows.Select(row => dates.Values[row]).Distinct().Order()];
        var axis = new TableDates(DateName, moments, dates.Resolution);
        string[] labels = [.. Enumerable.Range(0, moments.Length).Select(axis.Exact)];
        var series = Series(stacked, dates, moments, labels);
        var dateColumn = new CellParser([]).Column(DateName, labels) with { OriginalTexts = labels };
        var columnNames = new NameIndex([.. stacked.LeftOut.Select(column => column.Name)]);
        var wide = new RawTable(moments.Length, [dateColumn, .. series.Select(each => each.Column)], (row, _) => labels[row]);
        var wideContext = context with
        {
            Options = options with
            {
                DateColumn = DateName,
                Keep = [.. series.Select(each => each.Column.Name)],
                Exclude = [.. columnNames.Split(options.Exclude).Where(name => columnNames.TryFind(name) == NameIndex.NotFound)],
            },
            DateOrigin = null,
            DateZone = null,
        };
        var interpreted = InterpretedTable.Of(wide, wideContext);
        var table = TableAssembly.Build(interpreted, source.Name, interpreted.DataRows);
        var origins = series.DistinctBy(each => each.Column.Name).ToDictionary(each => each.Column.Name, each => each.From);
        return new Table(table)
        {
            Columns = [.. table.Columns.Select(column => column with { SpreadFrom = origins.GetValueOrDefault(column.Name) })],
        };
    }

    /// <summary>One id may date its months by their first day, and another by their last.</summary>
    private static DateColumn OnMonths(DateColumn dates, InterpretedTable stacked)
    {
        var months = Array.ConvertAll(dates.Values, date => new DateTime(date.Year, date.Month, 1));
        var idMonths = stacked.DataRows.DistinctBy(row => (stacked.StackIds![row], months[row])).Count();
        var idDates = stacked.DataRows.DistinctBy(row => (stacked.StackIds![row], dates.Values[row])).Count();
        return idMonths == idDates && dates.Resolution == DateResolution.Day ? dates with { Values = months } : dates;
    }

    /// <summary>A column that never changes within an id, such as a base year, describes the series and is none.</summary>
    private static List<Variable> WithoutAttributes(InterpretedTable stacked, List<IGrouping<string, int>> ids)
    {
        var changing = stacked.Variables.FindAll(
            variable => ids.Exists(rows => rows.Any(row => !variable.Values[row].Equals(variable.Values[rows.First()]))));
        if (changing.Count == 0)
        {
            return stacked.Variables;
        }

        foreach (var attribute in stacked.Variables.Except(changing))
        {
            stacked.Context.Notices.AddColumn(
                "attribute-column", "Left out because they never change within an id", attribute.Name);
        }

        return changing;
    }

    private static OptionText RemedyForRepeats(InterpretedTable stacked, DateColumn dates)
    {
        var rows = stacked.DataRows;
        var key = stacked.SampleColumns.Find(column => column.Texts is { } texts
            && rows.DistinctBy(row => (stacked.StackIds![row], texts[row], dates.Values[row])).Count() == rows.Length);
        return key is null
            ? "Keep one row for each id and date."
            : OptionText.Of($"Pass {Opt.SeriesColumn.Naming($"{stacked.Context.StackedBy},{key.Name}")}.");
    }

    private static List<(RawColumn Column, string From)> Series(
        InterpretedTable stacked,
        DateColumn dates,
        DateTime[] moments,
        string[] labels)
    {
        var ids = stacked.DataRows.GroupBy(row => stacked.StackIds![row], StringComparer.Ordinal).ToList();
        stacked.Context.CheckSize(moments.Length, (long)ids.Count * stacked.Variables.Count);
        var variables = WithoutAttributes(stacked, ids);
        var series = new List<(RawColumn Column, string From)>();
        foreach (var rows in ids)
        {
            var sources = new int?[moments.Length];
            foreach (var row in rows)
            {
                var at = Array.BinarySearch(moments, dates.Values[row]);
                sources[at] = sources[at] is null ? row : throw stacked.Context.Error(
                    $"{Quoting.Quote(rows.Key)} has several rows for {labels[at]}. {RemedyForRepeats(stacked, dates)}");
            }

            foreach (var variable in variables)
            {
                var name = stacked.Variables.Count == 1 ? rows.Key : $"{rows.Key}.{variable.Name}";
                var values = Array.ConvertAll(sources, row => row is null ? double.NaN : variable.Values[row.Value]);
                series.Add((new RawColumn(name, values, Tags: null), variable.Name));
            }
        }

        return series;
    }
}
