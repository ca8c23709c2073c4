using System.Buffers;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Streaming;

/// <summary>A table that stays in its files. It holds a few numbers for each column, and makes a block as it reads it.</summary>
internal sealed partial class StreamedColumns : ColumnTable
{
    // A pass has about so many ranges, within these bounds on the cells of each.
    private const int UsualRanges = 24;
    private const long LeastRangeCells = 1 << 23, MostRangeCells = 1 << 29;

    // The most that is read at once.
    private const int ReadBytes = 1 << 20;

    // The table and its changed copy, with room for the garbage collector.
    private const int BytesToHoldCell = 20;

    private readonly Layout _layout;

    [NonSerialized]
    private OrthonormalBasis? _fixed;

    private StreamedColumns(Layout layout)
        : base(layout.Files[0].Rows.Count, layout.Places.Length) => _layout = layout;

    public override int First => _layout.First;

    public override bool SpreadsPasses => true;

    public IPassHost Host => _layout.Host;

    /// <summary>The columns of one table. Those of one file share their rows.</summary>
    public static StreamedColumns Of(IEnumerable<StoredColumn> columns, IPassHost host)
    {
        var numbers = new Dictionary<ColumnFile, int>(ReferenceEqualityComparer.Instance);
        var files = new List<Source>();
        Place[] places = [.. columns.Select(column => new Place(Number(column), column.Index))];
        return new(new(host, [.. files], places));

        int Number(StoredColumn column)
        {
            if (numbers.TryAdd(column.File, files.Count))
            {
                files.Add(new(column.File, column.Rows));
            }

            return numbers[column.File];
        }
    }

    /// <summary>A table in memory.</summary>
    /// <param name="table">A matrix, or a table that is still in its files.</param>
    /// <param name="why">What needs it there, for the refusal of a table that is too large.</param>
    public static Matrix Hold(ColumnTable table, OptionText why)
    {
        if (table is Matrix held)
        {
            return held;
        }

        ((StreamedColumns)table).Host.RequireMemory((double)table.Rows * table.Columns * BytesToHoldCell, why);
        return (long)table.Rows * table.Columns <= Array.MaxLength
            ? table.SelectColumns(Indices.Below(table.Columns))
            : throw new InputException($"{table.Rows:N0} rows by {table.Columns:N0} columns are too many for memory. {why}");
    }

    public override ColumnTable SelectRows(ReadOnlySpan<int> rows)
    {
        var chosen = rows.ToArray();
        return new StreamedColumns(
            Unchanged with { Files = Array.ConvertAll(_layout.Files, file => file with { Rows = file.Rows.Select(chosen) }) });
    }

    public override ColumnTable KeepColumns(ReadOnlySpan<int> columns) => Subset(columns.ToArray());

    public override StreamedColumns Subset(int[] columns) => new(_layout with
    {
        Places = Array.ConvertAll(columns, j => _layout.Places[j]),
        Fills = _layout.Fills is { } fills ? Vectors.Gather(fills, columns) : null,
        Change = _layout.Change is not { } change ? null : change with
        {
            Shifts = Vectors.Gather(change.Shifts, columns),
            Scales = Vectors.Gather(change.Scales, columns),
            Weights = change.Weights.SelectColumns(columns),
        },
    });

    public override ColumnTable Filled(double[] values) => new StreamedColumns(Unchanged with { Fills = values });

    /// <remarks>The change starts from the filled values, and so includes any earlier one.</remarks>
    public override ColumnTable After(Func<ColumnChange> change) => new StreamedColumns(_layout with { Change = change() });

    public override ColumnSource Range(int first, int count)
    {
        if (count == Columns)
        {
            return this;
        }

        var range = Subset(Vectors.Range(first, count))._layout;
        var (least, most) = (range.Places.Min(place => place.File), range.Places.Max(place => place.File));
        return new StreamedColumns(range with
        {
            First = First + first,
            Files = range.Files[least..(most + 1)],
            Places = Array.ConvertAll(range.Places, place => place with { File = place.File - least }),
        });
    }

    public override IEnumerable<T> Pass<TState, T>(TState state, Func<TState, ColumnSource, T> work)
    {
        var cells = Math.Max(1, (long)Rows * Columns);
        var wanted = (int)Math.Max(1, cells / Math.Clamp(cells / UsualRanges, LeastRangeCells, MostRangeCells));

        // An even number keeps two threads busy to the end.
        var count = Math.Max(1, Math.Min(Columns, wanted + (wanted % 2)));
        return Host.Run(count, range => Range(Start(range), Start(range + 1) - Start(range)), state, work);

        int Start(int range) => (int)((long)Columns * range / count);
    }

