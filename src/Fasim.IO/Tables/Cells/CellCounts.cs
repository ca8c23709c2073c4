using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>What kinds of cell a column holds.</summary>
internal sealed record CellCounts(int Numbers, int Words, int KindBits, bool HasUnits)
{
    public int Filled => Numbers + Words;

    public static CellCounts Of(RawColumn column)
    {
        if (column.Aside is { } aside)
        {
            return aside.Counts;
        }

        var numbers = 0;
        var words = 0;
        var kindBits = 0;
        var hasUnits = false;
        for (var row = 0; row < column.Values.Length; row++)
        {
            var tag = column.Tags?[row] ?? new CellTag(column.Kind(row));
            numbers += tag.IsNumber ? 1 : 0;
            words += tag.Kind == CellKind.Word ? 1 : 0;
            kindBits |= 1 << (int)tag.Kind;
            hasUnits |= tag.HasUnit;
        }

        return new CellCounts(numbers, words, kindBits, hasUnits);
    }

    public bool Has(CellKind kind) => (KindBits & (1 << (int)kind)) != 0;
}
