using Fasim.Core.Streaming;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Text;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Reads PLINK's binary genotypes: the calls in a .bed file, its variants in a .bim and its samples in a .fam.</summary>
internal static class PlinkFileset
{
    /// <summary>The magic number, and a byte for the order of the calls.</summary>
    private const int HeaderLength = 3;
    private const byte VariantMajor = 1;
    private const int BufferBytes = 1 << 20;

    // A line of a .bim file: chromosome, id, position in centimorgans, position in base pairs, allele 1 and allele 2.
    // The centimorgans may be left out, and a .bim or .fam file may have further fields.
    private const int FieldsPerLine = 6;
    private const int ChromosomeField = 0;
    private const int IdField = 1;
    private const int PositionField = 3;
    private const int CountedAlleleField = 4;
    private const int OtherAlleleField = 5;

    public static GenotypeFormat Format { get; } =
        new("PLINK", Begins, Read) { Fileset = [".bed", ".bim", ".fam"], Joins = true };

    private static bool Begins(byte[] head) => head is [0x6C, 0x1B, ..];

    private static Table Read(IReadOnlyList<TablePart> parts, ReadContext context)
    {
        var variants = new List<Variant>();
        var maker = new VariantMaker();
        var beds = new List<Bed>();
        PlinkSamples? samples = null;
        foreach (var files in parts.Chunk(Format.Fileset.Length))
        {
            var (bed, bim, fam) = (files[0], files[1], files[2]);
            var (bedContext, bimContext, famContext) = (Of(bed), Of(bim), Of(fam));
            CheckHeader(bed, bedContext);
            var own = new PlinkSamples(famContext);
            ReadLines(fam, famContext, FieldsPerLine, own.Add);
            own.NoteRepeats();
            GenotypeTable.RequireSameSamples((samples ??= own).Individuals, own.Individuals, parts[2].Name, famContext);

            var first = variants.Count;
            ReadLines(bim, bimContext, FieldsPerLine - 1, cursor =>
            {
                context.CheckStoredSize(own.Count, variants.Count + 1);
                variants.Add(VariantOf(cursor, maker, bimContext));
            });
            var file = new ColumnFile(context.Store.Of(bed), HeaderLength, own.Count, ColumnForm.Calls);
            var expected = HeaderLength + ((long)file.ColumnBytes * (variants.Count - first));
            if (bed.Length != expected)
            {
                throw bedContext.Error(
                    $"it has {Wording.Count(bed.Length, "byte")}, but {Wording.Count(own.Count, "sample")} in {fam.Name} and "
                    + $"{Wording.Count(variants.Count - first, "variant")} in {bim.Name} need {expected:N0}. "
                    + "Copy all three files again, from one run of PLINK.");
            }

            beds.Add(new(file, first, variants.Count, fam.Name, bedContext));
        }

        var everyone = RowChoice.All(samples!.Count);
        var counter = new Counter();
        return new GenotypeTable(variants, context, new(context, samples)).Build(
            samples,
            calls: j => new("", []) { Stored = new(BedOf(j).File, j - BedOf(j).First, everyone) },
            count: (j, rows) => counter.Count(BedOf(j), j, rows));

        ReadContext Of(TablePart part) => context with { Name = part.Name };

        Bed BedOf(int variant) => beds.Find(bed => variant < bed.End)!;
    }

    private static void CheckHeader(TablePart bed, ReadContext context)
    {
        var head = FileBytes.Head(bed);
        if (head.Length < HeaderLength || !Begins(head) || head[HeaderLength - 1] > VariantMajor)
        {
            throw context.Error("it does not begin as a PLINK .bed file does. Write it again with plink --make-bed.");
        }

        if (head[HeaderLength - 1] != VariantMajor)
        {
            throw context.Error("it is in PLINK's old sample-major order. Convert it with plink1.9 --make-bed.");
        }
    }