    public override void Gather(ReadOnlySpan<int> columns, Span<double> result)
    {
        using var reader = new Reader(_layout, columns.ToArray());
        for (var at = 0; at < columns.Length; at++)
        {
            Decode(columns[at], reader.Bytes(at), result.Slice(at * Rows, Rows));
        }
    }

    /// <remarks>One reader serves all blocks, so that small ones do not make small reads.</remarks>
    public override IEnumerable<MatrixView> Blocks(int width)
    {
        using var reader = new Reader(_layout, Vectors.Range(0, Columns));
        var room = ArrayPool<double>.Shared.Rent(Math.Min(width, Columns) * Rows);
        for (var first = 0; first < Columns; first += width)
        {
            var block = new Matrix(Rows, Math.Min(width, Columns - first), room);
            for (var at = 0; at < block.Columns; at++)
            {
                Decode(first + at, reader.Bytes(first + at), block.Column(at));
            }

            yield return block.View;
        }

        ArrayPool<double>.Shared.Return(room);
    }

    /// <summary>For calls that are as the file has them, how many are missing, 1 and 2 in each column; else null.</summary>
    public (int Missing, int One, int Two)[]? CountCalls() => !HoldsCalls || _layout is not { Fills: null, Change: null }
        ? null
        : Summarize(0, static (_, range) => ((StreamedColumns)range).CountHere());

    private Layout Unchanged => _layout.Change is null ? _layout : throw new InvalidOperationException("The table is final.");

    private bool HoldsCalls => _layout.Files.All(source => source.File.Form == ColumnForm.Calls);

    private Source SourceOf(int column) => _layout.Files[_layout.Places[column].File];

    private double Fill(int column) => _layout.Fills?[column] ?? double.NaN;

    private void Decode(int j, ReadOnlySpan<byte> bytes, Span<double> values)
    {
        var change = _layout.Change;
        var (shift, scale) = change is null ? (0, 1) : (change.Shifts[j], change.Scales[j]);
        SourceOf(j).File.Decode(bytes, SourceOf(j).Rows, Fill(j), shift, scale, values);
        change?.Basis.AddCombination(Indices.Below(change.Basis.Columns), change.Weights.Column(j), values, -1);
        change?.Absorbed?.Demean(values);
    }

    private (int, int, int)[] CountHere()
    {
        var (counts, words) = (new (int, int, int)[Columns], new ulong[Calls.WordsFor(Rows)]);
        using var reader = new Reader(_layout, Vectors.Range(0, Columns));
        for (var j = 0; j < Columns; j++)
        {
            Calls.Pack(reader.Bytes(j), SourceOf(j).Rows, words);
            counts[j] = Calls.Count(words, Rows);
        }

        return counts;
    }

    private readonly record struct Place(int File, int Index);

    private sealed record Source(ColumnFile File, RowChoice Rows);

    private sealed record Layout(IPassHost Host, Source[] Files, Place[] Places)
    {
        public int First { get; init; }

        /// <summary>What stands for a missing value in each column.</summary>
        public double[]? Fills { get; init; }

        public ColumnChange? Change { get; init; }
    }

    /// <summary>Gives the bytes of some columns in turn. Those that lie close together in a file are read at once.</summary>
    private sealed class Reader(Layout layout, int[] columns) : IDisposable
    {
        // A gap of so many bytes between two columns costs less than another read.
        private const int LargestGap = 1 << 14;

        private byte[] _bytes = [];
        private int _firstIndex, _end;

        public ReadOnlySpan<byte> Bytes(int at)
        {
            var place = layout.Places[columns[at]];
            var file = layout.Files[place.File].File;
            var size = file.ColumnBytes;
            if (at >= _end)
            {
                layout.Host.Cancellation.ThrowIfCancellationRequested();
                var last = _firstIndex = place.Index;
                for (_end = at + 1; _end < columns.Length; _end++)
                {
                    var next = layout.Places[columns[_end]];
                    var isNear = next.File == place.File && next.Index > last && (next.Index - last - 1L) * size <= LargestGap;
                    if (!isNear || (next.Index - _firstIndex + 1L) * size > ReadBytes)
                    {
                        break;
                    }

                    last = next.Index;
                }

                if (_bytes.Length < Math.Max(size, ReadBytes))
                {
                    Dispose();
                    _bytes = ArrayPool<byte>.Shared.Rent(Math.Max(size, ReadBytes));
                }

                file.Read(_firstIndex, _bytes.AsSpan(0, (last - _firstIndex + 1) * size));
            }

            return _bytes.AsSpan((place.Index - _firstIndex) * size, size);
        }

        public void Dispose() => ArrayPool<byte>.Shared.Return(_bytes);
    }
}
