using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using Fasim.Core;

namespace Fasim.IO.Tables;

/// <summary>Reads one sheet of an .xlsx or .xls workbook.</summary>
internal static class Workbook
{
    public static RawTable Read(TablePart part, ReadContext context)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            CheckArchive(part, context);
            var sheet = ChooseSheet(part, context);
            return GridReader.Read(() => new SheetCursor(Open(part, sheet), context), context, isRagged: true);
        }
        catch (InvalidPasswordException error)
        {
            throw context.Error("the workbook is protected by a password. Save a copy without one.", error);
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw context.Error($"it cannot be read as an Excel workbook ({Quoting.Shorten(error.Message).TrimEnd('.')}). Save it again as .xlsx or CSV.", error);
        }
    }

    /// <summary>The library reports a damaged file by whatever exception it runs into; failures of storage are not among these.</summary>
    private static bool IsDamage(Exception error) =>
        error is ExcelReaderException or EndOfStreamException or InvalidDataException or System.Xml.XmlException
        || (error is SystemException and not (IOException or OperationCanceledException or UnauthorizedAccessException or TimeoutException));

    /// <summary>An .xlsx file is a zip archive, whose entries never unpack to more than they declare.</summary>
    private static void CheckArchive(TablePart part, ReadContext context)
    {
        using var stream = part.Open();
        if (stream.ReadByte() != 'P')
        {
            return;
        }

        using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        if (!archive.Entries.Any(entry => entry.FullName.StartsWith("xl", StringComparison.OrdinalIgnoreCase)))
        {
            throw context.Error("this is a zip archive or an OpenDocument file, not an Excel workbook. Unpack it, or save it as .xlsx or CSV.");
        }

        var limit = context.Limits.MostUnpacked(stream.Length);
        if (archive.Entries.Sum(entry => (double)entry.Length) > limit)
        {
            throw context.Error($"it unpacks to more than the limit of {limit >> 20:N0} MB for a file of its size. Save the sheet as CSV.");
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

    /// <summary>The sheet that was asked for; else the only visible one with cells, or the only one with rows of numbers.</summary>
    private static int ChooseSheet(TablePart part, ReadContext context)
    {
        var (names, filled, numeric) = (new List<string>(), new List<int>(), new List<int>());
        using (var reader = Open(part, 0))
        {
            do
            {
                if (context.Options.Sheet is null && reader is { VisibleState: null or "visible", RowCount: > 0, FieldCount: > 0 })
                {
                    filled.Add(names.Count);
                    numeric.AddRange(reader.ResultsCount > 1 && HasNumbers(reader, context) ? [names.Count] : []);
                }

                names.Add(reader.Name ?? "");
            }
            while (reader.NextResult());
        }

        if (context.Options.Sheet is not null || filled.Count <= 1)
        {
            return context.Options.Sheet is { } asked ? Find(asked, names, context) : filled.FirstOrDefault();
        }

        if (numeric.Count != 1)
        {
            throw context.Error($"it has several sheets: {Quoting.Names(filled.ConvertAll(i => names[i]))}. Choose one with --sheet.");
        }

        context.Notices.Add("sheet-chosen", $"Read the sheet {Quoting.Quote(names[numeric[0]])}, the only one with rows of numbers. Choose another with --sheet.");
        return numeric[0];
    }

    private static bool HasNumbers(IExcelDataReader reader, ReadContext context)
    {
        var (cursor, parser, rows) = (new SheetCursor(reader, context), new CellParser([]), 0);
        while (rows < 2 && cursor.Line < HeaderSearch.SampleRows && cursor.MoveNext())
        {
            rows += Enumerable.Range(0, cursor.Count).Any(j => parser.Classify(cursor[j], out _).IsNumber) ? 1 : 0;
        }

        return rows == 2;
    }

    private static int Find(string asked, List<string> names, ReadContext context)
    {
        var index = new NameIndex(names).TryFind(asked);
        index = index < 0 && int.TryParse(asked, NumberStyles.None, CultureInfo.InvariantCulture, out var position) && position <= names.Count ? position - 1 : index;
        return index >= 0 ? index : throw context.Error($"no sheet is named {Quoting.Quote(asked)}.{Spelling.Suggest(asked, names)} The sheets are {Quoting.Names(names)}.");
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
