using System.CommandLine;
using Fasim.Client.Output;
using Fasim.IO.Locations;
using Fasim.IO.Storage;

namespace Fasim.Client.Flags;

/// <summary>Writes the single files of commands that are not jobs. Such a file carries no proof that fasim wrote it.</summary>
internal static class NewFile
{
    public const string StandardOutput = "-";

    public static Option<bool> ForceFlag() => Flag.Switch("--force", "Replace a file that already exists.");

    /// <summary>Refuses, before any work, a file that exists and may not be replaced.</summary>
    public static void Check(string path, bool force, params string[] inputs)
    {
        if (path == StandardOutput)
        {
            return;
        }

        var location = Location.Parse(path);
        var existing = location.Find(StorageSettings.Default);
        if (inputs.Any(input => input != TableFinder.StandardInput && Overlaps(Location.Parse(input), location, existing)))
        {
            throw new InputException($"{path} is the input, or part of it, and is never overwritten. Choose another file.");
        }

        if (!force && existing is not null)
        {
            throw new InputException($"{path} already exists. Choose another name, or pass {Opt.Force} to replace it.");
        }
    }

    /// <summary>Writes the file whole or not at all; <c>-</c> is standard output.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        if (path == StandardOutput)
        {
            Terminal.WriteData(write);
        }
        else
        {
            Location.Parse(path).WriteFile(write);
        }
    }

    /// <summary>Whether the output is the input or a part of it.</summary>
    private static bool Overlaps(Location input, Location output, StoredObject? existing)
    {
        if (IsWithin(output, input))
        {
            return true;
        }

        // A file with the same time stamp and size is taken for the same file under another name, such as a link.
        return existing is not null
            && Files(input).Any(file => file.Version == existing.Version && file.Length == existing.Length);
    }

    private static bool IsWithin(Location path, Location folder) =>
        path == folder || (path.Parent != path && IsWithin(path.Parent, folder));

    private static IEnumerable<StoredObject> Files(Location input) =>
        input.Find(StorageSettings.Default) is { } file ? [file] : input.AsFolder(StorageSettings.Default).List("");
}
