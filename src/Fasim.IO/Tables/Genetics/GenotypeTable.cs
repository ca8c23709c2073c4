using Fasim.Core.Streaming;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Makes the same table from every format of genotypes: it chooses the variants, and then takes their calls.</summary>
internal sealed class GenotypeTable
{
    private readonly IReadOnlyList<Variant> _variants;
    private readonly ReadContext _context;
    private readonly string[] _names;
    private readonly List<LeftOutColumn> _leftOut = [];
    private readonly VariantFilter? _filter;
    private readonly bool[]? _swapped;

    /// <param name="variants">The file's variants.</param>
    /// <param name="context">The options.</param>
    /// <param name="filter">The filter, unless the variants have passed it.</param>
    public GenotypeTable(IReadOnlyList<Variant> variants, ReadContext context, VariantFilter? filter)
    {
        _filter = filter;
        _variants = variants;
        _context = context;
        _names = ColumnNames.MakeDistinct([.. variants.Select(variant => variant.Name)]);
        var excluded = FindExcluded();
        _leftOut.AddRange(excluded.Order().Select(j => new LeftOutColumn(_names[j], LeftOutColumn.Excluded)));
        if (context.WantedColumns is not { } wanted)
        {
            foreach (var j in Enumerable.Range(0, variants.Count).Where(j => variants[j].IsSkipped))
            {
                context.Notices.AddColumn("negative-position", "Skipped as in PLINK, because of a negative position", _names[j]);
            }

            var included = Enumerable.Range(0, variants.Count).Where(j => !excluded.Contains(j) && !variants[j].IsSkipped);
            Chosen = [.. included.Where(j => filter?.Admits(variants[j]) != false)];
            return;
        }

        var found = VariantMatch.Find(variants, _names, context);
        (Chosen, _swapped) = (Array.ConvertAll(found, one => one.Variant), Array.ConvertAll(found, one => one.IsSwapped));
        if (Array.FindIndex(Chosen, excluded.Contains) is >= 0 and var i)
        {
            throw context.Error($"column {Quoting.Quote(wanted[i])} is needed, but {LeftOutColumn.Excluded}");
        }
    }

    /// <summary>The positions of the variants whose calls are needed, in the order of the table's columns.</summary>
    public int[] Chosen { get; }

    /// <summary>Files that are joined must have their samples in one order.</summary>
    public static void RequireSameSamples(string[] first, string[] other, string firstFile, ReadContext context)
    {
        if (first.AsSpan().CommonPrefixLength(other) is var same && same < Math.Max(first.Length, other.Length))
        {
            var (here, there) = (Describe(other), Describe(first));
            throw context.Error(
                $"its sample {same + 1:N0} is {here}, and that of {firstFile} is {there}. "
                + "Write all files with the same samples, in one order.");
        }

        string Describe(string[] names) => same < names.Length ? Quoting.Quote(names[same]) : "absent";
    }

    /// <summary>Makes the table.</summary>
    /// <param name="samples">Its rows.</param>
    /// <param name="calls">A variant's column, whose name does not matter.</param>
    /// <param name="count">Counts a variant's calls in some samples; null if the variants have passed the filter.</param>
    public Table Build(PlinkSamples samples, Func<int, TableColumn> calls, Func<int, RowChoice, CallCount>? count = null)
    {
        var sampleColumns = samples.HasOnlyNames ? [] : samples.Columns();
        SampleColumnReader.NoteKept(sampleColumns, _context.Options, _context.Notices);
        _leftOut.InsertRange(0, samples.HasOnlyNames ? [] : PlinkSamples.LeftOut);
        var (everyone, passed) = (RowChoice.All(samples.Count), 0);
        var columns = new List<TableColumn>(Chosen.Length);
        foreach (var (i, j) in Chosen.Index())
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            var (variant, name) = (_variants[j], _context.WantedColumns?[i] ?? _names[j]);
            var all = count?.Invoke(j, everyone);
            if (all is not null && !_filter!.Admits(variant, all.Value, rows => count!(j, rows)))
            {
                continue;
            }

            passed++;
            if (_context.WantedColumns is null && (all?.Called == 0 || !variant.HasCalls))
            {
                _context.Notices.AddColumn("empty-column", "Left out because they have no values", name);
                _leftOut.Add(new LeftOutColumn(name, "has no values. Choose another column."));
            }
            else
            {
                var isSwapped = _swapped?[i] == true;
                columns.Add(calls(j) with { Name = name, VariantId = variant.Id, Locus = variant.Locus, IsSwapped = isSwapped });
            }

            if (_names[j] != variant.Name && _context.Options.ModelPlaces is null)
            {
                _context.Notices.AddColumn("duplicate-name", "Columns that repeat an earlier name were renamed", name);
            }
        }

        _filter?.Report(passed);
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
}
