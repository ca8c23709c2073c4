namespace Fasim.IO.Tables;

/// <summary>The date of every row of a file; a row whose date is unreadable has a recorded problem instead.</summary>
internal sealed record DateColumn(string Name, DateTime[] Values, DateResolution Resolution);

/// <summary>Finds a table's column of dates, and reads it as a whole.</summary>
/// <param name="table">The cells.</param>
/// <param name="context">The flags.</param>
/// <param name="rows">The rows that hold observations.</param>
/// <param name="panels">Each row's panel, within which dates should differ; or null.</param>
/// <param name="fredColumn">The column that marks FRED's rows of codes, if there are any.</param>
internal sealed class DateColumnSearch(RawTable table, ReadContext context, int[] rows, string[]? panels, int? fredColumn)
{
    private const int SampleSize = 25;

    /// <summary>The position of the dates among the columns that are free, or −1.</summary>
    /// <remarks>
    /// FRED's marked column comes first, then one named "date". Any other is taken only if it gives each row its own date, or
    /// stands first: dates of birth among the covariates do not make a time series.
    /// </remarks>
    public int Find(Func<int, bool> isFree)
    {
        if (fredColumn is { } marked && isFree(marked))
        {
            return marked;
        }

        int[] free = [.. Enumerable.Range(0, table.Columns.Count).Where(j => table.Columns[j].UnreadType is null && isFree(j))];
        var named = free.Where(j => ColumnNames.MeansDates(table.Columns[j].Name) && MostlyParse(table.Columns[j], ParserOf(table.Columns[j])));
        var written = free.Where(j => Array.Exists(rows[..Math.Min(3, rows.Length)], row => table.Columns[j].Kind(row) == CellKind.Word))
            .Where(j => MostlyParse(table.Columns[j], text => DateSyntax.Parse(text)))
            .Where(j => j == free[0] || ColumnNames.SuggestsDates(table.Columns[j].Name) || RunsOneWay(table.Columns[j]));
        var counted = free.Where(j => table.Columns[j] is var column && (ColumnNames.SuggestsDates(column.Name) || ColumnNames.IsRowName(column.Name)) && CountsPeriods(column));
        return named.Concat(written).Concat(counted).FirstOrDefault(-1);
    }

    public DateColumn Read(int index, RowProblems problems)
    {
        var column = table.Columns[index];
        var parse = ParserOf(column);
        var written = Array.ConvertAll(rows, row => parse(column.Text(row)));
        var chosen = Choose(index, written);
        var (order, moments) = (chosen.Order, chosen.Moments);
        var values = new DateTime[table.RowCount];
        for (var i = 0; i < rows.Length; i++)
        {
            values[rows[i]] = moments[i].GetValueOrDefault();
            if (moments[i] is null)
            {
                var reading = written[i] is { Open: not '\0' } ? $" in the column's order, {order.ToString().ToLowerInvariant()} (see --date-order)" : "";
                problems.Add(rows[i], index, column.Name, column.Text(rows[i]), $"is not a date{reading}. Correct the cell, or pass --date-column none");
            }
        }

        return new DateColumn(column.Name, values, (DateResolution)written.Min(date => (int)(date?.Resolution ?? DateResolution.Year)));
    }

