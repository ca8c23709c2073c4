using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Streaming;

/// <summary>Some variants as a matrix G that counts each one's rarer allele, for products in the two-bit form.</summary>
/// <remarks>A missing call is 0 in that form, and its filled value is added on its own. One thread uses a block.</remarks>
internal sealed class CallBlock(int samples, int mostVariants) : IDisposable
{
    private const int Side = Calls.InWord;

    private static readonly Vector256<double>[] CountsOfByte =
        [.. Enumerable.Range(0, 256).Select(b => Vector256.Create(b & 3, (b >> 2) & 3, (b >> 4) & 3, (double)(b >> 6)))];

    // The words of a variant, rounded up to whole vectors.
    private readonly int _stride = RoundUp(Calls.WordsFor(samples), Vector<ulong>.Count);

    // The filled calls, as entries of Gᵀ, and as those of G in the order of its rows.
    private readonly List<OtherEntry> _gaps = [], _gapsBySample = [];
    private readonly int[] _firstGaps = new int[samples + 1];
    private ulong[]? _counts, _byVariant, _bySample;
    private bool _hasByVariant, _hasBySample;

    public int Variants { get; private set; }

    /// <summary>The rows that a matrix with one for each sample must have. The extra ones are 0.</summary>
    public int PaddedSamples => RoundUp(samples, Side);

    public int PaddedVariants => RoundUp(Variants, Side);

    private ulong[] Counts => _counts ??= Rent();

    /// <summary>Whether a variant of this mean is counted by its other allele, as <c>2 − x</c>.</summary>
    public static bool IsFlipped(double mean) => mean > 1;

    public void Clear()
    {
        _gaps.Clear();
        (Variants, _hasByVariant, _hasBySample) = (0, false, false);
    }

    [MethodImpl(Hot.Loop)]
    public void Add(ReadOnlySpan<byte> bytes, RowChoice rows, double mean, double fill)
    {
        var words = Counts.AsSpan(Variants * _stride, Calls.WordsFor(samples));
        Calls.Pack(bytes, rows, words);
        var isFlipped = IsFlipped(mean);
        for (var at = 0; at < words.Length; at++)
        {
            ulong low = words[at] & Calls.LowBits, high = (words[at] >> 1) & Calls.LowBits;
            words[at] = isFlipped ? high + (high & low) : (2 * (Calls.LowBits ^ low)) - (high & ~low);
            for (var missing = low & ~high; missing != 0; missing &= missing - 1)
            {
                _gaps.Add(
                    new(Variants, (at * Side) + (BitOperations.TrailingZeroCount(missing) / 2), isFlipped ? 2 - fill : fill));
            }
        }

        Variants++;
    }

    /// <summary><c>sums += GᵀA</c>, where A has a row of so many columns for each sample.</summary>
    [MethodImpl(Hot.Loop)]
    public void MultiplyTransposed<T>(ReadOnlySpan<T> a, Span<T> sums, int columns)
        where T : unmanaged, INumber<T>
    {
        PatternKernel.Multiply(ByVariant(), Variants, firstRow: 0, a, sums, columns, Simd.Widest);
        PatternKernel.AddEntries(CollectionsMarshal.AsSpan(_gaps), firstRow: 0, a, sums, columns);
    }

    /// <summary>
    /// <c>sums += G·A</c> for the samples from <paramref name="first"/> on, where A has a row for each variant.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void Multiply<T>(ReadOnlySpan<T> a, Span<T> sums, int columns, int first = 0)
        where T : unmanaged, INumber<T>
    {
        PatternKernel.Multiply(BySample(), samples, first, a, sums, columns, Simd.Widest);
        PatternKernel.AddEntries(GapsOf(first, samples), first, a, sums, columns);
    }

    /// <summary>Adds <c>G·diag(weights)·Gᵀ</c> to a triangle. The block's own sums are of type T.</summary>
    [MethodImpl(Hot.Loop)]
    public void AddGram<T>(ReadOnlySpan<double> weights, PanelTriangle gram)
        where T : unmanaged, INumber<T>
    {
        var width = 2 * PatternKernel.RowBytes / Unsafe.SizeOf<T>();
        var rented = ArrayPool<T>.Shared.Rent((PaddedVariants + samples + 1) * width);
        var panel = rented.AsSpan(Packing.AlignedStart(rented), PaddedVariants * width);
        BySample();
        panel.Clear();
        for (var first = 0; first < samples; first += width)
        {
            for (var variant = 0; variant < Variants; variant++)
            {
                var counts = MemoryMarshal.AsBytes(Counts.AsSpan(variant * _stride, _stride)).Slice(first / Calls.InByte);
                Weigh(counts, weights[variant], panel.Slice(variant * width, width));
            }

            foreach (var (sample, variant, fill) in GapsOf(first, Math.Min(samples, first + width)))
            {
                panel[(variant * width) + sample - first] = T.CreateTruncating(weights[variant] * fill);
            }

            if (typeof(T) == typeof(double))
            {
                Multiply<T>(panel, MemoryMarshal.Cast<double, T>(gram.Panel(first)), width, first);
                continue;
            }

            var sums = rented.AsSpan(Packing.AlignedStart(rented) + panel.Length, (samples - first) * width);
            sums.Clear();
            Multiply<T>(panel, sums, width, first);
            gram.AddTwoPanels(first, MemoryMarshal.Cast<T, float>(sums));
        }

        ArrayPool<T>.Shared.Return(rented);
    }