    private static void ReadLines(TablePart part, ReadContext context, int fewestFields, Action<RowCursor> add)
    {
        var count = FileBytes.ReadText(part, context, open =>
        {
            var (lines, width) = (0, 0);
            using var cursor = new DelimitedCursor(open(), ' ', context);
            while (cursor.MoveNext())
            {
                width = width == 0 && cursor.Extent() >= fewestFields ? cursor.Extent() : width;
                if (cursor.Extent() == width && width > 0)
                {
                    context.CheckStoredSize(++lines, 1);
                    add(cursor);
                }
                else if (cursor.Extent() > 0)
                {
                    var fields = $"it has {Wording.Count(cursor.Extent(), "field")}, not {(width > 0 ? width : FieldsPerLine)}";
                    throw context.ErrorAt($"line {cursor.Line}", $"{fields}. Write the files again with plink --make-bed.");
                }
            }

            return lines;
        });
        if (count == 0)
        {
            throw context.Error("the file is empty. Write the files again with plink --make-bed.");
        }
    }

    private static Variant VariantOf(RowCursor cursor, VariantMaker maker, ReadContext context)
    {
        var absent = cursor.Extent() < FieldsPerLine ? 1 : 0;
        var (chromosome, id, position) = (ChromosomeField, IdField, PositionField - absent);
        var (counted, other) = (CountedAlleleField - absent, OtherAlleleField - absent);
        var variant = maker.Make(
            cursor[chromosome], cursor[position], cursor[id].ToString(), cursor[counted], cursor[other], cursor.Line, context);
        return cursor[position].StartsWith('-') ? variant with { IsSkipped = true } : variant;
    }

    /// <summary>One .bed file, with the range of the table's variants that it holds.</summary>
    private sealed record Bed(ColumnFile File, int First, int End, string Fam, ReadContext Context)
    {
        /// <summary>The bits after the last call of a variant.</summary>
        public int? Padding { get; set; }
    }

    /// <summary>Counts calls. It reads ahead, as variants mostly come in the order of their files.</summary>
    private sealed class Counter
    {
        private byte[] _bytes = [];
        private ulong[] _words = [];
        private int _first, _end;

        public CallCount Count(Bed bed, int variant, RowChoice rows)
        {
            var size = bed.File.ColumnBytes;
            if (variant < _first || variant >= _end)
            {
                var ahead = variant >= _end && (variant - _end) * (long)size < BufferBytes ? Math.Max(1, BufferBytes / size) : 1;
                (_first, _end) = (variant, Math.Min(bed.End, variant + ahead));
                _bytes = _bytes.Length > 0 ? _bytes : new byte[Math.Max(size, BufferBytes)];
                _words = _words.Length > 0 ? _words : new ulong[Calls.WordsFor(rows.Stored)];
                bed.File.Read(variant - bed.First, _bytes.AsSpan(0, (_end - _first) * size));
            }

            var bytes = _bytes.AsSpan((variant - _first) * size, size);
            CheckPadding(bed, bytes[^1], rows.Stored);
            var words = _words.AsSpan(0, Calls.WordsFor(rows.Count));
            Calls.Pack(bytes, rows, words);
            var (missing, one, two) = Calls.Count(words, rows.Count);
            return new(rows.Count - missing, one + (2 * two));
        }

        /// <summary>A .fam file that has lost a line can still fit the size, but leaves calls where PLINK writes zeros.</summary>
        /// <remarks>Some programs pad with another code, but then with the same one throughout.</remarks>
        private static void CheckPadding(Bed bed, byte last, int samples)
        {
            var padding = samples % Calls.InByte == 0 ? 0 : last >> (2 * (samples % Calls.InByte));
            if (padding != (bed.Padding ??= padding))
            {
                throw bed.Context.Error(
                    $"it has calls for more than the {Wording.Count(samples, "sample")} in {bed.Fam}. "
                    + "Restore that file; to drop samples, use plink --remove.");
            }
        }
    }
}
