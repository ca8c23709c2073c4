using Fasim.Core.Preparation;
using Fasim.Core.Streaming;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>A column of plain numbers that is not in memory, with all that interpreting a table asks of it.</summary>
/// <param name="Column">Where its values are.</param>
/// <param name="Counts">The kinds of its cells.</param>
/// <param name="LastFilled">Its last row that has a value.</param>
/// <param name="MayHoldCode">Whether its least or greatest value looks like a code for missing ones.</param>
internal sealed record Aside(StoredColumn Column, CellCounts Counts, int LastFilled, bool MayHoldCode);

/// <summary>Moves the bulk of a wide table out of memory as it is read.</summary>
/// <remarks>
/// The first columns stay, and so does any whose name or cells could give it another role than that of a variable. So the rules
/// that look across columns see enough of them, and those about one column need nothing but its <see cref="Aside"/>.
/// </remarks>
internal sealed class ColumnsAside(ReadContext context, int rows)
{
    private const int PlainKinds = (1 << (int)CellKind.Empty) | (1 << (int)CellKind.Missing) | (1 << (int)CellKind.Number)
        | (1 << (int)CellKind.Point) | (1 << (int)CellKind.PointOrGroup);

    private readonly Dictionary<CellCounts, CellCounts> _counts = [];
    private ColumnSpill? _spill;
    private long _held, _all;

    public RawColumn Take(RawColumn column)
    {
        context.CheckStoredSize(rows, ++_all);
        if (context.SetsAside && _held * rows >= context.Limits.CellsBeforeSettingAside && TrySetAside(column) is { } aside)
        {
            return column with { Values = [], Tags = null, Aside = aside };
        }

        context.CheckSize(rows, ++_held);
        return column;
    }

    /// <summary>Call it before any column that was set aside is read.</summary>
    public void Flush() => _spill?.Flush();

    /// <summary>A counter or a clock only rises, or only falls.</summary>
    private static bool TurnsAround(double[] values)
    {
        bool rises = false, falls = false;
        for (var row = 1; row < values.Length && !(rises && falls); row++)
        {
            rises |= !(values[row] <= values[row - 1]);
            falls |= !(values[row] >= values[row - 1]);
        }

        return rises && falls;
    }

    private Aside? TrySetAside(RawColumn column)
    {
        if (column.OriginalTexts is not null || column.Name.Length == 0 || context.KeepsOriginalText(column.Name)
            || ColumnNames.MeansTimeCounter(column.Name) || ColumnNames.MeansUnassignedReads(column.Name)
            || ColumnNames.MeansTotal(column.Name))
        {
            return null;
        }

        // Among whole numbers, the meaning of 1.234 may depend on the other columns.
        var counts = CellCounts.Of(column);
        var isInDoubt = counts.Has(CellKind.PointOrGroup) && counts.Has(CellKind.Number) && !counts.Has(CellKind.Point);
        var summary = ColumnSummary.Of(column.Values);
        if ((counts.KindBits & ~PlainKinds) != 0 || counts.HasUnits || isInDoubt || counts.Numbers == 0
            || !(summary.IsConstant || TurnsAround(column.Values)))
        {
            return null;
        }

        _spill ??= new(context.Store, rows);
        return new(
            _spill.Add(column.Values),
            _counts.TryAdd(counts, counts) ? counts : _counts[counts],
            Array.FindLastIndex(column.Values, value => !double.IsNaN(value)),
            SuspectColumns.MayBeCode(summary.Least) || SuspectColumns.MayBeCode(summary.Greatest)
                || (summary.Least == 0 && SuspectColumns.HasZerosForGaps(column.Values)));
    }
}
