using System.Buffers;
using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using Fasim.Core.Streaming;
using Fasim.IO.Storage;

namespace Fasim.IO.Tables;

/// <summary>Reaches the columns that stay in an input file, and keeps those that a reader has converted.</summary>
/// <remarks>
/// No file stays open. Small reads go through a cache of pages, and so do all reads of a remote file. Converted columns end with
/// a checksum for each page.
/// </remarks>
/// <param name="objects">Where converted columns are kept; null for temporary files.</param>
/// <param name="folder">Their folder there.</param>
internal sealed class ColumnStore(ObjectStore? objects = null, string folder = "")
{
    private const string KeptPrefix = "kept:";
    private const int PageBytes = 1 << 14;

    // A read of a local file this long costs more than opening it.
    private const int LeastDirectRead = 4 * PageBytes;

    // The cache takes at most this share of the memory, and no more than so many bytes for local files.
    private const int MemoryShareDivisor = 8;
    private const long MostLocalBytes = 64L << 20;

    private static readonly long MostBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / MemoryShareDivisor;

    private readonly ConcurrentDictionary<string, IStoredBytes> _files = [];
    private readonly ConcurrentDictionary<(PagedFile File, long Page), byte[]> _pages = [];
    private long _cachedBytes;

    public IStoredBytes Of(TablePart part) => _files.GetOrAdd(part.Key, key => new PagedFile(this, key, part.Length, part.Open));

    /// <summary>The file with a key that this store has given, here or on another silo.</summary>
    public IStoredBytes Find(string key, IEnumerable<TablePart> inputs) => _files.GetOrAdd(key, _ =>
        key.StartsWith(KeptPrefix, StringComparison.Ordinal) ? Kept(key) : Of(inputs.First(part => part.Key == key)));

    public IStoredBytes Keep(ReadOnlyMemory<byte> bytes)
    {
        // The name comes from the content, so a shard that runs twice writes the same file.
        var key = $"{KeptPrefix}{bytes.Length}-{Convert.ToHexStringLower(XxHash128.Hash(bytes.Span))}";
        if (objects is null)
        {
            return bytes.Length <= LeastDirectRead ? new HeldBytes(key, bytes.ToArray()) : new TemporaryFile(key, bytes.Span);
        }

        objects.Write(ObjectKey(key), stream =>
        {
            stream.Write(bytes.Span);
            ulong[] sums = [.. Enumerable.Range(0, PagesIn(bytes.Length)).Select(page => Checksum(bytes.Span, page))];
            stream.Write(MemoryMarshal.AsBytes(sums.AsSpan()));
        });
        return Find(key, []);
    }

    private static int PagesIn(int length) => (length + PageBytes - 1) / PageBytes;

    private static ulong Checksum(ReadOnlySpan<byte> bytes, int page) =>
        XxHash3.HashToUInt64(bytes[(page * PageBytes)..Math.Min(bytes.Length, (page + 1) * PageBytes)]);

    private string ObjectKey(string key) => $"{folder}/{key[KeptPrefix.Length..]}";

    private PagedFile Kept(string key)
    {
        var length = int.Parse(key.AsSpan()[KeptPrefix.Length..key.IndexOf('-', StringComparison.Ordinal)], provider: null);
        return new(this, key, length, () => objects!.TryOpen(ObjectKey(key)) ?? throw new DamagedColumnsException())
        {
            HasChecksums = true,
        };
    }

    private byte[] Page(PagedFile file, long page, bool isLocal)
    {
        if (_pages.TryGetValue((file, page), out var bytes))
        {
            return bytes;
        }

        bytes = file.Load(page);
        if (Interlocked.Add(ref _cachedBytes, bytes.Length) > (isLocal ? Math.Min(MostLocalBytes, MostBytes) : MostBytes))
        {
            _pages.Clear();
            Interlocked.Exchange(ref _cachedBytes, bytes.Length);
        }

        return _pages[(file, page)] = bytes;
    }

