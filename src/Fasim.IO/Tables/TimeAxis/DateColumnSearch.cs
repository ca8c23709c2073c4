using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Dates;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.TimeAxis;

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

    /// <summary>A column is searched for written dates only if one of this many first cells is a word.</summary>
    private const int FirstRows = 3;

    /// <summary>Fewer dates have no usual step by which to find gaps.</summary>
    private const int FewestRowsForGaps = 3;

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

        var columns = table.Columns;
        int[] free = [.. Enumerable.Range(0, columns.Count).Where(j => columns[j].UnreadType is null && isFree(j))];
        var named = free.Where(j => HoldsNamedDates(columns[j]));
        var written = free
            .Where(j => HoldsWrittenDates(columns[j]))
            .Where(j => j == free[0] || ColumnNames.SuggestsDates(columns[j].Name) || IsMonotone(columns[j]));
        var counted = free.Where(j => MayNamePeriods(columns[j].Name) && CountsPeriods(columns[j]));
        return named.Concat(written).Concat(counted).FirstOrDefault(-1);
    }

    public DateColumn Read(int index, RowProblems problems)
    {
        var column = table.Columns[index];
        var syntax = SyntaxOf(column);
        if (syntax.Assumption is var (code, message))
        {
            context.Notices.Add(code, message);
        }

        var written = InLocalTime(column, ParseAll(column, syntax.Parse));
        var reading = ChooseReading(index, written);
        var values = new DateTime[table.RowCount];
        for (var i = 0; i < rows.Length; i++)
        {
            values[rows[i]] = reading.Moments[i].GetValueOrDefault();
            if (reading.Moments[i] is null)
            {
                problems.Add(rows[i], index, column.Name, column.Text(rows[i]), NotADate(written[i], reading.Order));
            }
        }

        var finest = (DateResolution)written.Min(date => (int)(date?.Resolution ?? DateResolution.Year));
        return new DateColumn(column.Name, values, finest);
    }

    /// <summary>Whether most cells can be read as dates.</summary>
    public bool MostlyDates(RawColumn column) => MostlyParse(column, ParserOf(column));

    private static bool MayNamePeriods(string name) =>
        ColumnNames.SuggestsDates(name) || ColumnNames.IsRowName(name) || ColumnNames.MeansTimeCounter(name);

    private static OptionText NotADate(WrittenDate? written, DateOrder order)
    {
        var inOrder = written is { IsAmbiguous: true }
            ? OptionText.Of($" in the column's order, {order.ToString().ToLowerInvariant()} (see {Opt.DateOrder})")
            : "";
        return $"is not a date{inOrder}. Correct the cell, or pass {Opt.DateColumn.Set("none")}";
    }

    /// <summary>The readings with the most real dates; of these, those with the fewest gaps. Year first loses a tie.</summary>
    private static List<DateReading> BestOf(List<DateReading> readings)
    {
        var mostValid = readings.Max(reading => reading.ValidCount);
        readings.RemoveAll(reading => reading.ValidCount < mostValid);
        if (readings.Count > 1)
        {
            var fewestGaps = readings.Min(reading => reading.GapCount);
            readings.RemoveAll(reading => reading.GapCount > fewestGaps);
        }

        return readings.Count > 1 ? readings.FindAll(reading => reading.Order != DateOrder.Ymd) : readings;
    }

    private static bool OnlyRisesOrOnlyFalls(DateTime[] dates)
    {
        var directions = dates.Zip(dates.Skip(1), (date, next) => date.CompareTo(next)).Distinct().ToList();
        return directions is [] or [not 0];
    }

    private WrittenDate?[] InLocalTime(RawColumn column, WrittenDate?[] written)
    {
        if (context.DateOrigin is not null && !rows.Any(row => double.IsFinite(NumberSyntax.PlainOrNaN(column.Text(row)))))
        {
            throw context.Error($"{Opt.DateOrigin} has no use, because the dates are not numbers. Leave it out.");
        }

        written = column.IsInUtc ? [.. written.Select(date => date is null ? null : date with { IsZoned = true })] : written;
        if (context.DateZone is not null && !written.Any(date => date is { IsZoned: true }))
        {
            throw context.Error($"{Opt.DateZone} has no use, because the dates have no zone to convert from. Leave it out.");
        }

        return (context.DateZone ?? column.Zone) is { } zone
            ? LocalDays.InZone(written, zone)
            : LocalDays.Recovered(written, context.Notices);
    }

    private DateReading ChooseReading(int index, WrittenDate?[] written)
    {
        var ambiguous = Array.Find(written, date => date is { IsAmbiguous: true });
        if (context.Options.DateOrder != DateOrder.Auto || ambiguous is null)
        {
            return new DateReading(written, context.Options.DateOrder);
        }

        // 20-01-31 can also have its year first.
        var isDotted = ambiguous.AmbiguousSeparator == '.';
        List<DateReading> candidates = [new(written, DateOrder.Mdy), new(written, DateOrder.Dmy)];
        if (!isDotted && ambiguous.HasShortYear && fredColumn is null)
        {
            candidates.Add(new(written, DateOrder.Ymd));
        }

        var best = BestOf(candidates);
        if (best is not [var monthFirst, var dayFirst])
        {
            return best.Single();
        }

        // By custom, 1.2.2020 has the day first, and FRED's dates have the month first.
        if (isDotted)
        {
            return dayFirst;
        }

        var differing = Enumerable.Range(0, rows.Length).FirstOrDefault(i => monthFirst.Moments[i] != dayFirst.Moments[i], -1);
        if (differing < 0 || fredColumn is not null)
        {
            return monthFirst;
        }

        var column = table.Columns[index];
        var cell = Quoting.Quote(column.Text(rows[differing]));
        throw context.ErrorAt(
            $"{table.Place(rows[differing], index)}, column {Quoting.Quote(column.Name)}",
            $"{cell} could have the day or the month first, and no other date settles it. "
            + $"Pass {Opt.DateOrder.Set("dmy")} or {Opt.DateOrder.Set("mdy")}.");
    }

    private ColumnSyntax SyntaxOf(RawColumn column)
    {
        string[] cells = [.. rows.Where(row => !column.IsMissing(row)).Select(column.Text).Distinct()];
        var mayCountDays = context.Options.DateColumn is not null || ColumnNames.SuggestsDates(column.Name);
        var countsDays = context.DateOrigin is not null && mayCountDays;
        return ColumnSyntax.Of(column.Name, cells, context.DateOrigin ?? table.DateOrigin, countsDays);
    }

    private DateParser ParserOf(RawColumn column) => SyntaxOf(column).Parse;

    private WrittenDate?[] ParseAll(RawColumn column, DateParser parse) =>
        Array.ConvertAll(rows, row => parse(column.Text(row)));

    private string[] Sample(RawColumn column)
    {
        var sample = new List<string>();
        for (var i = 0; i < rows.Length; i += 1 + (rows.Length / SampleSize))
        {
            if (!column.IsMissing(rows[i]))
            {
                sample.Add(column.Text(rows[i]));
            }
        }

        return [.. sample];
    }

    private bool HoldsNamedDates(RawColumn column) => ColumnNames.MeansDates(column.Name) && MostlyDates(column);

    private bool HoldsWrittenDates(RawColumn column)
    {
        var firstRows = rows[..Math.Min(FirstRows, rows.Length)];
        var beginsWithWords = Array.Exists(firstRows, row => column.Kind(row) == CellKind.Word);
        return beginsWithWords && MostlyParse(column, text => DateSyntax.Parse(text));
    }

    private bool MostlyParse(RawColumn column, DateParser parse) =>
        Sample(column) is { Length: > 0 } sample && 2 * sample.Count(text => parse(text) is not null) >= sample.Length;

    /// <summary>Whether numbers such as 1990 or 199001 are the table's periods, and not a variable called "year".</summary>
    private bool CountsPeriods(RawColumn column)
    {
        // Numbers without a name, or under one such as "t", are more likely ids or counts than serial days.
        var (parse, assumption) = SyntaxOf(column);
        if (!ColumnNames.SuggestsDates(column.Name) && assumption?.Code == ColumnSyntax.OriginCode)
        {
            return false;
        }

        if (!Array.TrueForAll(rows, row => parse(column.Text(row)) is not null) || !IsMonotone(column))
        {
            return false;
        }

        if (rows.Length < FewestRowsForGaps)
        {
            return true;
        }

        var gaps = new DateReading(ParseAll(column, parse), DateOrder.Mdy).GapCount;
        var periods = rows.Select(column.Text).Distinct().Count();
        return gaps < periods / 2.0;
    }

    /// <summary>Whether the dates, in one of their readings, only rise or only fall within most panels.</summary>
    private bool IsMonotone(RawColumn column)
    {
        var written = ParseAll(column, ParserOf(column));
        var series = Enumerable.Range(0, rows.Length).GroupBy(i => panels?[rows[i]]).ToList();
        return IsMonotoneIn(DateOrder.Mdy) || IsMonotoneIn(DateOrder.Dmy);

        bool IsMonotoneIn(DateOrder order)
        {
            var moments = new DateReading(written, order).Moments;
            var monotone = series.Count(panel => OnlyRisesOrOnlyFalls([.. panel.Select(i => moments[i]).OfType<DateTime>()]));
            return 2 * monotone > series.Count;
        }
    }
}
