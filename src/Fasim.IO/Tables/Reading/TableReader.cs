using Fasim.Core.Forecasting;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Interpreting;

namespace Fasim.IO.Tables.Reading;

/// <summary>Reads a table in any format. Whatever is wrong with a file becomes an <see cref="InputException"/>.</summary>
internal static class TableReader
{
    public static Table Read(TableSource source, ReadOptions options, CancellationToken cancellation = default) =>
        Read(source, options, TableLimits.Default, cancellation);

    public static Table Read(
        TableSource source,
        ReadOptions options,
        TableLimits limits,
        CancellationToken cancellation = default) =>
        ReadWhole(source, new ReadContext(source.Name, options, limits, cancellation));

    /// <summary>Reads exactly the named columns, in the order given, whatever they hold; the others are ignored.</summary>
    /// <remarks>
    /// Rows stay in file order, with any dates as their labels, unless a FRED transform or a date range needs them in
    /// order of time.
    /// </remarks>
    public static Table ReadColumns(
        TableSource source,
        ReadOptions options,
        IReadOnlyList<string> names,
        CancellationToken cancellation = default) => ReadColumns(source, options, names, [], cancellation);

    /// <summary>The same, and those of <paramref name="variables"/> that the file has, as its sample columns.</summary>
    public static Table ReadColumns(
        TableSource source,
        ReadOptions options,
        IReadOnlyList<string> names,
        IReadOnlyList<string> variables,
        CancellationToken cancellation)
    {
        options = options with { Variables = [.. options.Variables, .. variables] };
        var context = new ReadContext(source.Name, options, TableLimits.Default, cancellation) { WantedColumns = names };
        var table = ReadWhole(source, context);
        return new Table(table) { SampleColumns = [.. table.SampleColumns.Select(column => column.TextUnlessNumeric())] };
    }

    /// <summary>Splits one long table by an id column into panels, in order of first appearance.</summary>
    /// <remarks>A bad cell or date fails its own panel alone; a fault in the file as a whole is thrown.</remarks>
    public static IReadOnlyList<Panel> ReadPanels(
        TableSource source,
        ReadOptions options,
        string panelColumn,
        CancellationToken cancellation = default)
    {
        var context = new ReadContext(source.Name, options, TableLimits.Default, cancellation) { StackedBy = panelColumn };
        if (FileFormats.FilesetOf(source) is { } fileset)
        {
            throw context.Error($"a {fileset.Program} fileset has no panels. Leave out {Opt.PanelColumn}.");
        }

        var table = InterpretedTable.Of(FileFormats.Read(source, context), context);
        var panels = new List<Panel>();
        foreach (var rows in table.DataRows.GroupBy(row => table.StackIds![row], StringComparer.Ordinal))
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                panels.Add(new Panel(rows.Key, TableAssembly.Build(table, rows.Key, [.. rows]), Error: null));
            }
            catch (InputException error)
            {
                panels.Add(new Panel(rows.Key, Table: null, error.Text));
            }
        }

        return panels;
    }

    private static Table ReadWhole(TableSource source, ReadContext context)
    {
        context = context with { Store = source.Store };
        if (FileFormats.TryReadGenotypes(source, context) is { } genotypes)
        {
            return context.Options is { Differencing: Differencing.None, SeriesColumn: null }
                ? genotypes
                : throw context.Error($"genotypes are no time series. Leave out {Opt.Transform} and {Opt.SeriesColumn}.");
        }

        if (context.Options.VariantFilter is { } filter)
        {
            throw context.Error($"{filter} applies only to genotypes in a PLINK or VCF file. Leave the {Opt.Noun} out.");
        }

        if (context.Options.SeriesColumn is { } idColumn)
        {
            return LongTable.Spread(source, context, idColumn);
        }

        var table = InterpretedTable.Of(FileFormats.Read(source, context), context);
        return TableAssembly.Build(table, source.Name, table.DataRows);
    }
}
