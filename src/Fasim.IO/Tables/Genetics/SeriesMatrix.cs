using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Text;
using Fasim.IO.Tables.Transposing;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Reads a series matrix of the Gene Expression Omnibus: lines about the samples, then a table of probes.</summary>
internal sealed class SeriesMatrix(ReadContext context)
{
    private const string SamplePrefix = "!Sample_";
    private const string CharacteristicsPrefix = "characteristics_";
    private const string FirstChannel = "_ch1";
    private const string Accession = "geo_accession";
    private const string TableBegin = "!series_matrix_table_begin";
    private const string TableEnd = "!series_matrix_table_end";

    private static readonly string[] TextLines = [Accession, "title", "source_name_ch1", "source_name_ch2"];

    private readonly OrderedDictionary<string, Description> _descriptions = [];
    private int? _sampleCount;

    public static TextFormat Format { get; } =
        new("a GEO series matrix", Begins, Read) { ServesAsSampleSheet = true, HasPlainQuotes = true };

    private static bool Begins(RowCursor first) =>
        first[0] is TableBegin || (first.Extent() > 1 && first[0].StartsWith("!Series_"));

    private static RawTable Read(RowCursor cursor, ReadContext context) => new SeriesMatrix(context).Read(cursor);

    private RawTable Read(RowCursor cursor)
    {
        while (cursor[0] is not TableBegin)
        {
            if (cursor[0].StartsWith(SamplePrefix))
            {
                AddLine(cursor);
            }

            if (!cursor.MoveNextFilled())
            {
                throw context.Error($"it ends before the line {TableBegin}, so it is incomplete. Download it again.");
            }
        }

        if (context.IsSampleSheet)
        {
            return Descriptions(_sampleCount ?? 0);
        }

        var header = cursor.MoveNextFilled() ? cursor.ToArray() : [];
        if (header is [] or [TableEnd])
        {
            throw NoValues();
        }

        var samples = header[1..];
        var isListed = _descriptions.Remove(Accession, out var listed);
        if ((_sampleCount ?? samples.Length) != samples.Length || (isListed && !listed!.Cells.SequenceEqual(samples)))
        {
            throw context.Error(
                $"the samples of its table are not those of its {SamplePrefix} lines, in the same order. "
                + $"Download it again; {Opt.Exclude} leaves samples out.");
        }

        var described = Descriptions(samples.Length);
        var columns = SampleColumnReader.ReadAll(described, context).Select(column => TextLines.Contains(column.Name)
            ? new SampleColumn(column.Name, column.File, Numbers: null, column.Texts ?? column.Written)
            : column);
        var (table, rows) = MatrixBody.Read(cursor, header, new MatrixLayout(FirstSample: 1, [.. columns]), context, TableEnd);
        return rows > 0 ? table : throw NoValues();

        InputException NoValues() => context.Error(
            $"this series matrix has no table of values, as is usual for RNA-seq. "
            + $"Analyse the counts among the series' supplementary files, and give this file as {Opt.Samples}.");
    }

    private void AddLine(RowCursor cursor)
    {
        var label = cursor[0][SamplePrefix.Length..].ToString();
        var isCharacteristic = label.StartsWith(CharacteristicsPrefix, StringComparison.Ordinal);
        if (!isCharacteristic && !TextLines.Contains(label))
        {
            return;
        }

        var count = _sampleCount ??= cursor.Extent() - 1;
        MatrixBody.CheckRow(cursor, count + 1, context);
        for (var sample = 0; sample < count; sample++)
        {
            var cell = cursor[sample + 1].ToString();
            if (isCharacteristic && cell.IndexOf(':', StringComparison.Ordinal) > 0)
            {
                // The second channel of a two-colour array describes another extract, often a common reference.
                var channel = label.EndsWith(FirstChannel, StringComparison.Ordinal) ? "" : label[label.LastIndexOf('_')..];
                var pairs = Array.ConvertAll(cell.Split(';'), pair => pair.Split(':', 2, StringSplitOptions.TrimEntries));
                var areSeveral = pairs.All(pair => pair is [[_, ..], _]);
                foreach (var pair in areSeveral ? pairs : [cell.Split(':', 2, StringSplitOptions.TrimEntries)])
                {
                    Add(pair[0] + channel, sample, pair[1], cursor.Line);
                }
            }
            else if (cell.Length > 0)
            {
                Add(label, sample, cell, cursor.Line);
            }
        }
    }

    /// <summary>A key that one sample has twice gives a second column, as a repeated name does in any table.</summary>
    private void Add(string key, int sample, string value, int line)
    {
        var name = key;
        for (var copy = 2; _descriptions.TryGetValue(name, out var taken) && taken.Lines[sample] > 0; copy++)
        {
            name = $"{key} ({copy})";
        }

        if (!_descriptions.TryGetValue(name, out var description))
        {
            var count = _sampleCount!.Value;
            context.CheckSize(count, _descriptions.Count + 1);
            description = new Description([.. Enumerable.Repeat("", count)], new int[count]);
            _descriptions[name] = description;
            if (name != key)
            {
                context.Notices.AddColumn("repeated-key", "Keys that a sample has more than once were renamed", name);
            }
        }

        description.Cells[sample] = value;
        description.Lines[sample] = line;
    }

    private RawTable Descriptions(int count)
    {
        var parser = new CellParser(context.Options.MissingMarkers);
        RawColumn[] columns = [.. _descriptions.Select(pair => parser.Column(pair.Key, pair.Value.Cells))];
        return new RawTable(count, columns, (row, j) => $"line {_descriptions.GetAt(j).Value.Lines[row]}, sample {row + 1}");
    }

    /// <summary>Each sample's value, and the line that gave it or 0.</summary>
    private sealed record Description(string[] Cells, int[] Lines);
}
