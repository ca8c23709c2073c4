using System.Globalization;
using Fasim.Core.Forecasting;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Dates;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Interpreting;

/// <summary>Makes a table from some rows of a file: puts them in order, transforms them, and keeps the chosen dates.</summary>
internal sealed class TableAssembly(InterpretedTable source, ReadContext context)
{
    private readonly NoticeLog _notices = new();
    private readonly List<LeftOutColumn> _leftOut = [.. source.LeftOut];
    private readonly List<(string Name, SeriesForm Form)> _forms = [];

    public static Table Build(InterpretedTable source, string name, int[] rows)
    {
        source.Problems.ThrowFirstAmong(rows);
        var context = source.Context;
        if (source.StackIds is not null)
        {
            context = context with { Name = $"{context.Name}, panel {Quoting.Quote(name)}" };
        }

        return new TableAssembly(source, context).Build(name, rows);
    }

    private Table Build(string name, int[] rows)
    {
        rows = WithoutEmptyEnd(InOrder(rows));
        var allDates = DatesOf(rows);
        var (start, end) = Window(allDates, rows.Length);
        var rowCount = end - start;
        var keptRows = rows[start..end];
        var dates = allDates?.Slice(start, end);
        ReportRepeatsAndGaps(dates);

        var columns = new List<TableColumn>(source.Variables.Count);
        var isInFileOrder = Enumerable.Range(0, rows.Length).All(i => rows[i] == i);
        foreach (var variable in source.Variables)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (variable.Aside is { Column: var stored })
            {
                stored = stored with { Rows = stored.Rows.Select(keptRows) };
                columns.Add(new(variable.Name, []) { Stored = stored, Locus = variable.Locus });
                continue;
            }

            var cells = variable.Values;
            var values = isInFileOrder && cells.Length == rows.Length ? cells : Array.ConvertAll(rows, row => cells[row]);
            if (variable.MayBeClock)
            {
                SuspectColumns.NoteClock(variable.Name, values, _notices);
            }

            var code = variable.Code ?? CodeByRule(variable.Name, values, start, end);
            var column = code is null
                ? new TableColumn(variable.Name, rowCount == rows.Length ? values : values[start..end])
                : Transform(variable.Name, values, code, allDates, start, end);
            if (column is not null && (context.WantedColumns is not null || !TryLeaveOutEmpty(column)))
            {
                columns.Add(column with { Coding = variable.Coding, Locus = variable.Locus });
            }
        }

        if (columns.Count == 0 && context.WantedColumns is null)
        {
            var example = _leftOut is [.., var last] ? OptionText.Of($" Column {Quoting.Quote(last.Name)} {last.Reason}") : "";
            var forText = source.IsText ? OptionText.Of($"{Opt.Separator}, {Opt.HeaderRow} and ") : "";
            throw context.Error(
                $"no column of numbers is left.{example} If the file is laid out otherwise, see {forText}{Opt.Transpose}.");
        }