    private sealed class PagedFile(ColumnStore store, string key, long length, Func<Stream> open) : IStoredBytes
    {
        private bool? _isLocal;
        private byte[]? _checksums;

        public string Key => key;

        public bool HasChecksums { get; init; }

        private bool IsLocal => _isLocal ??= OpensLocally();

        private int Size => IsLocal ? PageBytes : RangedReadStream.RangeSize;

        public void Read(long offset, Span<byte> bytes)
        {
            if (IsLocal && bytes.Length >= LeastDirectRead)
            {
                ReadFile(offset, bytes);
                return;
            }

            while (!bytes.IsEmpty)
            {
                var rest = store.Page(this, offset / Size, IsLocal).AsSpan((int)(offset % Size));
                var count = Math.Min(rest.Length, bytes.Length);
                rest[..count].CopyTo(bytes);
                bytes = bytes[count..];
                offset += count;
            }
        }

        public byte[] Load(long page)
        {
            var bytes = GC.AllocateUninitializedArray<byte>((int)Math.Min(Size, length - (page * Size)));
            ReadFile(page * Size, bytes);
            return bytes;
        }

        private static void ReadAt(Stream stream, long offset, Span<byte> bytes)
        {
            stream.Position = offset;
            stream.ReadExactly(bytes);
        }

        private bool OpensLocally()
        {
            using var stream = open();
            return stream is FileStream or MemoryStream;
        }

        private void ReadFile(long offset, Span<byte> bytes)
        {
            using var stream = open();
            if (!HasChecksums)
            {
                ReadAt(stream, offset, bytes);
                return;
            }

            var checksums = _checksums ?? new byte[PagesIn((int)length) * sizeof(ulong)];
            if (stream.Length != length + checksums.Length)
            {
                throw new DamagedColumnsException();
            }

            if (_checksums is null)
            {
                ReadAt(stream, length, checksums);
            }

            var (first, end) = ((int)offset / PageBytes, PagesIn((int)offset + bytes.Length));
            var room = ArrayPool<byte>.Shared.Rent((end - first) * PageBytes);
            var pages = room.AsSpan(0, (int)Math.Min(length, end * PageBytes) - (first * PageBytes));
            ReadAt(stream, first * PageBytes, pages);
            for (var page = first; page < end; page++)
            {
                var expected = BinaryPrimitives.ReadUInt64LittleEndian(checksums.AsSpan(page * sizeof(ulong)));
                if (Checksum(pages, page - first) != expected)
                {
                    _checksums = null;
                    throw new DamagedColumnsException();
                }
            }

            _checksums = checksums;
            pages.Slice((int)offset % PageBytes, bytes.Length).CopyTo(bytes);
            ArrayPool<byte>.Shared.Return(room);
        }
    }

    private sealed record HeldBytes(string Key, byte[] Bytes) : IStoredBytes
    {
        public void Read(long offset, Span<byte> bytes) => Bytes.AsSpan((int)offset, bytes.Length).CopyTo(bytes);
    }

    /// <summary>The file goes when its handle is collected, or the process ends.</summary>
    private sealed class TemporaryFile : IStoredBytes
    {
        private readonly Microsoft.Win32.SafeHandles.SafeFileHandle _file;

        public TemporaryFile(string key, ReadOnlySpan<byte> bytes)
        {
            Key = key;
            var path = Path.GetTempFileName();
            _file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);
            File.Delete(path);
            RandomAccess.Write(_file, bytes, 0);
        }

        public string Key { get; }

        public void Read(long offset, Span<byte> bytes)
        {
            for (int done = 0, count; done < bytes.Length; done += count)
            {
                count = RandomAccess.Read(_file, bytes[done..], offset + done);
                ArgumentOutOfRangeException.ThrowIfZero(count);
            }
        }
    }
}

/// <summary>Converted columns are missing or damaged. Reading the table again writes them anew.</summary>
internal sealed class DamagedColumnsException() : Exception("The job's copy of the table is missing or damaged.");
