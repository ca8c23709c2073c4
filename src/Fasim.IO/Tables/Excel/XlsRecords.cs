using OpenMcdf;

namespace Fasim.IO.Tables.Excel;

/// <summary>Checks the chain of records in an .xls file, which has no checksum.</summary>
/// <remarks>ExcelDataReader ends a sheet quietly where the chain breaks, and so loses its other rows.</remarks>
internal static class XlsRecords
{
    private const ushort Begin = 0x0809, End = 0x000A, Sheet = 0x0085, Dimensions = 0x0200;
    private const int HeaderBytes = 4;

    public static void Check(Stream file)
    {
        using var storage = RootStorage.Open(file, StorageModeFlags.LeaveOpen);
        if (!storage.TryOpenStream("Workbook", out var book) && !storage.TryOpenStream("Book", out book))
        {
            return;
        }

        // Zeros may pad the parts, but lie within none.
        // The first part lists the sheets, each of which is a part of its own. A chart is a part within a part.
        using var records = new BinaryReader(new BufferedStream(book));
        var hasDimensions = false;
        for (int parts = 1, depth = 0, position = 0; parts > 0;)
        {
            var (kind, length) = (records.ReadUInt16(), records.ReadUInt16());
            position += HeaderBytes + length;

            // A cell that damage has turned into a second size of the sheet would claim billions of rows.
            var isMisplaced = depth == 0 ? kind is not (Begin or 0) : kind == 0 || (kind == Dimensions && hasDimensions);
            if (isMisplaced || records.ReadBytes(length).Length < length)
            {
                throw new InvalidDataException($"its records break off before byte {position:N0}");
            }

            hasDimensions = kind == Dimensions || (hasDimensions && kind is not (Begin or End));
            depth += kind == Begin ? 1 : kind == End ? -1 : 0;
            parts += kind == Sheet ? 1 : kind == End && depth == 0 ? -1 : 0;
        }
    }
}
