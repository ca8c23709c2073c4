using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Syntax;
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
    private const int FieldsPerLine = 6;
    private const int ChromosomeField = 0;
    private const int IdField = 1;
    private const int PositionField = 3;
    private const int CountedAlleleField = 4;

    public static GenotypeFormat Format { get; } = new("PLINK", Begins, Read) { Fileset = [".bed", ".bim", ".fam"] };

    private static bool Begins(byte[] head) => head is [0x6C, 0x1B, ..];

    private static Table Read(IReadOnlyList<TablePart> parts, ReadContext context)
    {
        var (bed, bim, fam) = (parts[0], parts[1], parts[2]);
        CheckHeader(bed, context);

        var famContext = context with { Name = fam.Name };
        var samples = new PlinkSamples(famContext);
        ReadLines(fam, famContext, samples.Add);
        var variants = new List<Variant>();
        var bimContext = context with { Name = bim.Name };
        ReadLines(bim, bimContext, cursor => variants.Add(VariantOf(cursor, bimContext)));

        var blockLength = PackedGenotypes.BytesFor(samples.Count);
        var expected = HeaderLength + ((long)blockLength * variants.Count);
        if (bed.Length != expected)
        {
            throw context.Error(
                $"it has {Wording.Count(bed.Length, "byte")}, but {Wording.Count(samples.Count, "sample")} in {fam.Name} and "
                + $"{Wording.Count(variants.Count, "variant")} in {bim.Name} need {expected:N0}. "
                + "Copy all three files again, from one run of PLINK.");
        }

        var table = new GenotypeTable(variants, context);
        context.CheckSize(samples.Count, table.Chosen.Length);
        var blocks = ReadBlocks(bed, table.Chosen, blockLength, context);
        CheckPadding(blocks.Values, samples.Count, fam, context);
        int[] everyone = [.. Enumerable.Range(0, samples.Count)];
        return table.Build(samples, j => new TableColumn("", []) { Packed = new PackedGenotypes(blocks[j], everyone) });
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

    private static void ReadLines(TablePart part, ReadContext context, Action<RowCursor> add)
    {
        var count = FileBytes.ReadText(part, context, open =>
        {
            var lines = 0;
            using var cursor = new DelimitedCursor(open(), ' ', context);
            while (cursor.MoveNext())
            {
                if (cursor.Extent() == FieldsPerLine)
                {
                    context.CheckSize(++lines, 1);
                    add(cursor);
                }
                else if (cursor.Extent() > 0)
                {
                    var fields = $"it has {Wording.Count(cursor.Extent(), "field")}, not {FieldsPerLine}";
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

    private static Variant VariantOf(RowCursor cursor, ReadContext context)
    {
        var positionText = cursor[PositionField].ToString();
        var position = NumberSyntax.PlainOrNaN(positionText);
        if (!double.IsInteger(position))
        {
            throw context.ErrorAt($"line {cursor.Line}", $"{Quoting.Quote(positionText)} is not a position. Correct the field.");
        }

        var locus = Locus.Of(cursor[ChromosomeField].ToString(), position);
        return new Variant(cursor[IdField].ToString(), cursor[CountedAlleleField].ToString(), locus);
    }

    private static Dictionary<int, byte[]> ReadBlocks(TablePart bed, int[] variants, int blockLength, ReadContext context)
    {
        var blocks = new Dictionary<int, byte[]>(variants.Length);
        using var stream = new BufferedStream(bed.Open(), BufferBytes);
        foreach (var variant in variants.Order())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            blocks[variant] = new byte[blockLength];
            stream.Position = HeaderLength + ((long)blockLength * variant);
            stream.ReadExactly(blocks[variant]);
        }

        return blocks;
    }

    /// <summary>A .fam file that has lost a line can still fit the size, but leaves calls where PLINK writes zeros.</summary>
    private static void CheckPadding(IEnumerable<byte[]> blocks, int sampleCount, TablePart fam, ReadContext context)
    {
        // Some programs pad with another code, but then with the same one throughout.
        if (blocks.Select(block => PackedGenotypes.Padding(block, sampleCount)).Distinct().Skip(1).Any())
        {
            throw context.Error(
                $"it has calls for more than the {Wording.Count(sampleCount, "sample")} in {fam.Name}. "
                + "Restore that file; to drop samples, use plink --remove.");
        }
    }
}
