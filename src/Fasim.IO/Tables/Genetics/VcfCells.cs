using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using Fasim.Core.LinearAlgebra;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Reads the samples' fields of one VCF record. As in PLINK, a haploid call counts twice.</summary>
/// <param name="CallKey">The place of GT in the record's FORMAT, or −1.</param>
/// <param name="DosageKey">That of DS.</param>
/// <param name="Alternatives">The number of ALT alleles.</param>
internal readonly record struct VcfCells(int CallKey, int DosageKey, int Alternatives)
{
    // Imputation programs round, so a dosage may pass 2 by this much.
    private const double DosageRounding = 0.01;

    /// <summary>
    /// Writes each sample's count of one ALT allele, from 1. It gives the first field that is not valid, if any.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public (int Sample, string Text)? Read(ReadOnlySpan<byte> fields, int allele, Span<double> values)
    {
        var hasOnlyCalls = CallKey == 0 && DosageKey < 0;
        for (var sample = 0; sample < values.Length; sample++)
        {
            // Nearly every field of calls is like 0|1.
            if (hasOnlyCalls && fields is [var first, (byte)'/' or (byte)'|', var second, (byte)'\t', ..]
                && (uint)(first - '0') <= Math.Min(Alternatives, 9) && (uint)(second - '0') <= Math.Min(Alternatives, 9))
            {
                values[sample] = (first - '0' == allele ? 1 : 0) + (second - '0' == allele ? 1 : 0);
                fields = fields[4..];
                continue;
            }

            var field = Next(ref fields, '\t');
            if (!TryRead(field, allele, out values[sample]))
            {
                return (sample, Encoding.UTF8.GetString(field));
            }
        }

        return null;
    }

    [MethodImpl(Hot.Inline)]
    private static ReadOnlySpan<byte> Next(scoped ref ReadOnlySpan<byte> text, char separator)
    {
        var end = text.IndexOf((byte)separator);
        var item = end < 0 ? text : text[..end];
        text = end < 0 ? [] : text[(end + 1)..];
        return item;
    }

    /// <summary>Empty if the list is shorter, as trailing keys may be left out.</summary>
    private static ReadOnlySpan<byte> Item(ReadOnlySpan<byte> list, char separator, int index)
    {
        ReadOnlySpan<byte> item = [];
        for (var at = 0; at <= index; at++)
        {
            item = Next(ref list, separator);
        }

        return item;
    }

    [MethodImpl(Hot.Loop)]
    private bool TryRead(ReadOnlySpan<byte> field, int allele, out double value)
    {
        var call = Item(field, ':', CallKey).TrimStart("/|"u8);
        var mark = call.IndexOfAny("/|"u8);
        if (Item(Item(field, ':', DosageKey), ',', allele - 1) is not ([] or [(byte)'.']) and var dosage)
        {
            var isNumber = Utf8Parser.TryParse(dosage, out value, out var used) && used == dosage.Length;
            value *= mark < 0 && call is not ([] or [(byte)'.']) && value <= 1 ? 2 : 1;
            return isNumber && value is >= 0 and <= 2 + DosageRounding;
        }

        value = Copies(mark < 0 ? call : call[..mark], allele) + Copies(call[(mark + 1)..], allele);
        return !double.IsInfinity(value) && !field.IsEmpty && (mark < 0 || !call[(mark + 1)..].ContainsAny("/|"u8));
    }

    /// <summary>NaN for a missing allele, and infinity for a text that is none.</summary>
    private double Copies(ReadOnlySpan<byte> text, int allele) =>
        text is [] or [(byte)'.'] ? double.NaN
        : Utf8Parser.TryParse(text, out uint index, out var used) && used == text.Length && index <= Alternatives
            ? (index == allele ? 1 : 0)
        : double.PositiveInfinity;
}
