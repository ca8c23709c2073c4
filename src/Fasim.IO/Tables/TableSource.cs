namespace Fasim.IO.Tables;

/// <summary>The bytes of one table, wherever they are kept: one file, or the part files of a Parquet folder.</summary>
/// <param name="Name">The table's file or folder name, without directories, for messages and for its extension.</param>
/// <param name="Parts">The files, in the order of their rows.</param>
internal sealed record TableSource(string Name, IReadOnlyList<TablePart> Parts)
{
    /// <summary>Reaches and keeps the columns of a table that is not held in memory.</summary>
    public ColumnStore Store { get => field ??= new(); init; }

    /// <summary>
    /// Whether a file in a table's folder holds data; markers such as <c>_SUCCESS</c> and <c>.part-0.crc</c> do not.
    /// </summary>
    public static bool IsPart(string fileName) => !fileName.StartsWith('_') && !fileName.StartsWith('.');
}

/// <summary>One file of a table.</summary>
/// <param name="Name">The file's name, relative to the table's folder.</param>
/// <param name="Length">Its size in bytes.</param>
/// <param name="Open">Opens a new seekable stream over it, which the caller disposes.</param>
internal sealed record TablePart(string Name, long Length, Func<Stream> Open)
{
    /// <summary>Tells it from all other files. In a job, every silo knows it by the same key.</summary>
    public string Key { get; init; } = Guid.NewGuid().ToString();
}
