using System.Globalization;

namespace Fasim.IO.Tables;

/// <summary>The cells of a file of any format, before anything is decided about its columns.</summary>
/// <param name="RowCount">The rows below the header.</param>
/// <param name="Columns">The columns, in file order.</param>
/// <param name="Place">Words a row and a column as the place in the file, such as <c>line 12</c>.</param>
internal sealed record RawTable(int RowCount, IReadOnlyList<RawColumn> Columns, Func<int, int, string> Place)
{
    /// <summary>A text file's separator, which hints at its decimal mark.</summary>
    public char? Separator { get; init; }
}

/// <summary>One column's cells.</summary>
/// <param name="Name">Its name, which may be empty or repeated.</param>
/// <param name="Values">Each cell's number, NaN if it is missing, or for a word its position in <see cref="Words"/>.</param>
/// <param name="Tags">How each cell was written; null if all are numbers or missing.</param>
internal sealed record RawColumn(string Name, double[] Values, CellTag[]? Tags)
{
    public IReadOnlyList<string> Words { get; init; } = [];

    /// <summary>Each cell as it was written, kept only for columns that may hold ids or dates.</summary>
    public string[]? Spellings { get; init; }

    /// <summary>The type of a Parquet column that holds nothing usable; its cells are then not read.</summary>
    public string? UnreadType { get; init; }

    public CellKind Kind(int row) =>
        Tags is not null ? Tags[row].Kind
        : row >= Values.Length || double.IsNaN(Values[row]) ? CellKind.Empty
        : double.IsInfinity(Values[row]) ? CellKind.Infinite : CellKind.Number;

    public bool IsMissing(int row) => Kind(row) is CellKind.Empty or CellKind.Missing;

    /// <summary>A cell as text: exact for words and kept spellings, and otherwise the number written anew in the same style.</summary>
    public string Text(int row)
    {
        if (Spellings is not null)
        {
            return Spellings[row];
        }

        var (kind, unit) = (Kind(row), Tags?[row].Unit ?? '\0');
        if (kind is CellKind.Empty or CellKind.Missing or CellKind.Word)
        {
            return kind == CellKind.Word ? Words[(int)Values[row]] : "";
        }

        var format = kind is CellKind.PointOrGroup or CellKind.CommaOrGroup ? "F3" : unit == '%' ? "G15" : "R";
        var digits = (Values[row] * (unit == '%' ? 100 : 1)).ToString(format, CultureInfo.InvariantCulture);
        digits = kind is CellKind.Comma or CellKind.CommaOrGroup ? digits.Replace('.', ',') : digits;
        return kind == CellKind.Boolean ? (Values[row] == 0 ? "false" : "true") : unit switch { '\0' => digits, '%' => digits + unit, _ => unit + digits };
    }
}
