using System.CommandLine;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Dates;

namespace Fasim.Client.Flags;

/// <summary>The flags that say how to read a table, shared by every command that reads one.</summary>
internal sealed class DataFlags
{
    private readonly Option<string[]> _exclude = Flag.Names("--exclude", "Columns to leave out.");
    private readonly Option<string[]> _keep = Flag.Names("--keep", "Columns to use even if they look like row numbers or years.");
    private readonly Option<string> _dateColumn =
        Flag.Text("--date-column", "The column of dates, or 'none'. [default: detected]", "NAME");
    private readonly Option<string> _from = Flag.Text("--from", "The first period to use, such as 1992-02 or 1992Q1.", "DATE");
    private readonly Option<string> _to = Flag.Text("--to", "The last period to use, inclusive.", "DATE");
    private readonly Choice<TransformMode> _transform =
        new("--transform", "How levels become changes, or counts log-cpm; auto applies a FRED file's codes.", TransformMode.Auto);
    private readonly Option<string> _seriesColumn =
        Flag.Text("--series-column", "Spread a long table: each value of this column becomes a series.", "NAME");
    private readonly Option<string> _sheet = Flag.Text("--sheet", "The workbook's sheet, by name or position.", "NAME");
    private readonly Option<bool> _transpose = Flag.Switch("--transpose", "The file has variables in rows.");
    private readonly Option<string> _encoding =
        Flag.Text("--encoding", "A text file's encoding, such as windows-1251. [default: detected]", "NAME");
    private readonly Choice<Separator> _separator = new("--separator", "What separates a text file's cells.", Separator.Auto);
    private readonly Choice<DecimalMark> _decimal = new("--decimal", "The decimal mark.", DecimalMark.Auto);
    private readonly Choice<DateOrder> _dateOrder = new("--date-order", "The order in dates such as 01/02/2020.", DateOrder.Auto);
    private readonly Option<string> _dateOrigin =
        Flag.Text("--date-origin", "Day 0 of dates that are plain numbers, such as 1960-01-01.", "DATE");
    private readonly Option<string> _dateZone =
        Flag.Text("--date-zone", "The time zone whose days the timestamps stand for, such as Europe/Berlin.", "ZONE");
    private readonly Option<string> _nameColumn =
        Flag.Text("--name-column", "With --transpose, the column that names the variables. [default: detected]", "NAME");
    private readonly Option<string> _headerRow =
        Flag.Text("--header-row", "The line of the column names, from 1, or lines such as 1..3. [default: detected]", "N");
    private readonly Option<string[]> _na =
        Flag.Texts("--na", "A further marker of missing values, such as -999; may be repeated.", "TEXT");

    /// <summary>Adds the flags to a command.</summary>
    public DataFlags(Command command)
    {
        command.AddOptions(_exclude, _keep, _dateColumn, _dateOrigin, _dateZone, _from, _to, _transform, _seriesColumn);
        command.AddOptions(_sheet, _transpose, _nameColumn, _encoding, _separator, _decimal, _dateOrder, _headerRow, _na);
    }

    /// <summary>The options that the flags give.</summary>
    /// <exception cref="InputException">A date or a line number is not valid.</exception>
    public ReadOptions Read(ParseResult parsed)
    {
        var header = LineRange.Parse(parsed.GetValue(_headerRow), Opt.HeaderRow);
        var options = new ReadOptions
        {
            Exclude = parsed.GetValue(_exclude) ?? [],
            Keep = parsed.GetValue(_keep) ?? [],
            DateColumn = parsed.GetValue(_dateColumn),
            From = parsed.GetValue(_from),
            To = parsed.GetValue(_to),
            Transform = _transform.Read(parsed),
            SeriesColumn = parsed.GetValue(_seriesColumn),
            Sheet = parsed.GetValue(_sheet),
            Transpose = parsed.GetValue(_transpose),
            Encoding = parsed.GetValue(_encoding),
            Separator = _separator.Read(parsed),
            DecimalMark = _decimal.Read(parsed),
            DateOrder = _dateOrder.Read(parsed),
            DateOrigin = parsed.GetValue(_dateOrigin),
            DateZone = parsed.GetValue(_dateZone),
            NameColumn = parsed.GetValue(_nameColumn),
            HeaderRow = header?.First,
            LastHeaderRow = header?.Last,
            MissingMarkers = parsed.GetValue(_na) ?? [],
        };
        _ = (DateRange.Of(options.From, options.To), DayCount.OriginOf(options.DateOrigin), LocalDays.ZoneOf(options.DateZone));
        if (options is { NameColumn: not null, Transpose: false })
        {
            throw new InputException($"{Opt.NameColumn} has no use without {Opt.Transpose}. Add that, or leave it out.");
        }

        return options;
    }
}
