using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Streaming;

/// <summary>Genotypes as a .bed file holds them: two bits for each sample, the first in a byte's lowest bits.</summary>
/// <remarks>They count an allele: 00 is two copies, 01 missing, 10 one copy and 11 none.</remarks>
internal static class Calls
{
    public const int InByte = 4, InWord = PatternKernel.WordEntries;

    /// <summary>The lower bit of each call in a word.</summary>
    public const ulong LowBits = 0x5555555555555555;

    private const int WordBits = 64;

    // The four values of each byte.
    private static readonly Vector256<double>[] OfByte =
        [.. Enumerable.Range(0, 256).Select(b => Vector256.Create(Value(b), Value(b >> 2), Value(b >> 4), Value(b >> 6)))];

    public static int BytesFor(int samples) => (samples + InByte - 1) / InByte;

    public static int WordsFor(int samples) => (samples + InWord - 1) / InWord;

    [MethodImpl(Hot.Loop)]
    public static void Encode(ReadOnlySpan<double> values, Span<byte> bytes)
    {
        ReadOnlySpan<byte> codes = [0b11, 0b10, 0b00];
        bytes.Clear();
        for (var i = 0; i < values.Length; i++)
        {
            bytes[i / InByte] |= (byte)((double.IsNaN(values[i]) ? 0b01 : codes[(int)values[i]]) << (2 * (i % InByte)));
        }
    }

    /// <summary>Packs the calls of the chosen rows into words. The bits after the last are 0.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Pack(ReadOnlySpan<byte> bytes, RowChoice rows, Span<ulong> words)
    {
        words.Clear();
        if (rows.AreAll)
        {
            bytes.CopyTo(MemoryMarshal.AsBytes(words));
            words[^1] &= ulong.MaxValue >> (-2 * rows.Count);
        }
        else if (rows.Ascend && Bmi2.X64.IsSupported)
        {
            Extract(bytes, rows.Masks, words);
        }
        else
        {
            var chosen = rows.Rows;
            for (var i = 0; i < chosen.Length; i++)
            {
                words[i / InWord] |= (ulong)((bytes[chosen[i] / InByte] >> (2 * (chosen[i] % InByte))) & 0b11) << (2 * i);
            }
        }
    }

    /// <summary>How many of the rows have no call, one copy and two copies.</summary>
    [MethodImpl(Hot.Loop)]
    public static (int Missing, int One, int Two) Count(ReadOnlySpan<ulong> words, int rows)
    {
        int low = 0, high = 0, both = 0;
        foreach (var word in words)
        {
            low += BitOperations.PopCount(word & LowBits);
            high += BitOperations.PopCount(word & ~LowBits);
            both += BitOperations.PopCount(word & (word >> 1) & LowBits);
        }

        return (low - both, high - both, rows - low - high + both);
    }

    /// <inheritdoc cref="ColumnFile.Decode"/>
    [MethodImpl(Hot.Loop)]
    public static void Decode(
        ReadOnlySpan<byte> bytes, RowChoice rows, double fill, double shift, double scale, Span<double> result)
    {
        var packed = rows.AreAll ? null : ArrayPool<ulong>.Shared.Rent(WordsFor(rows.Count));
        if (packed is not null)
        {
            Pack(bytes, rows, packed.AsSpan(0, WordsFor(rows.Count)));
            bytes = MemoryMarshal.AsBytes(packed.AsSpan());
        }

        var ofByte = OfByte;
        var fours = MemoryMarshal.Cast<double, Vector256<double>>(result);
        Vector256<double> fills = Vector256.Create(fill), shifts = Vector256.Create(shift), scales = Vector256.Create(scale);
        for (var at = 0; at < fours.Length; at++)
        {
            var x = ofByte[bytes[at]];
            fours[at] = (Vector256.ConditionalSelect(Vector256.IsNaN(x), fills, x) - shifts) * scales;
        }

        for (var i = fours.Length * InByte; i < result.Length; i++)
        {
            var x = Value(bytes[i / InByte] >> (2 * (i % InByte)));
            result[i] = ((double.IsNaN(x) ? fill : x) - shift) * scale;
        }

        if (packed is not null)
        {
            ArrayPool<ulong>.Shared.Return(packed);
        }
    }

    private static double Value(int bits) => (bits & 0b11) switch { 0b00 => 2, 0b01 => double.NaN, 0b10 => 1, _ => 0 };

    [MethodImpl(Hot.Loop)]
    private static void Extract(ReadOnlySpan<byte> bytes, ulong[] masks, Span<ulong> words)
    {
        var whole = MemoryMarshal.Cast<byte, ulong>(bytes);
        ulong last = 0, pending = 0;
        bytes[(whole.Length * sizeof(ulong))..].CopyTo(MemoryMarshal.AsBytes(new Span<ulong>(ref last)));
        int held = 0, written = 0;
        for (var at = 0; at < masks.Length; at++)
        {
            var bits = Bmi2.X64.ParallelBitExtract(at < whole.Length ? whole[at] : last, masks[at]);
            var count = BitOperations.PopCount(masks[at]);
            pending |= bits << held;
            if (held + count >= WordBits)
            {
                words[written++] = pending;
                pending = held == 0 ? 0 : bits >> (WordBits - held);
            }

            held = (held + count) % WordBits;
        }

        if (held > 0)
        {
            words[written] = pending;
        }
    }
}
