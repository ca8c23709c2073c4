using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Reads a list of variants as PLINK does: every word of the file is an id.</summary>
internal static class VariantIds
{
    public static string[] Read(TableSource source)
    {
        var context = new ReadContext(source.Name, new(), TableLimits.Default, CancellationToken.None);
        var file = source.Parts is [var only] ? only : throw context.Error("it is no single file. Give a text file of ids.");
        var text = FileBytes.ReadText(file, context, open =>
        {
            using var reader = open();
            return reader.ReadToEnd();
        });
        return text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is [_, ..] and var ids
            ? ids
            : throw context.Error("it lists no variant. Put one id on each line.");
    }
}