    private DateReading Choose(int index, WrittenDate?[] written)
    {
        var open = Array.Find(written, date => date is { Open: not '\0' });
        if (context.Options.DateOrder != DateOrder.Auto || open is null)
        {
            return new DateReading(written, context.Options.DateOrder);
        }

        // 20-01-31 can also have its year first. The order with the most real dates wins, then the one with the fewest gaps.
        List<DateReading> readings = [new(written, DateOrder.Mdy), new(written, DateOrder.Dmy)];
        if (open is { Open: not '.', Year: < 100 } && fredColumn is null)
        {
            readings.Add(new(written, DateOrder.Ymd));
        }

        var most = readings.Max(reading => reading.ValidCount);
        readings.RemoveAll(reading => reading.ValidCount < most);
        if (readings.Count > 1)
        {
            var least = readings.Min(reading => reading.Roughness);
            readings.RemoveAll(reading => reading.Roughness > least);
            readings = readings.Count > 1 ? readings.FindAll(reading => reading.Order != DateOrder.Ymd) : readings;
        }

        var differing = readings.Count == 1 ? -1 : Enumerable.Range(0, rows.Length).FirstOrDefault(i => readings[0].Moments[i] != readings[1].Moments[i], -1);
        if (differing < 0 || open.Open == '.' || fredColumn is not null)
        {
            return open.Open == '.' ? readings[^1] : readings[0];
        }

        var column = table.Columns[index];
        throw context.ErrorAt(
            $"{table.Place(rows[differing], index)}, column {Quoting.Quote(column.Name)}",
            $"{Quoting.Quote(column.Text(rows[differing]))} could have the day or the month first, and no other date settles it. Pass --date-order dmy or --date-order mdy.");
    }

    /// <summary>Bare numbers are all read alike: 2020 is a year among years, but a day in 1905 among serials.</summary>
    private Func<string, WrittenDate?> ParserOf(RawColumn column)
    {
        var sample = Sample(column);
        var serials = sample.Count(text => DateSyntax.ParseSerial(text) is not null && DateSyntax.ParseNumber(text) is null);
        var isSerial = serials > sample.Count(text => DateSyntax.ParseNumber(text) is not null)
            && rows.Any(row => column.Kind(row) != CellKind.Word && column.Values[row] >= 10_000);
        return text => DateSyntax.Parse(text) ?? (isSerial ? DateSyntax.ParseSerial(text) : DateSyntax.ParseNumber(text));
    }

    private string[] Sample(RawColumn column)
    {
        var sample = new List<string>();
        for (var i = 0; i < rows.Length; i += 1 + (rows.Length / SampleSize))
        {
            sample.AddRange(column.IsMissing(rows[i]) ? [] : [column.Text(rows[i])]);
        }

        return [.. sample];
    }

    private bool MostlyParse(RawColumn column, Func<string, WrittenDate?> parse) =>
        Sample(column) is { Length: > 0 } sample && 2 * sample.Count(text => parse(text) is not null) >= sample.Length;

    /// <summary>Whether numbers such as 1990 or 199001 are the table's periods, and not a variable that happens to be called "year".</summary>
    private bool CountsPeriods(RawColumn column)
    {
        var parse = ColumnNames.IsRowName(column.Name) ? text => DateSyntax.ParseNumber(text) : ParserOf(column);
        if (!Array.TrueForAll(rows, row => parse(column.Text(row)) is not null) || !RunsOneWay(column))
        {
            return false;
        }

        return rows.Length < 3 || new DateReading(Array.ConvertAll(rows, row => parse(column.Text(row))), DateOrder.Mdy).Roughness < rows.Select(column.Text).Distinct().Count() / 2.0;
    }

    /// <summary>Whether the dates, in one of their readings, only rise or only fall within nearly every panel.</summary>
    private bool RunsOneWay(RawColumn column)
    {
        var parse = ParserOf(column);
        var written = Array.ConvertAll(rows, row => parse(column.Text(row)));
        var series = Enumerable.Range(0, rows.Length).GroupBy(i => panels?[rows[i]]).ToList();
        return new[] { DateOrder.Mdy, DateOrder.Dmy }.Select(order => new DateReading(written, order).Moments).Any(moments =>
            2 * series.Count(panel => IsMonotone([.. panel.Select(i => moments[i]).OfType<DateTime>()])) > series.Count);

        static bool IsMonotone(DateTime[] dates) =>
            dates.Zip(dates.Skip(1), (a, b) => a.CompareTo(b)).Distinct().ToList() is [] or [not 0];
    }
}
