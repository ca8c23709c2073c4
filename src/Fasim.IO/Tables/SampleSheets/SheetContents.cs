using System.Globalization;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Genetics;
using Fasim.IO.Tables.Interpreting;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.SampleSheets;

/// <summary>A sample sheet as it was read, before it is known which column names the samples.</summary>
internal sealed class SheetContents
{
    private const string Remedy =
        "Save the sample sheet as CSV in UTF-8, with decimal points, one line of column names and a full row for each sample.";

    private readonly RawTable _raw;
    private readonly ReadContext _context;
    private readonly NameIndex _index;
    private readonly HashSet<int> _asked;
    private readonly int[] _readable;
    private readonly int[] _rows;
    private readonly int _family;
    private readonly int _individual;

    private SheetContents(RawTable raw, ReadContext context)
    {
        _context = context;
        var names = ColumnNames.MakeDistinct([.. raw.Columns.Select(column => column.Name)]);
        _index = new NameIndex(names);
        _asked = _index.FindPresent(context.Options.Variables);
        _readable = [.. Enumerable.Range(0, names.Length).Where(j => raw.Columns[j].UnreadType is null)];
        _rows = [.. Enumerable.Range(0, raw.RowCount)];
        _family = _readable.FirstOrDefault(j => IsNamed(j, PlinkSamples.Family), NameIndex.NotFound);
        _individual = _readable.FirstOrDefault(j => IsNamed(j, PlinkSamples.Individual), NameIndex.NotFound);
        _raw = !IsPlink ? raw : raw with { Columns = [.. raw.Columns.Select(WithPlinkMissing)] };

        RawColumn WithPlinkMissing(RawColumn column, int j) =>
            IsPlinkId(j) ? column : column.WithMissingCode(PlinkSamples.MissingCode);
    }

    public string Name => _context.Name;

    public int RowCount => _raw.RowCount;

    public IEnumerable<string> Headings => _raw.Columns.Select(column => column.Name);

    /// <summary>What reading skipped or changed, under the sheet's name.</summary>
    public IEnumerable<Notice> Notices => _context.Notices.ToNotices()
        .Select(notice => new Notice($"sheet-{notice.Code}", $"{Name}: {_context.Advised(notice.Text)}"));

    /// <summary>Whether it is a phenotype or covariate file of PLINK, whose version 2 may leave out the family.</summary>
    private bool IsPlink => _individual == 0 || (_individual > 0 && _family >= 0);

    public static SheetContents Read(TableSource source, ReadOptions options, CancellationToken cancellation)
    {
        var reading = new ReadOptions
        {
            MissingMarkers = options.MissingMarkers,
            Variables = options.Variables,
            UsesAllTraits = options.UsesAllTraits,
            HeaderRow = options.SamplesHeaderRows?[0],
            LastHeaderRow = options.SamplesHeaderRows is [var first, var last] && last > first ? last : null,
        };
        var context = new ReadContext(source.Name, reading, TableLimits.Default, cancellation)
        {
            IsSampleSheet = true,
            RemedyWithoutFlags = Remedy,
        };
        if (FileFormats.FilesetOf(source) is { } fileset)
        {
            throw context.Error(
                $"a {fileset.Program} fileset is no sample sheet. "
                + $"Give {Opt.Samples} a table whose header is FID, IID and the traits' names.");
        }

        var raw = FileFormats.Read(source, context);
        return raw.RowCount > 0
            ? new SheetContents(raw, context)
            : throw context.Error("it has a header but no samples. Save or download it again.");
    }

    /// <summary>The sheet with a row for each sample, if its header names more of them than its first column does.</summary>
    public SheetContents Facing(IEnumerable<string> samples)
    {
        var names = samples.ToHashSet();
        var inHeader = _readable.Skip(1).Count(j => names.Contains(_raw.Columns[j].Name));
        if (2 * inHeader < _readable.Length || _readable.Any(j => KeyOf(j).Names.Count(names.Contains) >= inHeader))
        {
            return this;
        }

        var parser = new CellParser(_context.Options.MissingMarkers);
        var (variables, columns) = (_raw.Columns[_readable[0]], Array.ConvertAll(_readable[1..], j => _raw.Columns[j]));
        RawColumn[] turned =
        [
            Column("sample", column => column.Name),
            .. _rows.Select(row => Column(ColumnNames.Clean(variables.Text(row)), column => column.Text(row))),
        ];
        _context.Notices.Add("transposed", "Its header names the samples, so each row was read as a variable.");
        var raw = new RawTable(columns.Length, turned, (row, _) => $"column {Quoting.Quote(columns[row].Name)}");
        return new(raw with { Separator = _raw.Separator }, _context);

        RawColumn Column(string name, Converter<RawColumn, string> cell)
        {
            var cells = Array.ConvertAll(columns, cell);
            return parser.Column(name, cells) with { OriginalTexts = cells };
        }
    }

