namespace Fasim.IO.Tables;

/// <summary>The sizes beyond which a table is refused, so that a mistaken or damaged file cannot exhaust the machine.</summary>
internal sealed record TableLimits
{
    public const int BytesPerMegabyte = 1 << 20;

    /// <summary>A cell takes nine bytes, and is held twice while rows become columns. An analysis then needs more.</summary>
    private const int BytesPerCell = 18;

    /// <summary>A column's name, its place and what describes them.</summary>
    private const int BytesPerColumn = 400;

    public static TableLimits Default { get; } = new();

    /// <summary>Where columns may be set aside, so many cells stay in memory, and so many are transposed at once.</summary>
    public long CellsBeforeSettingAside { get; init; } = 4_000_000;

    public int Columns { get; init; } = 100_000_000;

    public int Rows { get; init; } = 50_000_000;

    /// <summary>Characters in one line of a text file, with any line ends inside its quotes.</summary>
    public int LineLength { get; init; } = 64 * BytesPerMegabyte;

    /// <summary>Blank lines in a row; a spreadsheet can save a million of them below its data.</summary>
    public int BlankLines { get; init; } = 2_000_000;

    public long UnpackedBytes { get; init; } = 16L * BytesPerMegabyte * BytesPerMegabyte;

    /// <summary>
    /// How many times its own size a file may unpack to, once that is more than <see cref="RatioExemptBytes"/>.
    /// </summary>
    public int UnpackedRatio { get; init; } = 500;

    public long RatioExemptBytes { get; init; } = 256 * BytesPerMegabyte;

    /// <summary>The memory of the machine or container.</summary>
    public long MemoryBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>The most that a packed file of this size may unpack to.</summary>
    public long MaxUnpackedBytes(long packedBytes) =>
        Math.Min(UnpackedBytes, Math.Max(RatioExemptBytes, packedBytes * UnpackedRatio));

    /// <summary>Why a table of this shape is refused, or null.</summary>
    public string? Refusal(long rows, long columns, bool isHeld = true)
    {
        if (columns > Columns)
        {
            return $"it has more than the limit of {Columns:N0} columns. Check the separator, or save fewer columns.";
        }

        if (rows > Rows)
        {
            return $"it has more than the limit of {Rows:N0} rows. Split the table.";
        }

        var cells = isHeld ? rows * columns : 0;
        if ((cells * BytesPerCell) + (columns * BytesPerColumn) > MemoryBytes)
        {
            var what = cells * BytesPerCell > columns * BytesPerColumn
                ? $"{cells:N0} or more cells"
                : $"{columns:N0} or more columns";
            return $"its {what} do not fit in this machine's {MemoryBytes / BytesPerMegabyte:N0} MB of memory. "
                + "Use fewer columns, or a larger machine.";
        }

        return null;
    }
}
