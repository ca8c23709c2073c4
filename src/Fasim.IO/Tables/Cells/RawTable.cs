using System.Globalization;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>The cells of a file of any format, before anything is decided about its columns.</summary>
/// <param name="RowCount">The rows below the header.</param>
/// <param name="Columns">The columns, in file order.</param>
/// <param name="Place">Describes where a row and a column are in the file, such as <c>line 12</c>.</param>
internal sealed record RawTable(int RowCount, IReadOnlyList<RawColumn> Columns, Func<int, int, string> Place)
{
    /// <summary>A text file's separator, which hints at its decimal mark.</summary>
    public char? Separator { get; init; }

    /// <summary>Day 0 of serial dates, if the file has an unusual one.</summary>
    public DateTime? DateOrigin { get; init; }

    /// <summary>The samples, if the format says which they are. Every column is then a measurement.</summary>
    public DeclaredSamples? Samples { get; init; }

    /// <summary>Whether the format itself says that a first column without a name holds the rows' names.</summary>
    public bool HasRowNames { get; init; }

    /// <summary>What is left of --exclude once transposing has taken out the samples that it names.</summary>
    public IReadOnlyList<string>? RemainingExcludes { get; init; }

    /// <summary>Some rows in memory, from a multiple of 4 on.</summary>
    public RawTable Slice(int first, int count)
    {
        var place = Place;
        return count == RowCount && Columns.All(column => column.Aside is null) ? this : this with
        {
            RowCount = count,
            Columns = [.. Columns.Select(column => column.Slice(first, count))],
            Place = (row, column) => place(first + row, column),
        };
    }
}

/// <summary>The samples' names, and the columns in which a format describes them.</summary>
internal sealed record DeclaredSamples(string[] Names, IReadOnlyList<SampleColumn> Columns);

/// <summary>One column's cells.</summary>
/// <param name="Name">Its name, which may be empty or repeated.</param>
/// <param name="Values">Each cell's number, NaN if it is missing, or for a word its position in <see cref="Words"/>.</param>
/// <param name="Tags">How each cell was written; null if all are numbers or missing.</param>
internal sealed record RawColumn(string Name, double[] Values, CellTag[]? Tags)
{
    private const char NoUnit = '\0';

    /// <summary>A number such as 1.230 has three digits after its mark, which is why that may be a group separator.</summary>
    private const string ThreeDecimalsFormat = "F3";

    /// <summary>Fifteen digits hide the rounding error of multiplying by 100.</summary>
    private const string PercentFormat = "G15";
    private const string RoundTripFormat = "R";

    public IReadOnlyList<string> Words { get; init; } = [];

    /// <summary>Each cell as it was written, kept only for columns that may hold ids or dates.</summary>
    public string[]? OriginalTexts { get; init; }

    /// <summary>The type of a Parquet column that holds nothing usable; its cells are then not read.</summary>
    public string? UnreadType { get; init; }

    public Locus? Locus { get; init; }

    /// <summary>The order that its file gives its texts, if it gives one.</summary>
    public string[] LevelOrder { get; init; } = [];

    /// <summary>Whether its file declares it a category or a number; null if it declares neither.</summary>
    public bool? IsCategory { get; init; }

    /// <summary>Whether its timestamps are instants in UTC, although their text does not say so.</summary>
    public bool IsInUtc { get; init; }

    /// <summary>The zone in which those instants were taken, if the file gives it.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>What stands for its cells if they are not in memory. It then looks empty.</summary>
    public Aside? Aside { get; init; }

    /// <inheritdoc cref="RawTable.Slice"/>
    public RawColumn Slice(int first, int count)
    {
        var rows = first..(first + count);
        if (Aside is not { } aside)
        {
            return UnreadType is null
                ? this with { Values = Values[rows], Tags = Tags?[rows], OriginalTexts = OriginalTexts?[rows] }
                : this;
        }

        var values = aside.Column.Read(first, count);
        var kind = new[] { CellKind.Point, CellKind.PointOrGroup }.FirstOrDefault(aside.Counts.Has, CellKind.Number);
        var tags = kind == CellKind.Number
            ? null
            : Array.ConvertAll(values, x => new CellTag(double.IsNaN(x) ? CellKind.Empty : kind));
        return this with { Values = values, Tags = tags, Aside = null };
    }

    public CellKind Kind(int row) =>
        Tags is not null ? Tags[row].Kind
        : row >= Values.Length || double.IsNaN(Values[row]) ? CellKind.Empty
        : double.IsInfinity(Values[row]) ? CellKind.Infinite
        : CellKind.Number;

    public bool IsMissing(int row) => Kind(row) is CellKind.Empty or CellKind.Missing;

    /// <summary>A copy in which a number that is a format's code for a missing value is missing.</summary>
    public RawColumn WithMissingCode(double code)
    {
        var values = (double[])Values.Clone();
        var tags = (CellTag[]?)Tags?.Clone();
        for (var row = 0; row < values.Length; row++)
        {
            if (Kind(row) != CellKind.Word && values[row] == code)
            {
                values[row] = double.NaN;
                tags?[row] = new CellTag(CellKind.Missing);
            }
        }

        return this with { Values = values, Tags = tags };
    }

    /// <summary>
    /// A cell as text: exact for words and kept spellings, and otherwise the number written anew in the same style.
    /// </summary>
    public string Text(int row)
    {
        if (OriginalTexts is not null)
        {
            return OriginalTexts[row];
        }

        var kind = Kind(row);
        return kind switch
        {
            CellKind.Empty or CellKind.Missing => "",
            CellKind.Word => Words[(int)Values[row]],
            CellKind.Boolean => Values[row] == 0 ? "false" : "true",
            _ => FormatNumber(Values[row], kind, Tags?[row].Unit ?? NoUnit),
        };
    }

    private static string FormatNumber(double value, CellKind kind, char unit)
    {
        var isPercent = unit == '%';
        var format = kind switch
        {
            CellKind.PointOrGroup or CellKind.CommaOrGroup => ThreeDecimalsFormat,
            _ => isPercent ? PercentFormat : RoundTripFormat,
        };
        var digits = (isPercent ? value * 100 : value).ToString(format, CultureInfo.InvariantCulture);
        if (kind is CellKind.Comma or CellKind.CommaOrGroup)
        {
            digits = digits.Replace('.', ',');
        }

        return unit switch
        {
            NoUnit => digits,
            '%' => digits + unit,
            _ => unit + digits,
        };
    }
}
