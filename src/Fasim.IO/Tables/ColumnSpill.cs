using Fasim.Core.Streaming;

namespace Fasim.IO.Tables;

/// <summary>Takes a table's columns one by one, and stores them in chunks of the smallest form that is exact.</summary>
internal sealed class ColumnSpill(ColumnStore store, int rows)
{
    private const int ChunkBytes = 1 << 24;

    private readonly RowChoice _rows = RowChoice.All(rows);
    private readonly byte[] _bytes = GC.AllocateUninitializedArray<byte>(Math.Max(ChunkBytes, sizeof(double) * rows));
    private ColumnFile? _file;
    private ColumnForm _form;
    private int _count;

    /// <summary>Where the column can be read, once <see cref="Flush"/> has been called.</summary>
    public StoredColumn Add(ReadOnlySpan<double> values)
    {
        // A form only ever widens, so that neighbouring columns share a chunk. Decimals and singles do not hold each other.
        var own = ColumnFile.FormOf(values, atLeast: _form);
        var size = ColumnFile.BytesOf(own, rows);
        if (own != _form || (_count + 1L) * size > _bytes.Length)
        {
            Flush();
        }

        _form = own;
        _file ??= new(new Chunk(), Start: 0, rows, _form);
        ColumnFile.Encode(values, _form, _bytes.AsSpan(_count * size, size));
        return new(_file, _count++, _rows);
    }

    public void Flush()
    {
        if (_file is not null)
        {
            ((Chunk)_file.Bytes).Stored = store.Keep(_bytes.AsMemory(0, _count * _file.ColumnBytes));
        }

        (_file, _count) = (null, 0);
    }

    private sealed class Chunk : IStoredBytes
    {
        public IStoredBytes Stored { get => field ?? throw new InvalidOperationException("The chunk is not stored yet."); set; }

        public string Key => Stored.Key;

        public void Read(long offset, Span<byte> bytes) => Stored.Read(offset, bytes);
    }
}
