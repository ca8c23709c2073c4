using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Transposing;

/// <summary>Turns a table with variables in rows into one with variables in columns, a batch of its rows at a time.</summary>
/// <remarks>The first batch decides which columns are samples, and which names the variables.</remarks>
/// <param name="context">The flags, and where notices go.</param>
/// <param name="layout">The table's layout, if it has a published format.</param>
internal sealed class Transposition(ReadContext context, MatrixLayout? layout = null)
{
    /// <summary>Rows are turned into columns this many at a time, so that the cells in use stay in the cache.</summary>
    private const int RowsPerTile = 64;

    private readonly CellParser _parser = new(context.Options.MissingMarkers);
    private readonly List<RawColumn> _columns = [];
    private readonly List<(int FirstRow, Func<int, int, string> Place)> _batches = [];
    private string[] _sampleNames = [];
    private VariableNames? _naming;
    private SampleChoice? _choice;
    private ColumnsAside? _aside;

    /// <summary>The rows of the file so far.</summary>
    public int RowCount { get; private set; }

    /// <summary>The rows in a batch of a table of this width, or all if the table is to be held in memory.</summary>
    public static int RowsInBatch(int width, ReadContext context) => context.SetsAside
        ? (int)Math.Max(1, context.Limits.CellsBeforeSettingAside / width / RowsPerTile) * RowsPerTile
        : int.MaxValue;

    /// <summary>Transposes a whole table, whose own columns may have been set aside.</summary>
    public static RawTable Of(RawTable table, ReadContext context)
    {
        var transposition = new Transposition(context);
        var size = table.Columns.Any(column => column.Aside is not null)
            ? RowsInBatch(table.Columns.Count, context)
            : int.MaxValue;
        for (; table.RowCount - transposition.RowCount > size;)
        {
            transposition.Add(table.Slice(transposition.RowCount, size));
        }

        return transposition.Finish(table.Slice(transposition.RowCount, table.RowCount - transposition.RowCount));
    }

    /// <summary>Takes some rows, which more will follow.</summary>
    public void Add(RawTable batch) => Add(batch, isLast: false);

    /// <summary>Takes the last rows, and gives the whole table.</summary>
    public RawTable Finish(RawTable batch)
    {
        Add(batch, isLast: true);
        _aside!.Flush();
        var (samples, names, batches, firstVariable) = (_choice!.Samples, _sampleNames, _batches, _columns.Count - RowCount);
        return batch with
        {
            RowCount = samples.Length,
            Columns = _columns,
            Place = PlaceInFile,
            Samples = layout is null ? null : new DeclaredSamples(names, layout.DescriptionsOf(samples)),
            RemainingExcludes = _choice.RemainingExcludes,
        };

        string PlaceInFile(int row, int column)
        {
            var (first, place) = batches.FindLast(one => one.FirstRow <= Math.Max(0, column - firstVariable));
            var line = column < firstVariable ? "header" : place(column - firstVariable - first, samples[row]);
            return $"{line}, under {Quoting.Quote(names[row])}";
        }
    }

    private void Add(RawTable batch, bool isLast)
    {
        var names = (_naming ??= VariableNames.Of(batch, context)).In(batch);
        var samples = (_choice ??= Choose(batch, names, isLast)).Samples;
        var loci = Annotations.Loci(batch, samples);
        if (!context.SetsAside)
        {
            context.CheckSize(samples.Length, batch.RowCount + 1L);
        }

        for (var first = 0; first < batch.RowCount; first += RowsPerTile)
        {
            RawColumn[] tile =
            [
                .. Enumerable.Range(first, Math.Min(RowsPerTile, batch.RowCount - first)).Select(row =>
                    new RawColumn(names[row], new double[samples.Length], new CellTag[samples.Length])
                    {
                        Words = _parser.Words,
                        Locus = loci?[row],
                    }),
            ];
            for (var i = 0; i < samples.Length; i++)
            {
                var sample = batch.Columns[samples[i]];
                for (int j = 0, row = first; j < tile.Length; j++, row++)
                {
                    var kind = sample.Kind(row);
                    tile[j].Tags![i] = sample.Tags?[row] ?? new CellTag(kind);
                    tile[j].Values[i] = kind == CellKind.Word ? _parser.Intern(sample.Text(row)) : sample.Values[row];
                }
            }

            _columns.AddRange(tile.Select(_aside!.Take));
        }

        _batches.Add((RowCount, batch.Place));
        RowCount += batch.RowCount;
    }

    private SampleChoice Choose(RawTable batch, string[] names, bool isWhole)
    {
        var nameColumn = batch.Columns[_naming!.Column];
        var choice = SampleChoice.Of(batch, nameColumn, names, layout, isWhole, context);
        _sampleNames = [.. choice.Samples.Select(j => batch.Columns[j].Name)];
        _aside = new(context, _sampleNames.Length);
        var heading = context.NeedsOriginalText(nameColumn.Name) && context.Options.NameColumn is null ? nameColumn.Name : "";
        _columns.AddRange(layout is null ? [_parser.Column(heading, _sampleNames)] : []);
        return choice;
    }
}