        var mostLags = columns.Count == 0 ? 0 : columns.Max(column => column.Fred?.Lags ?? 0);
        return new Table
        {
            Name = name,
            RowCount = rowCount,
            Columns = columns,
            Dates = dates,
            RowLabels = Rows.Select(source.Labels, keptRows),
            SourceRows = rows.SequenceEqual(rows.Order()) ? null : keptRows,
            FirstRowsLost = Math.Clamp(mostLags - start, 0, rowCount),
            Notices = [.. context.Notices.ToNotices(), .. _notices.ToNotices(), .. SeriesForms.Describe(_forms)],
            LeftOut = _leftOut,
            SampleColumns = source.SampleColumns.ConvertAll(column => column.SelectRows(keptRows)),
            HasSampleSheet = source.Samples is { Columns.Count: > 0 },
            SampleKeys = [.. source.SampleKeys.Select(key => key.SelectRows(keptRows))],
            HoldsCounts = context.Options.Transform == TransformMode.LogCpm,
            IsTransposed = context.Options.Transpose && source.Samples is null,
            HasChosenColumns = context.WantedColumns is not null,
        };
    }

    private TableDates? DatesOf(int[] rows)
    {
        if (source.Dates is not { } column)
        {
            return null;
        }

        return new TableDates(column.Name, Array.ConvertAll(rows, row => column.Values[row]), column.Resolution);
    }

    private int[] InOrder(int[] rows)
    {
        if (source.Dates?.Values is not { } dates)
        {
            return rows;
        }

        var isSorted = Enumerable.Range(1, rows.Length - 1).All(i => dates[rows[i - 1]] <= dates[rows[i]]);
        if (isSorted)
        {
            return rows;
        }

        var key = source.Dates.Resolution == DateResolution.Count ? Quoting.Quote(source.Dates.Name) : "date";
        _notices.Add("rows-sorted", $"The rows were put in order of {key}, oldest first.");
        return [.. rows.OrderBy(row => dates[row])];
    }

    private int[] WithoutEmptyEnd(int[] rows)
    {
        var count = rows.Length;
        var dropsEmptyEnd = context.WantedColumns is null && source.Variables.Count > 0;
        while (count > 0 && dropsEmptyEnd && IsEmptyRow(rows[count - 1]))
        {
            count--;
        }

        if (count == 0)
        {
            throw context.Error($"every value is missing. Check the file, and {Opt.Exclude} and {Opt.Na} if you passed them.");
        }

        if (count < rows.Length)
        {
            _notices.Add("empty-last-rows", $"Dropped {Wording.Count(rows.Length - count, "row")} without any value at the end.");
        }

        return rows[..count];
    }

    private bool IsEmptyRow(int row) =>
        source.Variables.TrueForAll(
            variable => variable.Aside is { } aside ? row > aside.LastFilled : double.IsNaN(variable.Values[row]));

    private (int Start, int End) Window(TableDates? dates, int count)
    {
        if (context.Range is not { } range)
        {
            return (0, count);
        }

        if (dates is null or { Frequency: Frequency.Counted })
        {
            throw context.Error(
                $"{Opt.From} and {Opt.To} need dates, but no column of dates was found. Name it with {Opt.DateColumn}.");
        }

        var start = dates.Values.Count(date => date < range.First);
        var end = dates.Values.Count(date => date <= range.Last);
        if (start >= end)
        {
            var first = dates.Label(0);
            var last = dates.Label(count - 1);
            throw context.Error($"no row lies within {Opt.From} and {Opt.To}. Choose dates from {first} to {last}.");
        }

        return (start, end);
    }

    private void ReportRepeatsAndGaps(TableDates? dates)
    {
        for (var row = 1; row < dates?.Count; row++)
        {
            var date = dates.Values[row];
            var isFirstRepeat = date == dates.Values[row - 1] && (row == 1 || date != dates.Values[row - 2]);
            if (isFirstRepeat)
            {
                if (source.StackIds is not null)
                {
                    throw RepeatedDateError(dates, row);
                }

                _notices.Add("repeated-date", "Several rows have the same date, and stay in file order", dates.Label(row));
            }
            else if (dates.GapBefore(row))
            {
                var gap = $"{dates.Label(row - 1)} and {dates.Label(row)}";
                _notices.Add("date-gap", "Rows are missing, and no difference is taken, between", gap);
            }
        }
    }

    private InputException RepeatedDateError(TableDates dates, int row) =>
        context.Error($"several rows are dated {dates.Label(row)}, so they are not one series. Keep one row for each date.");

    /// <summary>The code that --transform gives a series from its chosen rows; null if it stays as it is.</summary>
    private string? CodeByRule(string name, double[] levels, int start, int end)
    {
        var options = context.Options;
        if (options.Differencing == Differencing.None)
        {
            return null;
        }

        if (options.ModelCodes?.GetValueOrDefault(name) is not { } code)
        {
            var first = Math.Max(0, start - ForecastPanel.PeriodOf(levels[..end]));
            _forms.Add((name, SeriesForms.Choose(options.Differencing, levels[first..end])));
            code = (int)_forms[^1].Form;
        }

        return code > (int)SeriesForm.Level ? code.ToString(CultureInfo.InvariantCulture) : null;
    }

    private TableColumn? Transform(string name, double[] levels, string codeText, TableDates? dates, int start, int end)
    {
        if (!FredSeries.TryParseCode(codeText, out var code))
        {
            var shown = codeText.Length == 0 ? "no code" : $"code {Quoting.Shorten(codeText)}";
            OptionText reason =
                $"has {shown} for its transformation. Give it a code from 1 to 7, or pass {Opt.Transform.Set("none")}.";
            LeaveOut(name, "unknown-transform", "Left out because their transformation code is not 1 to 7", shown, reason);
            return null;
        }

        var period = context.Options.Differencing == Differencing.None ? 1 : ForecastPanel.PeriodOf(levels[..end]);
        var series = new FredSeries(code, levels, dates, start, period);
        if (series.Lags > 0 && dates is not null)
        {
            RequireDistinctDates(dates, Math.Max(1, start - series.Lags + 1), end);
        }

        var undefinedRow = series.FirstUndefined(end);
        if (undefinedRow >= 0)
        {
            const string Lead = "Left out because their transformation takes the logarithm of a value that is not positive, "
                + "or is otherwise undefined";
            var level = levels[undefinedRow].ToString(CultureInfo.InvariantCulture);
            var place = dates?.Label(undefinedRow) ?? $"row {undefinedRow + 1}";
            var detail = $"{level} at {place}";
            var reason = $"is {detail}, where its transformation ({series.Scale}) is undefined. "
                + (context.Options.ModelCodes is null ? "Change its code" : "Correct that value") + ", or choose other dates.";
            LeaveOut(name, "undefined-transform", Lead, detail, reason);
            return null;
        }

        return new TableColumn(name, series.Transform(end), series);
    }

    private void RequireDistinctDates(TableDates dates, int start, int end)
    {
        for (var row = start; row < end; row++)
        {
            if (dates.Values[row] == dates.Values[row - 1])
            {
                throw RepeatedDateError(dates, row);
            }
        }
    }

    private bool TryLeaveOutEmpty(TableColumn column)
    {
        if (Array.Exists(column.Values, value => !double.IsNaN(value)))
        {
            return false;
        }

        _notices.AddColumn("empty-column", "Left out because they have no values", column.Name);
        var within = context.Range is null ? "" : OptionText.Of($" within {Opt.From} and {Opt.To}");
        _leftOut.Add(new LeftOutColumn(column.Name, $"has no values{within}. Choose another column."));
        return true;
    }

    private void LeaveOut(string name, string code, string lead, string detail, OptionText reason)
    {
        if (context.WantedColumns is not null)
        {
            throw context.Error($"column {Quoting.Quote(name)} {reason}");
        }

        _notices.AddColumn(code, lead, name, detail);
        _leftOut.Add(new LeftOutColumn(name, reason));
    }
}
