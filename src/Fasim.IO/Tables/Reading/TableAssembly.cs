using Fasim.Core;

namespace Fasim.IO.Tables;

/// <summary>Makes a table from some rows of a file: puts them in order, transforms them, and keeps the chosen dates.</summary>
internal sealed class TableAssembly(InterpretedTable source, ReadContext context)
{
    private readonly NoticeLog _notices = new();
    private readonly List<LeftOutColumn> _leftOut = [.. source.LeftOut];

    public static Table Build(InterpretedTable source, string name, int[] rows)
    {
        source.Problems.ThrowFirstAmong(rows);
        var context = source.PanelIds is null ? source.Context : source.Context with { Name = $"{source.Context.Name}, panel {Quoting.Quote(name)}" };
        return new TableAssembly(source, context).Build(name, rows);
    }

    private Table Build(string name, int[] rows)
    {
        rows = WithoutEmptyEnd(InOrder(rows));
        var all = source.Dates is { } column ? new TableDates(column.Name, Array.ConvertAll(rows, row => column.Values[row]), column.Resolution) : null;
        var (start, end) = Window(all, rows.Length);
        var dates = all?.Slice(start, end);
        Report(dates);

        var columns = new List<TableColumn>(source.Variables.Count);
        var isWhole = Enumerable.Range(0, rows.Length).All(i => rows[i] == i);
        foreach (var (variable, cells, code) in source.Variables)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var values = isWhole && cells.Length == rows.Length ? cells : Array.ConvertAll(rows, row => cells[row]);
            var made = code is null ? new TableColumn(variable, end - start == rows.Length ? values : values[start..end]) : Transform(variable, values, code, all, start, end);
            if (made is not null && (context.Only is not null || HasValues(made)))
            {
                columns.Add(made);
            }
        }

        if (columns.Count == 0 && context.Only is null)
        {
            var example = _leftOut.Count == 0 ? "" : $" Column {Quoting.Quote(_leftOut[^1].Name)} {_leftOut[^1].Reason}";
            throw context.Error($"no column of numbers is left.{example} If the file is laid out otherwise, see --separator, --header-row and --transpose.");
        }

        return new Table
        {
            Name = name,
            RowCount = end - start,
            Columns = columns,
            Dates = dates,
            RowLabels = source.Labels is { } labels ? Array.ConvertAll(rows[start..end], row => labels[row]) : null,
            LeadingRowsLost = Math.Clamp((columns.Count == 0 ? 0 : columns.Max(made => made.Fred?.Lags ?? 0)) - start, 0, end - start),
            Notices = [.. context.Notices.ToNotices(), .. _notices.ToNotices()],
            LeftOut = _leftOut,
        };
    }

    private int[] InOrder(int[] rows)
    {
        if (source.Dates?.Values is not { } dates || Enumerable.Range(1, rows.Length - 1).All(i => dates[rows[i - 1]] <= dates[rows[i]]))
        {
            return rows;
        }

        _notices.Add("rows-sorted", "The rows were put in order of date, oldest first.");
        return [.. rows.OrderBy(row => dates[row])];
    }

    private int[] WithoutEmptyEnd(int[] rows)
    {
        var count = rows.Length;
        while (count > 0 && context.Only is null && source.Variables.Count > 0 && source.Variables.TrueForAll(variable => double.IsNaN(variable.Values[rows[count - 1]])))
        {
            count--;
        }

        if (count == 0)
        {
            throw context.Error("every value is missing. Check the file, and --exclude and --na if you passed them.");
        }

        if (count < rows.Length)
        {
            _notices.Add("empty-last-rows", $"Dropped {Wording.Count(rows.Length - count, "row")} without any value at the end.");
        }

        return rows[..count];
    }

    private (int Start, int End) Window(TableDates? dates, int count)
    {
        if (context.Range is not { } range)
        {
            return (0, count);
        }

        if (dates is null)
        {
            throw context.Error("--from and --to need dates, but no column of dates was found. Name it with --date-column.");
        }

        var (start, end) = (dates.Values.Count(date => date < range.First), dates.Values.Count(date => date <= range.Last));
        return start < end ? (start, end)
            : throw context.Error($"no row lies within --from and --to. Choose dates from {dates.Label(0)} to {dates.Label(count - 1)}.");
    }

    private void Report(TableDates? dates)
    {
        for (var row = 1; row < dates?.Count; row++)
        {
            if (dates.Values[row] == dates.Values[row - 1] && (row == 1 || dates.Values[row] != dates.Values[row - 2]))
            {
                if (source.PanelIds is not null)
                {
                    throw Repeated(dates, row);
                }

                _notices.Add("repeated-date", "Several rows have the same date, and stay in file order", dates.Label(row));
            }
            else if (dates.GapBefore(row))
            {
                _notices.Add("date-gap", "Rows are missing, and no difference is taken, between", $"{dates.Label(row - 1)} and {dates.Label(row)}");
            }
        }
    }

    private InputException Repeated(TableDates dates, int row) =>
        context.Error($"several rows are dated {dates.Label(row)}, so they are not one series. Keep one row for each date.");

    private TableColumn? Transform(string name, double[] levels, string codeText, TableDates? dates, int start, int end)
    {
        if (!FredSeries.TryParseCode(codeText, out var code))
        {
            var shown = codeText.Length == 0 ? "no code" : $"code {Quoting.Shorten(codeText)}";
            return LeaveOut(name, "unknown-transform", "Left out because their transformation code is not 1 to 7", shown, $"has {shown} for its transformation. Give it a code from 1 to 7, or pass --transform none.");
        }

        var series = new FredSeries(code, levels, dates, start);
        for (var row = Math.Max(1, start - series.Lags + 1); series.Lags > 0 && dates is not null && row < end; row++)
        {
            if (dates.Values[row] == dates.Values[row - 1])
            {
                throw Repeated(dates, row);
            }
        }

        if (series.FirstUndefined(end) is >= 0 and var bad)
        {
            var where = $"{levels[bad].ToString(System.Globalization.CultureInfo.InvariantCulture)} at {dates?.Label(bad) ?? $"row {bad + 1}"}";
            const string Lead = "Left out because their transformation takes the logarithm of a value that is not positive, or is otherwise undefined";
            return LeaveOut(name, "undefined-transform", Lead, where, $"is {where}, where its transformation ({series.Scale}) is undefined. Change its code, or choose other dates.");
        }

        return new TableColumn(name, series.Transform(end), series);
    }

    private bool HasValues(TableColumn column)
    {
        if (Array.Exists(column.Values, value => !double.IsNaN(value)))
        {
            return true;
        }

        _notices.AddColumn("empty-column", "Left out because they have no values", column.Name);
        _leftOut.Add(new LeftOutColumn(column.Name, $"has no values{(context.Range is null ? "" : " within --from and --to")}. Choose another column."));
        return false;
    }

    private TableColumn? LeaveOut(string name, string code, string lead, string detail, string reason)
    {
        if (context.Only is not null)
        {
            throw context.Error($"column {Quoting.Quote(name)} {reason}");
        }

        _notices.AddColumn(code, lead, name, detail);
        _leftOut.Add(new LeftOutColumn(name, reason));
        return null;
    }
}
