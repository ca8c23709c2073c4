using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Streaming;

/// <summary>The rows of a file that a table uses, in the table's order. All its columns share them.</summary>
internal sealed class RowChoice
{
    [NonSerialized]
    private ulong[]? _masks;

    [NonSerialized]
    private Tuple<int[], RowChoice>? _lastSelection;

    private RowChoice(int[] rows, int stored)
    {
        Rows = rows;
        Stored = stored;
        Ascend = true;
        for (var at = 1; at < rows.Length; at++)
        {
            Ascend &= rows[at - 1] < rows[at];
        }
    }

    public int[] Rows { get; }

    /// <summary>The rows that the file has.</summary>
    public int Stored { get; }

    public int Count => Rows.Length;

    public bool Ascend { get; }

    public bool AreAll => Ascend && Count == Stored;

    /// <summary>For each word of a column of calls, the bits of these rows.</summary>
    public ulong[] Masks => _masks ??= MakeMasks();

    public static RowChoice All(int stored) => new(Vectors.Range(0, stored), stored);

    /// <summary>Some of these rows. Columns that pass the same array one after another get the same choice.</summary>
    public RowChoice Select(int[] rows) => _lastSelection is { } last && last.Item1 == rows
        ? last.Item2
        : (_lastSelection = new(rows, new(Array.ConvertAll(rows, row => Rows[row]), Stored))).Item2;

    private ulong[] MakeMasks()
    {
        var masks = new ulong[Calls.WordsFor(Stored)];
        Array.ForEach(Rows, row => masks[row / Calls.InWord] |= 0b11UL << (2 * (row % Calls.InWord)));
        return masks;
    }
}
