using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Excel;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Frames;
using Fasim.IO.Tables.Genetics;
using Fasim.IO.Tables.Parquet;
using Fasim.IO.Tables.Text;

namespace Fasim.IO.Tables.Reading;

/// <summary>The formats that are read. Nothing else lists them. A file is known by its content, whatever its extension.</summary>
internal static class FileFormats
{
    private const string Pgen =
        "a PLINK 2 .pgen file. Convert it with \"plink2 --pfile PREFIX --make-bed --out OUT\"" + ForDosages;

    private const string Bgen =
        "a BGEN file. Convert it with \"plink2 --bgen FILE ref-first --sample FILE.sample --make-bed --out OUT\"" + ForDosages;

    private const string ForDosages = ". To keep dosages, put \"--export vcf bgz vcf-dosage=DS\" for --make-bed";

    private const string Stata = "a Stata file. Save it with \"export delimited\", or convert it with pandas.read_stata";
    private const string Sas = "a SAS file. Save it with PROC EXPORT, or convert it with pandas.read_sas";
    private const string Spss = "an SPSS file. Save it as CSV, or convert it with haven::read_sav in R";
    private const string RData = "an R data file. Save it with write.csv";

    // Until Stata 13 a file began with the number of its format, from 102 to 115.
    private const int FirstStataRelease = 102, StataReleases = 14;

    // A BGEN file has its mark after four numbers.
    private const int BgenMarkOffset = 16;

    /// <summary>Whatever no other format recognises.</summary>
    private static readonly FileFormat DelimitedText =
        new("a text file") { ListedAs = "CSV", Extensions = [".csv", ".tsv", ".gz"] };

    private static readonly FileFormat[] All =
    [
        DelimitedText,
        ParquetTable.Format,
        Workbook.Format,
        FrameFile.Format,
        SeriesMatrix.Format,
        GctFile.Format,
        FeatureCounts.Format,
        PlinkFileset.Format,
        PlinkRaw.Format,
        VcfFile.Format,
    ];

    private static readonly (byte[] Magic, string What)[] Unsupported =
    [
        ([0xFD, .. "7zXZ"u8], "an xz archive. Unpack it first; of the archives, only gzip is read"),
        ([.. "BZh91AY"u8], "a bzip2 archive. Unpack it first; of the archives, only gzip is read"),
        ([0x28, 0xB5, 0x2F, 0xFD], "a Zstandard archive. Unpack it first; of the archives, only gzip is read"),
        ([.. "7z"u8, 0xBC, 0xAF], "a 7-Zip archive. Unpack it first; of the archives, only gzip is read"),
        ([.. "<stata_dta>"u8], Stata),
        .. from release in Enumerable.Range(FirstStataRelease, StataReleases)
           from byteOrder in Enumerable.Range(1, 2)
           select (new byte[] { (byte)release, (byte)byteOrder, 1, 0 }, Stata),
        ([.. new byte[12], 0xC2, 0xEA, 0x81, 0x60], Sas),
        ([.. "HEADER RECORD*******LIB"u8], Sas),
        ([.. "$FL2@(#)"u8], Spss),
        ([.. "$FL3@(#)"u8], Spss),
        ([.. "RDX2\n"u8], RData),
        ([.. "RDX3\n"u8], RData),
        ([.. "X\n\0\0"u8], RData),
        ([0x89, .. "HDF"u8], "an HDF5 file, such as .h5ad or .loom. Read its table in Python or R, and save that as Parquet"),
        ([.. "ARROW1"u8], "an Arrow or Feather file. Save it as Parquet"),
        ([0x6C, 0x1B, 0x10], Pgen),
        ([0x6C, 0x1B, 0x11], Pgen),
        ([0x6C, 0x1B, 0x02], Pgen),
        ([0x6C, 0x1B, 0x03], Pgen),
        ([.. "BCF\x02"u8], "a BCF file. Convert it with \"bcftools view FILE -Oz -o OUT.vcf.gz\""),
        ([0x6C, 0x1B], "a PLINK .bed file by itself. Name it by its path, unpacked and beside its .bim and .fam files"),
        ([.. "%PDF-"u8], "a PDF document, not a table. Save the table as CSV"),
        ([.. "<!DOCTYPE"u8], "a web page, not a table. Download the data again"),
        ([.. "<html"u8], "a web page, not a table. Download the data again"),
        ([.. "<?xml"u8], "an XML document. Save it as CSV or .xlsx"),
        ([.. "version https:"u8], "a Git LFS pointer, not the data. Run \"git lfs pull\""),
    ];

