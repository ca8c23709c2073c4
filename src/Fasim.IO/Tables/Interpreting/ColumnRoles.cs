using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Interpreting;

/// <summary>The columns' names, what the options ask of each column, and the roles given so far.</summary>
internal sealed class ColumnRoles
{
    private readonly RawTable _raw;
    private readonly ReadContext _context;
    private readonly bool[] _isLeftOut;
    private readonly HashSet<int> _kept;
    private readonly HashSet<int> _asked;
    private readonly HashSet<int> _ids = [];

    public ColumnRoles(RawTable raw, ReadContext context)
    {
        _raw = raw;
        _context = context;
        Names = ColumnNames.MakeDistinct([.. raw.Columns.Select(column => column.Name)]);
        Index = new NameIndex(Names);
        _isLeftOut = new bool[Names.Length];
        _asked = Index.FindPresent(context.Options.Variables);
        _kept = raw.Samples is null
            ? [.. Index.FindPresent(context.Options.Keep), .. _asked]
            : [.. Enumerable.Range(0, Names.Length)];
    }

    public string[] Names { get; }

    public NameIndex Index { get; }

    public List<LeftOutColumn> LeftOut { get; } = [];

    public string[]? Labels { get; set; }

    /// <summary>The columns that describe the samples, which may serve as responses or covariates.</summary>
    public List<SampleColumn> SampleColumns { get; } = [];

    /// <summary>The responses and covariates, in the file's order.</summary>
    public IEnumerable<int> Asked => _asked.Order();

    public bool IsLeftOut(int j) => _isLeftOut[j];

    /// <summary>Whether the caller asked for it, so that it is not taken for dates or a row counter.</summary>
    public bool IsKept(int j) => _kept.Contains(j);

    /// <summary>Whether it is a response or a covariate.</summary>
    public bool IsAsked(int j) => _asked.Contains(j);

    /// <summary>Whether it holds ids by which a sample sheet may be joined, which are neither dates nor variables.</summary>
    public bool IsId(int j) => _ids.Contains(j);

    public bool IsKeptAsPredictor(int j) => _raw.Samples is null && IsKept(j) && !IsAsked(j);

    public bool IsUnassigned(int j) => !IsLeftOut(j) && !IsKept(j) && !IsId(j);

    public void Keep(IEnumerable<int> columns) => _kept.UnionWith(columns);

    public void MarkIds(IEnumerable<int> columns) => _ids.UnionWith(columns);

    /// <summary>Takes the row labels from the first column that tells the rows apart and does not merely count them.</summary>
    public void TakeLabels(RawColumn column, int[] dataRows)
    {
        if (Labels is null && !RowCounter.StepsByOne(column, dataRows))
        {
            string[] labels = [.. Enumerable.Range(0, _raw.RowCount).Select(row => ColumnNames.Clean(column.Text(row)))];
            if (ColumnNames.IsRowName(column.Name) || dataRows.DistinctBy(row => labels[row]).Count() == dataRows.Length)
            {
                Labels = labels;
            }
        }
    }

    public void LeaveOut(int j, OptionText reason)
    {
        if (!_isLeftOut[j])
        {
            _isLeftOut[j] = true;
            LeftOut.Add(new LeftOutColumn(Names[j], reason));
        }
    }

    public void LeaveOutExcluded()
    {
        var excluded = (_raw.RemainingExcludes ?? Index.Split(_context.Options.Exclude))
            .Where(name => !_context.Options.AllowAbsentExcludes || Index.TryFind(name) != NameIndex.NotFound)
            .Select(name => Names[Index.Find(name, _context.Name, Opt.Exclude)])
            .ToHashSet(StringComparer.Ordinal);
        for (var j = 0; j < Names.Length && excluded.Count > 0; j++)
        {
            if (excluded.Contains(Names[j]) || excluded.Contains(_raw.Columns[j].Name))
            {
                LeaveOut(j, LeftOutColumn.Excluded);
            }
        }
    }
}
