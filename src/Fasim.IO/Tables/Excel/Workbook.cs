using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Dates;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Text;

namespace Fasim.IO.Tables.Excel;

/// <summary>Reads one sheet of an .xlsx or .xls workbook.</summary>
internal static class Workbook
{
    private const int BytesPerMegabyte = 1 << 20;

    /// <summary>A zip archive begins with "PK", and an .xls file with another byte.</summary>
    private const char ZipFirstByte = 'P';

    /// <summary>The rows with numbers that a sheet needs to count as data.</summary>
    private const int FewestNumericRows = 2;

    public static BinaryFormat Format { get; } = new("a workbook", Begins, (parts, context) => Read(parts[0], context))
    {
        ListedAs = "Excel",
        Extensions = [".xlsx", ".xlsm", ".xls"],
        HasSheets = true,
    };

    /// <summary>An .xlsx workbook is a zip archive, and an .xls workbook an OLE compound file.</summary>
    private static bool Begins(byte[] head) => head is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    private static RawTable Read(TablePart part, ReadContext context)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            CheckWhole(part, context);
            var sheet = ChooseSheet(part, context);
            var xml = ReadXml(part, sheet, context);
            if (xml.StrayCell is { } stray)
            {
                throw context.Error($"the sheet is nearly empty, but reaches as far as {stray}. Delete the stray cells.");
            }

            var table = GridReader.Read(() => new SheetCursor(Open(part, sheet), xml, context), context, isRagged: true);
            return table with { DateOrigin = xml.CountsFrom1904 ? DayCount.MacOrigin : null };
        }
        catch (InvalidPasswordException error)
        {
            throw context.Error("the workbook is protected by a password. Save a copy without one.", error);
        }
        catch (Exception error) when (IsDamage(error))
        {
            var reason = Quoting.Shorten(error.Message).TrimEnd('.');
            throw context.Error($"it cannot be read as an Excel workbook ({reason}). Save it again as .xlsx or CSV.", error);
        }
    }

    /// <summary>The library reports a damaged file by whatever exception it runs into; storage failures are not damage.</summary>
    private static bool IsDamage(Exception error) => error switch
    {
        ExcelReaderException or OpenMcdf.FileFormatException => true,
        EndOfStreamException or InvalidDataException or System.Xml.XmlException => true,
        IOException or OperationCanceledException or UnauthorizedAccessException or TimeoutException => false,
        _ => error is SystemException,
    };

    /// <summary>An .xlsx file is a zip archive, whose entries never unpack to more than they declare.</summary>
    private static void CheckWhole(TablePart part, ReadContext context)
    {
        using var stream = part.Open();
        if (stream.ReadByte() != ZipFirstByte)
        {
            stream.Position = 0;
            XlsRecords.Check(stream);
            return;
        }

        using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        if (!archive.Entries.Any(entry => entry.FullName.StartsWith("xl", StringComparison.OrdinalIgnoreCase)))
        {
            throw context.Error(
                "this is a zip archive or an OpenDocument file, not an Excel workbook. Unpack it, or save it as .xlsx or CSV.");
        }

        var limit = context.Limits.MaxUnpackedBytes(stream.Length);
        if (archive.Entries.Sum(entry => (double)entry.Length) > limit)
        {
            var megabytes = limit / BytesPerMegabyte;
            throw context.Error(
                $"it unpacks to more than the limit of {megabytes:N0} MB for a file of its size. Save the sheet as CSV.");
        }

        // ZipArchive does not compare checksums, and a flipped bit can unpack to other digits.
        foreach (var entry in archive.Entries)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            using var content = entry.Open();
            var checksum = new System.IO.Hashing.Crc32();
            checksum.Append(content);
            if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            {
                throw new InvalidDataException("a checksum is wrong");
            }
        }
    }

    private static WorkbookXml ReadXml(TablePart part, int sheet, ReadContext context)
    {
        using var stream = part.Open();
        if (stream.ReadByte() != ZipFirstByte)
        {
            return WorkbookXml.None;
        }

        using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        return WorkbookXml.Read(archive, sheet, context.Cancellation);
    }

    /// <summary>The requested sheet; else the only visible one with cells, or the only one with rows of numbers.</summary>
    private static int ChooseSheet(TablePart part, ReadContext context)
    {
        var names = new List<string>();
        var filled = new List<int>();
        var numeric = new List<int>();
        using (var reader = Open(part, 0))
        {
            do
            {
                var sheet = names.Count;
                if (context.Options.Sheet is null && IsVisibleAndFilled(reader))
                {
                    filled.Add(sheet);
                    if (reader.ResultsCount > 1 && HasNumbers(reader, context))
                    {
                        numeric.Add(sheet);
                    }
                }

                names.Add(reader.Name ?? "");
            }
            while (reader.NextResult());
        }

        if (context.Options.Sheet is { } asked)
        {
            return Find(asked, names, context);
        }

        if (filled.Count <= 1)
        {
            return filled.FirstOrDefault();
        }

        if (numeric is not [var chosen])
        {
            var choices = Quoting.Names(filled.ConvertAll(sheet => names[sheet]));
            throw context.Error($"it has several sheets: {choices}. Choose one with {Opt.Sheet}.");
        }

        context.Notices.Add(
            "sheet-chosen",
            $"Read the sheet {Quoting.Quote(names[chosen])}, the only one with rows of numbers. "
            + $"Choose another with {Opt.Sheet}.");
        return chosen;
    }

    private static bool IsVisibleAndFilled(IExcelDataReader reader) =>
        reader is { VisibleState: null or "visible", RowCount: > 0, FieldCount: > 0 };

    private static bool HasNumbers(IExcelDataReader reader, ReadContext context)
    {
        var cursor = new SheetCursor(reader, WorkbookXml.None, context);
        var parser = new CellParser([]);
        var numericRows = 0;
        while (numericRows < FewestNumericRows && cursor.Line < HeaderSearch.SampleRows && cursor.MoveNext())
        {
            numericRows += Enumerable.Range(0, cursor.Count).Any(j => parser.Classify(cursor[j], out _).IsNumber) ? 1 : 0;
        }

        return numericRows == FewestNumericRows;
    }

    /// <summary>Finds a sheet by its name, or else by its position counted from 1.</summary>
    private static int Find(string asked, List<string> names, ReadContext context)
    {
        var index = new NameIndex(names).TryFind(asked);
        if (index >= 0)
        {
            return index;
        }

        var isNumber = int.TryParse(asked, NumberStyles.None, CultureInfo.InvariantCulture, out var position);
        if (isNumber && position >= 1 && position <= names.Count)
        {
            return position - 1;
        }

        var suggestion = NearestName.Suggest(asked, names);
        throw context.Error($"no sheet is named {Quoting.Quote(asked)}.{suggestion} The sheets are {Quoting.Names(names)}.");
    }

    private static IExcelDataReader Open(TablePart part, int sheet)
    {
        var stream = part.Open();
        try
        {
            var reader = ExcelReaderFactory.CreateReader(stream);
            for (var i = 0; i < sheet; i++)
            {
                reader.NextResult();
            }

            return reader;
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }
}
