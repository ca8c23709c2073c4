using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Fasim.Core.LinearAlgebra;

/// <summary>An entry of a <see cref="PatternKernel"/>'s matrix that is not 0, 1 or 2.</summary>
internal readonly record struct OtherEntry(int Row, int Column, double Value);

/// <summary><c>C += A·B</c> for a matrix A of 0, 1 and 2, by looking sums up and not multiplying.</summary>
/// <remarks>
/// Four entries of a row of A form one of 81 patterns. A table holds what each pattern makes of the four rows of B, so one
/// addition does the work of four multiplications. A word holds eight patterns, a byte each, and a sweep takes one word of every
/// row of A. B and C are stored row by row. Each entry of C is summed in one order at every vector width.
/// </remarks>
internal static unsafe class PatternKernel
{
    /// <summary>The entries of A in a word.</summary>
    public const int WordEntries = 32;

    /// <summary>The rows of B and C are a multiple of this many bytes long. Twice as many use the widest vectors.</summary>
    public const int RowBytes = 64;

    private const int Patterns = 81;
    private const int Tables = 8;
    private const int PatternEntries = WordEntries / Tables;

    // So many rows of C stay in the second-level cache from one sweep to the next.
    private const int MostRows = 3072;

    /// <summary>Turns words of two-bit entries into words of patterns, which count in base 3.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Encode(Span<ulong> words)
    {
        const ulong LowPairs = 0x3333333333333333, LowNibbles = 0x0F0F0F0F0F0F0F0F;
        var vectors = MemoryMarshal.Cast<ulong, Vector<ulong>>(words);
        foreach (ref var vector in vectors)
        {
            var nibbles = vector - ((vector >>> 2) & new Vector<ulong>(LowPairs));
            var high = (nibbles >>> 4) & new Vector<ulong>(LowNibbles);
            vector = nibbles - (high << 3) + high;
        }

        foreach (ref var word in words[(vectors.Length * Vector<ulong>.Count)..])
        {
            var nibbles = word - ((word >> 2) & LowPairs);
            word = nibbles - (7 * ((nibbles >> 4) & LowNibbles));
        }
    }

