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
    private const int CenturyPivot = 50;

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
        var order = OrderOf(index, written);
        var moments = Resolve(written, order);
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

        return new DateColumn(column.Name, values, written.Min(date => date?.Resolution) ?? DateResolution.Day);
    }

    /// <summary>Puts open dates in the given order, and short years in their century.</summary>
    private static DateTime?[] Resolve(WrittenDate?[] written, DateOrder order)
    {
        var dates = Array.ConvertAll(written, date => date is not { Open: not '\0' } open ? date : order switch
        {
            DateOrder.Dmy => open with { Month = open.Day, Day = open.Month },
            DateOrder.Ymd => open with { Year = open.Month, Month = open.Day, Day = open.Year },
            _ => open,
        });
        var lastYear = LastShortYear([.. dates.Where(date => date?.Year < 100).Select(date => date!.Value.Year).Distinct().Order()]);

        // Timestamps at local midnight are dates, and stay so; others are compared in UTC.
        var isTimed = Array.Exists(dates, date => date?.Time > TimeSpan.Zero);
        return Array.ConvertAll(dates, cell => cell is not { } date ? null
            : DateSyntax.ToMoment(date.Year < 100 ? date with { Year = lastYear - ((lastYear - date.Year) % 100) } : date) - (isTimed ? date.Offset : TimeSpan.Zero));
    }

    /// <summary>Two-digit years lie on a circle, and the run ends before the widest stretch without any: 59…99, 00…25 ends in 2025.</summary>
    private static int LastShortYear(int[] years)
    {
        var last = years.Index().Select(pair => (Year: pair.Item, Room: (years[(pair.Index + 1) % years.Length] - pair.Item + 99) % 100))
            .DefaultIfEmpty().MaxBy(pair => pair.Room).Year;
        return last + (last < CenturyPivot ? 2000 : 1900);
    }

    /// <summary>How many steps are gaps, with every step of an irregular series counted as one.</summary>
    private static int Roughness(DateTime?[] moments)
    {
        var dates = new TableDates("", [.. moments.OfType<DateTime>().Distinct().Order()], DateResolution.Day);
        var isUsual = dates.Frequency != Frequency.Irregular && Cadence.Of(dates.Values, DateResolution.Day) is { Months: 1 or 3 or 6 or 12 } or { Step.TotalDays: <= 1 and > 0 or 7 or 14 };
        return isUsual ? Enumerable.Range(0, dates.Count).Count(dates.GapBefore) : dates.Count;
    }

    private DateOrder OrderOf(int index, WrittenDate?[] written)
    {
        WrittenDate[] open = [.. written.OfType<WrittenDate>().Where(date => date.Open != '\0')];
        if (context.Options.DateOrder != DateOrder.Auto || open.Length == 0)
        {
            return context.Options.DateOrder;
        }

        // 20-01-31 can also have its year first. The order with the most real dates wins, then the one with the fewest gaps.
        DateOrder[] orders = open[0] is { Open: not '.', Year: < 100 } && fredColumn is null ? [DateOrder.Mdy, DateOrder.Dmy, DateOrder.Ymd] : [DateOrder.Mdy, DateOrder.Dmy];
        var readings = orders.Select(order => (Order: order, Moments: Resolve(written, order))).ToList();
        var most = readings.Max(reading => reading.Moments.Count(moment => moment is not null));
        readings.RemoveAll(reading => reading.Moments.Count(moment => moment is not null) < most);
        if (readings.Count > 1)
        {
            var roughness = readings.ConvertAll(reading => Roughness(reading.Moments));
            readings = [.. readings.Where((_, i) => roughness[i] == roughness.Min())];
            readings.RemoveAll(reading => reading.Order == DateOrder.Ymd && readings.Count > 1);
        }

        var differing = Enumerable.Range(0, rows.Length).FirstOrDefault(i => readings[0].Moments[i] != readings[^1].Moments[i], -1);
        if (differing < 0 || open[0].Open == '.' || fredColumn is not null)
        {
            return open[0].Open == '.' ? readings[^1].Order : readings[0].Order;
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

    private string[] Sample(RawColumn column) =>
        [.. rows.Where((row, i) => i % (1 + (rows.Length / SampleSize)) == 0 && !column.IsMissing(row)).Select(column.Text)];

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

        return rows.Length < 3 || Roughness(Resolve(Array.ConvertAll(rows, row => parse(column.Text(row))), DateOrder.Mdy)) < rows.Select(column.Text).Distinct().Count() / 2.0;
    }

    /// <summary>Whether the dates, in one of their readings, only rise or only fall within nearly every panel.</summary>
    private bool RunsOneWay(RawColumn column)
    {
        var parse = ParserOf(column);
        var written = Array.ConvertAll(rows, row => parse(column.Text(row)));
        var series = Enumerable.Range(0, rows.Length).GroupBy(i => panels?[rows[i]]).ToList();
        return new[] { DateOrder.Mdy, DateOrder.Dmy }.Select(order => Resolve(written, order)).Any(moments =>
            2 * series.Count(panel => IsMonotone([.. panel.Select(i => moments[i]).OfType<DateTime>()])) > series.Count);

        static bool IsMonotone(DateTime[] dates) =>
            dates.Zip(dates.Skip(1), (a, b) => a.CompareTo(b)).Distinct().ToList() is [] or [not 0];
    }
}