    /// <summary>Every column as names.</summary>
    public IEnumerable<SampleKey> Texts() => _readable.Select(KeyOf);

    public string Place(int row) => _raw.Place(row, 0);

    public bool Has(string column) => _index.TryFind(column) >= 0;

    /// <summary>A flag's values without the sheet's own columns. A value that names none of them stays whole.</summary>
    public string[] Lacks(IEnumerable<string> flagValues) => [.. flagValues.SelectMany(value =>
        _index.Split([value]) is var names && names.Exists(Has) ? names.Where(name => !Has(name)) : [value])];

    /// <summary>The columns that may name the samples: the one that is asked for, else PLINK's, else any that could.</summary>
    public List<SampleKey> Keys(string? idColumn)
    {
        var chosen = idColumn is null ? (IsPlink ? _individual : NameIndex.NotFound) : FindIdColumn(idColumn);
        if (chosen >= 0)
        {
            var key = KeyOf(chosen);
            return chosen == _individual && _family >= 0 ? PlinkSamples.Keys(KeyOf(_family).Names, key) : [key];
        }

        var free = _readable.Where(j => !_asked.Contains(j)).DefaultIfEmpty(_readable[0]).Select(KeyOf);
        var possible = free.Where((key, i) => i == 0 || key.IsNamedAsIds || SampleKey.MostlyDiffer(key.Names));
        return [.. possible.OrderBy(IsSavedRowNumbers).ThenBy(key => !key.IsNamedAsIds)];
    }

    public bool IsSavedRowNumbers(SampleKey key) =>
        ColumnNames.IsRowName(key.Column) && IdColumnSearch.IsSavedRowNumbers(_raw.Columns[_index.TryFind(key.Column)], _rows);

    /// <summary>The names of the columns that only identify samples.</summary>
    public IEnumerable<string> IdColumns(SampleKey key) =>
        _readable.Where(j => _index[j].Length > 0 && IsId(j, key)).Select(j => _index[j]);

    /// <summary>The other columns, over all the sheet's rows.</summary>
    public List<SampleColumn> Columns(SampleKey key)
    {
        var reader = new SampleColumnReader(_raw, _context);
        var columns = new List<SampleColumn>();
        foreach (var j in _readable.Where(j => !IsId(j, key)))
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            columns.Add(reader.Read(j, _index[j], _asked.Contains(j)));
            if (_asked.Contains(j) || _context.Options.UsesAllTraits)
            {
                NoteDoubts(j, columns[^1]);
            }
        }

        return columns;
    }

    private void NoteDoubts(int j, SampleColumn column)
    {
        if (Headings.Count(heading => heading == column.Name) > 1)
        {
            _context.Notices.AddColumn("duplicate-name", "Of several columns with one name, the first was used", _index[j]);
        }

        if (IsPlink && column.Numbers?.Where(double.IsFinite).ToHashSet().SetEquals([0, 1, 2]) == true)
        {
            const string Lead = "0 was read as a value; if it means missing, as in a status of 1 and 2, write -9 instead in";
            _context.Notices.AddColumn("zero-status", Lead, column.Name);
        }
    }

    private bool IsNamed(int j, string name) => _index[j].TrimStart('#').Equals(name, StringComparison.OrdinalIgnoreCase);

    private bool IsPlinkId(int j) => IsPlink && (j == _family || j == _individual);

    private bool IsId(int j, SampleKey key) =>
        _index[j] == key.Column || ColumnNames.IsRowName(_index[j]) || (IsPlinkId(j) && !_asked.Contains(j));

    private SampleKey KeyOf(int j) => new(_index[j], IdColumnSearch.NamesIn(_raw.Columns[j]));

    /// <summary>A column without a name can be given by its position, from 1.</summary>
    private int FindIdColumn(string name)
    {
        var isPosition = int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out var position)
            && !Has(name)
            && _readable.Contains(position - 1);
        var j = isPosition ? position - 1 : _index.Find(name, Name, Opt.IdColumn);
        return _raw.Columns[j].UnreadType is { } type
            ? throw _context.Error($"column {Quoting.Quote(_index[j])} has the type {type}. Save the sample names as text.")
            : j;
    }
}
