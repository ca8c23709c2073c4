using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Genetics;

/// <summary>A variant, with the allele that is counted.</summary>
internal sealed record Variant(string Id, string Allele, Locus? Locus)
{
    /// <summary>Its name in a .raw file.</summary>
    public string Name => Allele.Length == 0 ? Id : $"{Id}_{Allele}";
}

/// <summary>Makes the same table from either of PLINK's formats: it chooses the variants, and then takes their calls.</summary>
internal sealed class GenotypeTable
{
    private readonly IReadOnlyList<Variant> _variants;
    private readonly ReadContext _context;
    private readonly string[] _names;
    private readonly List<LeftOutColumn> _leftOut = [.. PlinkSamples.LeftOut];

    public GenotypeTable(IReadOnlyList<Variant> variants, ReadContext context)
    {
        _variants = variants;
        _context = context;
        _names = ColumnNames.MakeDistinct([.. variants.Select(variant => variant.Name)]);
        var excluded = FindExcluded();
        _leftOut.AddRange(excluded.Order().Select(j => new LeftOutColumn(_names[j], LeftOutColumn.Excluded)));
        Chosen = context.WantedColumns is { } wanted
            ? FindWanted(wanted, excluded)
            : [.. Enumerable.Range(0, variants.Count).Where(j => !excluded.Contains(j))];
    }

    /// <summary>The positions of the variants whose calls are needed, in the order of the table's columns.</summary>
    public int[] Chosen { get; }

    /// <summary>Makes the table. <paramref name="calls"/> gives a variant's column, whose name does not matter.</summary>
    public Table Build(PlinkSamples samples, Func<int, TableColumn> calls)
    {
        var sampleColumns = samples.Columns();
        SampleColumnReader.NoteKept(sampleColumns, _context.Options, _context.Notices);
        var columns = new List<TableColumn>(Chosen.Length);
        foreach (var (i, j) in Chosen.Index())
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            var name = _context.WantedColumns?[i] ?? _names[j];
            var column = calls(j) with { Name = name, VariantId = _variants[j].Id, Locus = _variants[j].Locus };
            if (_context.WantedColumns is not null || !TryLeaveOutEmpty(column))
            {
                columns.Add(column);
            }

            if (_names[j] != _variants[j].Name)
            {
                _context.Notices.AddColumn("duplicate-name", "Columns that repeat an earlier name were renamed", name);
            }
        }

        if (columns.Count == 0 && _context.WantedColumns is null)
        {
            throw _context.Error($"no variant with a call is left. Check the file, and {Opt.Exclude} if you passed it.");
        }

        return new Table
        {
            Name = _context.Name,
            RowCount = samples.Count,
            Columns = columns,
            RowLabels = samples.Individuals,
            Notices = [.. _context.Notices.ToNotices()],
            LeftOut = _leftOut,
            SampleColumns = sampleColumns,
            SampleKeys = samples.Keys(),
            HasSampleSheet = true,
            HoldsGenotypes = true,
            HasChosenColumns = _context.WantedColumns is not null,
        };
    }

    /// <summary>--exclude takes a variant's name or its id. It may name the first six columns, which are out anyway.</summary>
    private HashSet<int> FindExcluded()
    {
        if (_context.Options.Exclude.Count == 0)
        {
            return [];
        }

        var index = new NameIndex([.. _names.Concat(_variants.Select(v => v.Id)).Concat(PlinkSamples.Headings).Distinct()]);
        var names = index.Split(_context.Options.Exclude)
            .Where(name => !_context.Options.AllowAbsentExcludes || index.TryFind(name) != NameIndex.NotFound)
            .Select(name => index[index.Find(name, _context.Name, Opt.Exclude)])
            .ToHashSet();
        return [.. Enumerable.Range(0, _names.Length).Where(IsNamed)];

        bool IsNamed(int j) => names.Contains(_names[j]) || names.Contains(_variants[j].Name) || names.Contains(_variants[j].Id);
    }

    private int[] FindWanted(IReadOnlyList<string> wanted, HashSet<int> excluded)
    {
        var index = new NameIndex(_names);
        var byId = _variants.ToLookup(variant => variant.Id);
        foreach (var name in wanted.Where(name => index.TryFind(name) < 0 && name.Contains('_')))
        {
            if (byId[name[..name.LastIndexOf('_')]].FirstOrDefault() is { } other)
            {
                throw _context.Error(
                    $"{Quoting.Quote(name)} is needed, but the file counts another allele, as {Quoting.Quote(other.Name)}. "
                    + "Write it again with plink --a1-allele, naming the alleles of the file that was analysed.");
            }
        }

        var found = index.FindEach(wanted, _context.Name);
        return Array.FindIndex(found, excluded.Contains) is >= 0 and var i
            ? throw _context.Error($"column {Quoting.Quote(wanted[i])} is needed, but {LeftOutColumn.Excluded}")
            : found;
    }

    private bool TryLeaveOutEmpty(TableColumn column)
    {
        if (column.Packed?.HasCalls ?? Array.Exists(column.Values, double.IsFinite))
        {
            return false;
        }

        _context.Notices.AddColumn("empty-column", "Left out because they have no values", column.Name);
        _leftOut.Add(new LeftOutColumn(column.Name, "has no values. Choose another column."));
        return true;
    }
}