    /// <summary>"CSV, Parquet or Excel", for help and messages.</summary>
    public static string Names => Wording.Joined([.. All.Select(format => format.ListedAs).OfType<string>()], "or");

    public static IEnumerable<GenotypeFormat> Filesets => All.OfType<GenotypeFormat>().Where(format => format.Fileset is not []);

    private static IEnumerable<BinaryFormat> Binary => All.OfType<BinaryFormat>();

    public static bool IsTableName(string name) =>
        All.Any(format => format.Extensions.Contains(Path.GetExtension(name), StringComparer.OrdinalIgnoreCase));

    /// <summary>Whether a folder of this name holds the parts of one table.</summary>
    public static bool IsFolderName(string name) => Binary.Any(format => format.HasParts && format.HasUsualExtension(name));

    public static GenotypeFormat? FilesetOf(TableSource source) => Filesets.FirstOrDefault(format => source.Parts is not []
        && source.Parts.Select(part => Path.GetExtension(part.Name)).Chunk(format.Fileset.Length)
            .All(format.Fileset.SequenceEqual));

    /// <summary>Whether several files hold the genotypes of one table.</summary>
    public static bool AreJoined(IReadOnlyList<TablePart> parts)
    {
        var context = new ReadContext(parts[0].Name, new(), TableLimits.Default, CancellationToken.None);
        return FilesetOf(new("", parts)) is not null
            || FileBytes.Guarded(context, () => GenotypesIn(parts[0], context)) is { Joins: true };
    }

    public static RawTable Read(TableSource source, ReadContext context) => FileBytes.Guarded(context, () => source.Parts switch
    {
        [] => throw context.Error("the folder holds no data files. Name a file, or a folder of Parquet parts."),
        [var file] => Read(file, context),
        var parts => Binary.Single(format => format.HasParts).Read(parts, context),
    });

    /// <summary>Null unless the source is in a <see cref="GenotypeFormat"/>.</summary>
    public static Table? TryReadGenotypes(TableSource source, ReadContext context) => FileBytes.Guarded(context, () =>
    {
        if (FilesetOf(source) is { } fileset)
        {
            return fileset.Read(source.Parts, context);
        }

        var formats = source.Parts.Select(file => GenotypesIn(file, context));
        if (formats.FirstOrDefault() is not { } format)
        {
            return null;
        }

        return source.Parts.Count == 1 || (format.Joins && formats.All(other => other == format))
            ? format.Read([.. source.Parts.Select(file => FileBytes.Unpacked(file, context))], context)
            : throw context.Error("its files are not all VCF files, nor all PLINK filesets. Name only those of one kind.");
    });

    private static GenotypeFormat? GenotypesIn(TablePart file, ReadContext context)
    {
        var head = FileBytes.Head(FileBytes.Unpacked(file, context), context);
        return All.OfType<GenotypeFormat>().Except(Filesets).FirstOrDefault(format => format.Begins(head));
    }

    private static RawTable Read(TablePart file, ReadContext context)
    {
        var part = FileBytes.Unpacked(file, context);
        var head = FileBytes.Head(part, context);
        if (Binary.FirstOrDefault(format => format.Begins(head)) is { } binary)
        {
            return binary.Read([part == file ? file : FileBytes.CopyToMemory(part, context)], context);
        }

        RequireText(part.Name, head, context);
        DelimitedText.Refuse(context.Options.Sheet is not null, Opt.Sheet, context);
        return TextFile.Decode(part, context, open =>
        {
            var start = TextFile.Sample(open, context);
            var published = All.OfType<TextFormat>().FirstOrDefault(format => format.Recognises(start, context));
            return published?.Read(open, context) ?? TextFile.Read(open, start, context);
        });
    }

    private static void RequireText(string name, byte[] head, ReadContext context)
    {
        if (head.Length == 0)
        {
            throw context.Error("the file is empty. Save or download it again.");
        }

        if (ParquetTable.IsEncrypted(head))
        {
            throw context.Error("this is an encrypted Parquet file. Save it without encryption.");
        }

        var isBgen = head.AsSpan(Math.Min(head.Length, BgenMarkOffset)).StartsWith("bgen"u8) && head.Contains<byte>(0);
        if ((isBgen ? Bgen : Array.Find(Unsupported, format => head.AsSpan().StartsWith(format.Magic)).What) is { } what)
        {
            throw context.Error($"this is {what}.");
        }

        if (Binary.Any(format => format.HasUsualExtension(name)))
        {
            var extension = Path.GetExtension(name);
            throw context.Error($"it does not begin as a {extension} file does. Save it again or, if it is text, name it .csv.");
        }
    }
}