    /// <summary>Adds the product to the rows of C from <paramref name="firstRow"/> on.</summary>
    /// <param name="a">The first encoded word of each row, then the second of each, and so on.</param>
    /// <param name="rows">The rows of A.</param>
    /// <param name="firstRow">The first of them that takes part. C begins with it.</param>
    /// <param name="b">B, with 32 rows for each word.</param>
    /// <param name="c">C.</param>
    /// <param name="columns">The columns of B and C.</param>
    /// <param name="width">The widest vectors to use.</param>
    public static void Multiply<T>(
        ReadOnlySpan<ulong> a, int rows, int firstRow, ReadOnlySpan<T> b, Span<T> c, int columns, SimdWidth width)
        where T : unmanaged
    {
        var sweeps = a.Length / rows;
        ArgumentOutOfRangeException.ThrowIfNotEqual(columns * sizeof(T) % RowBytes, 0);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)firstRow, (uint)rows);
        ArgumentOutOfRangeException.ThrowIfLessThan(b.Length, (long)sweeps * WordEntries * columns);
        ArgumentOutOfRangeException.ThrowIfLessThan(c.Length, (long)(rows - firstRow) * columns);
        width = width == SimdWidth.Bits512 && columns * sizeof(T) % (2 * RowBytes) != 0 ? SimdWidth.Bits256 : width;
        var step = 2 * Math.Max((int)width, (int)SimdWidth.Bits128) / sizeof(T);
        var tiles = Math.Max(1, (rows - firstRow + MostRows - 1) / MostRows);
        var tileRows = (rows - firstRow + tiles - 1) / tiles;

        // A byte that is no pattern would be looked up beyond its table, so there is room for that too.
        var room = ArrayPool<byte>.Shared.Rent((((Tables * Patterns) + byte.MaxValue) * 2 * RowBytes) + Packing.CacheLine);
        fixed (ulong* aStart = a)
        fixed (T* bStart = b, cStart = c)
        fixed (byte* roomStart = room)
        {
            var tables = (T*)(roomStart + Packing.AlignedStart(room));
            for (var row = firstRow; row < rows; row += tileRows)
            {
                for (var column = 0; column < columns; column += step)
                {
                    for (var sweep = 0; sweep < sweeps; sweep++)
                    {
                        var words = aStart + ((nint)sweep * rows) + row;
                        var right = bStart + ((nint)sweep * WordEntries * columns) + column;
                        var sums = cStart + ((nint)(row - firstRow) * columns) + column;
                        Sweep(width, words, Math.Min(tileRows, rows - row), right, sums, columns, tables);
                    }
                }
            }
        }

        ArrayPool<byte>.Shared.Return(room);
    }

    /// <summary>Adds what some other entries of A contribute, which are 0 in its words.</summary>
    [MethodImpl(Hot.Loop)]
    public static void AddEntries<T>(ReadOnlySpan<OtherEntry> entries, int firstRow, ReadOnlySpan<T> b, Span<T> c, int columns)
        where T : unmanaged, INumber<T>
    {
        var vectors = columns / Vector<T>.Count;
        var (bRows, cRows) = ((uint)(b.Length / columns), (uint)(c.Length / columns));
        fixed (T* bStart = b, cStart = c)
        {
            foreach (var (row, column, value) in entries)
            {
                if ((uint)(row - firstRow) < cRows && (uint)column < bRows)
                {
                    var factor = new Vector<T>(T.CreateTruncating(value));
                    var from = (Vector<T>*)bStart + ((nint)column * vectors);
                    var to = (Vector<T>*)cStart + ((nint)(row - firstRow) * vectors);
                    for (var end = to + vectors; to < end; to++, from++)
                    {
                        *to += factor * *from;
                    }
                }
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private static void Sweep<T>(SimdWidth width, ulong* words, int rows, T* b, T* c, nint columns, T* tables)
        where T : unmanaged
    {
        switch (width)
        {
            case SimdWidth.Bits512:
                Sweep<T, Vector512<T>, Simd512<T>>(words, rows, b, c, columns, tables);
                break;
            case SimdWidth.Bits256:
                Sweep<T, Vector256<T>, Simd256<T>>(words, rows, b, c, columns, tables);
                break;
            default:
                Sweep<T, Vector128<T>, Simd128<T>>(words, rows, b, c, columns, tables);
                break;
        }
    }

    [MethodImpl(Hot.Loop | MethodImplOptions.NoInlining)]
    private static void Sweep<T, TVector, TSimd>(ulong* words, int rows, T* b, T* c, nint columns, T* room)
        where T : unmanaged
        where TVector : unmanaged
        where TSimd : ISimd<TVector, T>
    {
        var lanes = sizeof(TVector) / sizeof(T);
        var tables = (TVector*)room;
        for (var table = tables; table < tables + (2 * Tables * Patterns); table += 2 * Patterns)
        {
            table[0] = table[1] = default;
            for (nint entry = 0, known = 2; entry < PatternEntries; entry++, known *= 3, b += columns)
            {
                TVector upper = TSimd.Load(b), lower = TSimd.Load(b + lanes);
                for (var from = table; from < table + known; from += 2)
                {
                    TVector once = TSimd.Add(from[0], upper), onceLower = TSimd.Add(from[1], lower);
                    from[known] = once;
                    from[known + 1] = onceLower;
                    from[2 * known] = TSimd.Add(once, upper);
                    from[(2 * known) + 1] = TSimd.Add(onceLower, lower);
                }
            }
        }

        for (var patterns = (byte*)words; patterns < words + rows; patterns += Tables, c += columns)
        {
            TVector upper = TSimd.Load(c), lower = TSimd.Load(c + lanes);
            Add(tables, patterns, 0, ref upper, ref lower);
            Add(tables, patterns, 1, ref upper, ref lower);
            Add(tables, patterns, 2, ref upper, ref lower);
            Add(tables, patterns, 3, ref upper, ref lower);
            Add(tables, patterns, 4, ref upper, ref lower);
            Add(tables, patterns, 5, ref upper, ref lower);
            Add(tables, patterns, 6, ref upper, ref lower);
            Add(tables, patterns, 7, ref upper, ref lower);
            TSimd.Store(upper, c, add: false);
            TSimd.Store(lower, c + lanes, add: false);
        }

        [MethodImpl(Hot.Inline)]
        static void Add(TVector* tables, byte* patterns, int table, ref TVector upper, ref TVector lower)
        {
            var sum = (TVector*)((byte*)tables + ((nuint)patterns[table] * (nuint)(2 * sizeof(TVector))));
            upper = TSimd.Add(upper, sum[2 * Patterns * table]);
            lower = TSimd.Add(lower, sum[(2 * Patterns * table) + 1]);
        }
    }
}