    public void Dispose()
    {
        foreach (var words in new[] { _counts, _byVariant, _bySample }.OfType<ulong[]>())
        {
            ArrayPool<ulong>.Shared.Return(words);
        }
    }

    private static int RoundUp(int count, int multiple) => (count + multiple - 1) / multiple * multiple;

    [MethodImpl(Hot.Inline)]
    private static void Weigh<T>(ReadOnlySpan<byte> counts, double weight, Span<T> result)
        where T : unmanaged
    {
        var fours = MemoryMarshal.Cast<T, Vector256<T>>(result);
        for (var at = 0; at < fours.Length; at++)
        {
            fours[at] = typeof(T) == typeof(double)
                ? (CountsOfByte[counts[at]] * weight).As<double, T>()
                : Vector256.Narrow(CountsOfByte[counts[2 * at]] * weight, CountsOfByte[counts[(2 * at) + 1]] * weight)
                    .As<float, T>();
        }
    }

    /// <summary>Transposes 32 by 32 calls in each lane, by exchanging ever smaller squares.</summary>
    [MethodImpl(Hot.Loop)]
    private static void Transpose(Span<Vector<ulong>> square)
    {
        var mask = 0x00000000FFFFFFFFUL;
        for (var half = Side / 2; half > 0; mask ^= mask << half, half /= 2)
        {
            for (var k = 0; k < Side; k = (k + half + 1) & ~half)
            {
                var exchanged = ((square[k] >>> (2 * half)) ^ square[k + half]) & new Vector<ulong>(mask);
                square[k] ^= exchanged << (2 * half);
                square[k + half] ^= exchanged;
            }
        }
    }

    private ulong[] Rent() => ArrayPool<ulong>.Shared.Rent(RoundUp(mostVariants, Side) * _stride);

    [MethodImpl(Hot.Loop)]
    private Span<ulong> ByVariant()
    {
        const int AtOnce = Packing.CacheLine / sizeof(ulong);
        var (counts, variants, stride, length) = (Counts, Variants, _stride, Calls.WordsFor(samples));
        var words = (_byVariant ??= Rent()).AsSpan(0, length * variants);
        if (!_hasByVariant)
        {
            for (var first = 0; first < variants; first += AtOnce)
            {
                for (var word = 0; word < length; word++)
                {
                    var from = (first * stride) + word;
                    foreach (ref var to in words.Slice((word * variants) + first, Math.Min(AtOnce, variants - first)))
                    {
                        to = counts[from];
                        from += stride;
                    }
                }
            }

            PatternKernel.Encode(words);
            _hasByVariant = true;
        }

        return words;
    }

    [MethodImpl(Hot.Loop)]
    private Span<ulong> BySample()
    {
        var words = (_bySample ??= Rent()).AsSpan(0, PaddedVariants / Side * samples);
        if (_hasBySample)
        {
            return words;
        }

        var lanes = Vector<ulong>.Count;
        var counts = MemoryMarshal.Cast<ulong, Vector<ulong>>(Counts.AsSpan());
        Span<Vector<ulong>> square = stackalloc Vector<ulong>[Side];
        var transposed = MemoryMarshal.Cast<Vector<ulong>, ulong>(square);
        var vectors = _stride / lanes;
        for (var first = 0; first < Variants; first += Side)
        {
            var sweep = words.Slice(first / Side * samples, samples);
            for (var vector = 0; vector < vectors; vector++)
            {
                for (var k = 0; k < Side; k++)
                {
                    square[k] = first + k < Variants ? counts[((first + k) * vectors) + vector] : default;
                }

                Transpose(square);
                for (int lane = 0, sample = vector * lanes * Side; lane < lanes && sample < samples; lane++, sample += Side)
                {
                    var from = lane;
                    foreach (ref var to in sweep.Slice(sample, Math.Min(Side, samples - sample)))
                    {
                        to = transposed[from];
                        from += lanes;
                    }
                }
            }

            PatternKernel.Encode(sweep);
        }

        SortGaps();
        _hasBySample = true;
        return words;
    }

    private Span<OtherEntry> GapsOf(int firstSample, int endSample) =>
        CollectionsMarshal.AsSpan(_gapsBySample)[_firstGaps[firstSample].._firstGaps[endSample]];

    /// <summary>A counting sort.</summary>
    [MethodImpl(Hot.Loop)]
    private void SortGaps()
    {
        var gaps = CollectionsMarshal.AsSpan(_gaps);
        var ends = _firstGaps;
        Array.Clear(ends);
        foreach (var gap in gaps)
        {
            ends[gap.Column]++;
        }

        for (var sample = 1; sample < ends.Length; sample++)
        {
            ends[sample] += ends[sample - 1];
        }

        CollectionsMarshal.SetCount(_gapsBySample, gaps.Length);
        var sorted = CollectionsMarshal.AsSpan(_gapsBySample);
        foreach (var gap in gaps)
        {
            sorted[--ends[gap.Column]] = new(gap.Column, gap.Row, gap.Value);
        }
    }
}
