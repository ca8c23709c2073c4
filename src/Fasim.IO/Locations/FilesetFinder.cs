using Fasim.IO.Storage;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Reading;

namespace Fasim.IO.Locations;

/// <summary>Finds the files of a fileset, such as PLINK's three, from any one of them or from their common prefix.</summary>
internal static class FilesetFinder
{
    /// <summary>The fileset that a file belongs to, or null.</summary>
    public static FoundTable? Around(FoundTable file, StorageSettings storage)
    {
        var extension = Path.GetExtension(file.Name);
        var format = FileFormats.Filesets.FirstOrDefault(format => format.Fileset.Contains(extension));
        if (format is null || file.Files is not [{ Location: { } location } found])
        {
            return null;
        }

        // A genome browser's table of intervals is named .bed too.
        if (extension == format.Fileset[0] && !format.Begins(FileBytes.Head(found.Part)))
        {
            return null;
        }

        return Find(format, location with { Path = location.Path[..^extension.Length] }, storage);
    }

    /// <summary>The fileset that PLINK's --bfile would read, or null if its first file does not exist.</summary>
    public static FoundTable? WithPrefix(Location prefix, StorageSettings storage) => FileFormats.Filesets
        .Where(format => prefix.Path.Length > 0 && WithExtension(prefix, format.Fileset[0]).Find(storage) is not null)
        .Select(format => Find(format, prefix, storage))
        .FirstOrDefault();

    private static Location WithExtension(Location prefix, string extension) => prefix with { Path = prefix.Path + extension };

    private static FoundTable Find(GenotypeFormat format, Location prefix, StorageSettings storage)
    {
        var files = format.Fileset.Select(extension => FindFile(format, WithExtension(prefix, extension), storage));
        return new FoundTable(prefix.Name + format.Fileset[0], [.. files]);
    }

    private static FoundFile FindFile(GenotypeFormat format, Location location, StorageSettings storage)
    {
        var needed = Wording.Joined([.. format.Fileset.Select(extension => $"a {extension}")], "and");
        var file = location.Find(storage) ?? throw new InputException(
            $"{location.Name} does not exist, but {format.Program} genotypes need all of {needed} file. "
            + $"Put {(format.Fileset.Length == 3 ? "the three" : "them")} in one folder, under one name.");
        var part = new TablePart(location.Name, file.Length, () => location.Open(storage, file.Length, file.Version));
        return new FoundFile(part, location, file.Version);
    }
}
