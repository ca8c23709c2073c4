namespace Fasim.IO.Tables.Text;

/// <summary>Tells whether a text file's last cell is shorter than its column's usually are, as in an unfinished copy.</summary>
internal sealed class CutEnd
{
    // Where trailing zeros are dropped, a tenth of the cells lack a digit.
    private const double RareShare = 0.15;
    private const int FewestRows = 8;

    // A cell with a decimal mark is longer than any without.
    private const int LongestCounted = 32;

    private readonly int[] _rowsByLength = new int[2 * LongestCounted];
    private int _lastLength;

    /// <summary>Whether few of the earlier cells were as short as the last.</summary>
    public bool LooksCut => _rowsByLength.Sum() is >= FewestRows and var rows
        && _rowsByLength[..(_lastLength + 1)].Sum() - 1 < RareShare * (rows - 1);

    /// <summary>Takes the last cell of a row. Its decimals count, or else its digits.</summary>
    public void Add(ReadOnlySpan<char> cell)
    {
        cell = cell.TrimStart('-');
        var mark = cell.LastIndexOfAny('.', ',');
        _lastLength = Math.Min(LongestCounted - 1, cell.Length - mark - 1) + (mark < 0 ? 0 : LongestCounted);
        _rowsByLength[_lastLength]++;
    }
}
