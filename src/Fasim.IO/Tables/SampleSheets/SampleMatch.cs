namespace Fasim.IO.Tables.SampleSheets;

/// <summary>How one way of naming the data's rows pairs them with the rows of a sample sheet.</summary>
internal sealed class SampleMatch
{
    public const int NoRow = -1;

    public SampleMatch(SampleKey data, SampleKey sheet)
    {
        Data = data;
        Sheet = sheet;
        var firstRows = new Dictionary<string, int>(StringComparer.Ordinal);
        foreach (var (row, name) in sheet.Names.Index().Where(entry => entry.Item.Length > 0))
        {
            firstRows.TryAdd(name, row);
        }

        SheetRows = Array.ConvertAll(data.Names, name => firstRows.GetValueOrDefault(name, NoRow));
        Count = SheetRows.Where(row => row != NoRow).Distinct().Count();
    }

    public SampleKey Data { get; }

    public SampleKey Sheet { get; }

    /// <summary>For each row of the data, the first row of the sheet with its name, or <see cref="NoRow"/>.</summary>
    public int[] SheetRows { get; }

    /// <summary>How many different names both sides have.</summary>
    public int Count { get; }

    /// <summary>Whether this match is nearly as believable as the best one, and would give other results.</summary>
    public bool Rivals(SampleMatch best)
    {
        var isBetterNamed = Sheet.IsNamedAsIds && !best.Sheet.IsNamedAsIds;
        var isComparable = 2 * Count >= best.Count || isBetterNamed;
        return isComparable && SheetRows.Where((row, i) => row != NoRow && row != best.SheetRows[i]).Any();
    }
}
