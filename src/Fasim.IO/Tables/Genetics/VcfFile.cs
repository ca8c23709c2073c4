using System.Text;
using Fasim.Core.Streaming;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Reads VCF files line by line. Each ALT allele becomes a column of its dosages, or else of its calls.</summary>
internal sealed class VcfFile
{
    // A record begins with CHROM, POS, ID, REF, ALT, QUAL, FILTER, INFO and FORMAT.
    private const int FixedFields = 9;
    private const int ChromosomeField = 0, PositionField = 1, IdField = 2, RefField = 3, AltField = 4, FormatField = 8;

    private readonly ReadContext _context;
    private readonly PlinkSamples _samples;
    private readonly VariantFilter _filter;
    private readonly VariantMaker _maker = new();
    private readonly List<Variant> _variants = [];
    private readonly List<StoredColumn> _columns = [];
    private string[] _names = [];
    private ColumnSpill? _spill;
    private RowChoice? _everyone;
    private double[] _values = [];
    private int _withDosages;

    private VcfFile(ReadContext context)
    {
        _context = context;
        _samples = new(context) { HasOnlyNames = true };
        _filter = new(context, _samples);
    }

    public static GenotypeFormat Format { get; } = new("VCF", Begins, (parts, context) => new VcfFile(context).Read(parts))
    {
        ListedAs = "VCF",
        Joins = true,
    };

    private static bool Begins(byte[] head) => head.AsSpan().TrimStart(Encoding.UTF8.Preamble).StartsWith("##fileformat=VCF"u8);

    private Table Read(IReadOnlyList<TablePart> parts)
    {
        foreach (var part in parts)
        {
            var context = parts.Count == 1 ? _context : _context with { Name = part.Name };
            FileBytes.Guarded(context, () => ReadFile(part, parts[0].Name, context));
        }

        _spill?.Flush();
        _filter.Report(_variants.Count);
        if (_withDosages > 0)
        {
            var count = Wording.Count(_withDosages, "variant");
            _context.Notices.Add(
                "dosages", $"Read the dosages (DS) of {count}, and their calls (GT) only where a dosage is missing.");
        }

        return new GenotypeTable(_variants, _context, filter: null).Build(_samples, j => new("", []) { Stored = _columns[j] });
    }

    private bool ReadFile(TablePart part, string firstFile, ReadContext context)
    {
        using var lines = new ByteLines(part.Open(), context);
        var hasHeader = false;
        while (lines.MoveNext())
        {
            var line = lines.Current;
            if (line.StartsWith("#CHROM"u8) && !hasHeader)
            {
                ReadHeader(Encoding.UTF8.GetString(line).Split('\t'), firstFile, lines.Number, context);
                hasHeader = true;
            }
            else if (hasHeader && !line.IsEmpty)
            {
                ReadRecord(line, lines.Number, context);
            }
            else if (!line.IsEmpty && !line.StartsWith("##"u8) && lines.Number > 1)
            {
                break;
            }
        }

        return hasHeader ? true : throw context.Error("it has no #CHROM line before its variants. Write or download it again.");
    }

    private void ReadHeader(string[] fields, string firstFile, int line, ReadContext context)
    {
        if (fields.Length <= FixedFields)
        {
            throw context.Error("its #CHROM line names no samples, or has no tabs. Give a VCF file with genotypes.");
        }

        if (_spill is not null)
        {
            GenotypeTable.RequireSameSamples(_names, fields[FixedFields..], firstFile, context);
            return;
        }

        _names = fields[FixedFields..];
        Array.ForEach(_names, name => _samples.Add([name, name, "0", "0", "0", ""], line));
        (_spill, _everyone, _values) =
            (new(context.Store, _names.Length), RowChoice.All(_names.Length), new double[_names.Length]);
    }

    private void ReadRecord(ReadOnlySpan<byte> line, int number, ReadContext context)
    {
        var place = $"line {number}";
        if (line.Count((byte)'\t') + 1 is var count && count != FixedFields + _names.Length)
        {
            var widths = $"it has {Wording.Count(count, "field")}, but the header has {FixedFields + _names.Length:N0}";
            throw context.ErrorAt(place, $"{widths}. Write or download the file again.");
        }

        var fields = new string[FixedFields];
        for (var at = 0; at < FixedFields; at++)
        {
            var end = line.IndexOf((byte)'\t');
            fields[at] = at is <= AltField or FormatField ? Encoding.UTF8.GetString(line[..end]) : "";
            line = line[(end + 1)..];
        }

        var keys = fields[FormatField].Split(':');
        var alleles = fields[AltField].Split(',');
        var cells = new VcfCells(Array.IndexOf(keys, "GT"), Array.IndexOf(keys, "DS"), alleles.Length);
        if (cells is { CallKey: < 0, DosageKey: < 0 })
        {
            var advice = "Convert the file with plink2 --vcf FILE dosage=GP --export vcf vcf-dosage=DS.";
            throw context.ErrorAt(place, $"its FORMAT, {Quoting.Quote(fields[FormatField])}, has neither GT nor DS. {advice}");
        }

        for (var allele = 1; allele <= alleles.Length; allele++)
        {
            var (chromosome, position, id) = (fields[ChromosomeField], fields[PositionField], fields[IdField]);
            var variant = _maker.Make(chromosome, position, id, alleles[allele - 1], fields[RefField], number, context);
            if (!_filter.Admits(variant))
            {
                continue;
            }

            if (cells.Read(line, allele, _values) is var (sample, cell))
            {
                throw context.ErrorAt(
                    $"{place}, sample {Quoting.Quote(_names[sample])}",
                    $"{Quoting.Quote(cell)} is no call of one or two of its alleles, or no dosage from 0 to 2. Correct it.");
            }

            var all = VariantFilter.Count(_values, _everyone!);
            if (_filter.Admits(variant, all, rows => VariantFilter.Count(_values, rows)))
            {
                context.CheckStoredSize(_names.Length, _variants.Count + 1);
                _variants.Add(variant with { HasCalls = all.Called > 0 });
                _columns.Add(_spill!.Add(_values));
                _withDosages += cells.DosageKey >= 0 ? 1 : 0;
            }
        }
    }
}
