using Fasim.IO.Locations;

namespace Fasim.Grains.Scheduling;

/// <summary>The local folders that a silo lets schedules read and write. Links are followed before a path is judged.</summary>
internal sealed class FolderAllowList(IReadOnlyList<string> readable, IReadOnlyList<string> writable)
{
    // The limit at which Linux, too, reports a loop of links.
    private const int MaxLinks = 40;

    public void RequireRead(Location location) => Require(location, readable, "read", Opt.AllowRead);

    public void RequireWrite(Location location) => Require(location, writable, "write", Opt.AllowWrite);

    /// <summary>The table, or a problem in its place if one of its files links out of the readable folders.</summary>
    public FoundTable Screen(FoundTable table)
    {
        if (table.Files.All(file => file.Location is { } location && Allows(location, readable)))
        {
            return table;
        }

        var problem = $"{table.Name} links to a place that the silo has no permission to read. Copy the file into the folder.";
        return new FoundTable(table.Name, Files: [], problem);
    }

    private static void Require(Location location, IReadOnlyList<string> folders, string verb, Opt flag)
    {
        if (!Allows(location, folders))
        {
            throw new InputException(
                $"the silo has no permission to {verb} {location}. "
                + $"Start every silo with {flag} and that folder, or use an {StoreKinds.Schemes} location.");
        }
    }

    private static bool Allows(Location location, IReadOnlyList<string> folders)
    {
        if (location.IsRemote)
        {
            return true;
        }

        var path = Resolve(location.Path);
        return path is not null && folders.Select(Resolve).Any(folder => folder is not null && IsWithin(path, folder));
    }

    private static bool IsWithin(string path, string folder)
    {
        var prefix = Path.EndsInDirectorySeparator(folder) ? folder : folder + Path.DirectorySeparatorChar;
        return path == folder || path.StartsWith(prefix, StringComparison.Ordinal);
    }

    /// <summary>The path that the system would reach, name by name; null for a loop of links.</summary>
    private static string? Resolve(string path)
    {
        var reached = Path.GetPathRoot(path)!;
        var links = 0;
        var ahead = new Stack<string>(NamesInReverse(path));
        while (ahead.TryPop(out var name))
        {
            var next = Path.GetFullPath(Path.Combine(reached, name));
            if (new FileInfo(next).LinkTarget is not { } target)
            {
                reached = next;
                continue;
            }

            if (++links > MaxLinks)
            {
                return null;
            }

            reached = Path.IsPathRooted(target) ? Path.GetPathRoot(target)! : reached;
            NamesInReverse(target).ToList().ForEach(ahead.Push);
        }

        return reached;

        static IEnumerable<string> NamesInReverse(string path)
        {
            var belowRoot = path[Path.GetPathRoot(path)!.Length..];
            var names = belowRoot.Split(['/', Path.DirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries);
            return Enumerable.Reverse(names);
        }
    }
}
