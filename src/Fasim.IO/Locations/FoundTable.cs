using Fasim.IO.Storage;
using Fasim.IO.Tables;

namespace Fasim.IO.Locations;

/// <summary>A table that a location led to.</summary>
/// <param name="Name">Its file or folder name, with as many parent folders as tell it from the others found.</param>
/// <param name="Files">Its files, in the order of their rows.</param>
/// <param name="Problem">Why it cannot be read, if it cannot.</param>
internal sealed record FoundTable(string Name, IReadOnlyList<FoundFile> Files, string? Problem = null)
{
    public static FoundTable InMemory(string name, ArraySegment<byte> bytes)
    {
        var part = new TablePart(name, bytes.Count, Open);
        return new(name, [new FoundFile(part, Location: null, Version: "")]);

        Stream Open() => new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count, writable: false);
    }

    public TableSource ToSource() =>
        Problem is null ? new TableSource(Name, [.. Files.Select(file => file.Part)]) : throw new InputException(Problem);
}

/// <summary>One file of a table that was found.</summary>
/// <param name="Part">Its name, size and bytes.</param>
/// <param name="Location">Where it is; null for bytes in memory.</param>
/// <param name="Version">Its <see cref="StoredObject.Version"/> when it was found.</param>
internal sealed record FoundFile(TablePart Part, Location? Location, string Version);
