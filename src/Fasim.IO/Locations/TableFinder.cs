using System.Text.RegularExpressions;
using Fasim.IO.Storage;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Microsoft.Extensions.FileSystemGlobbing;

namespace Fasim.IO.Locations;

/// <summary>Turns what a user typed (a file, a folder, a glob, <c>-</c>; local or <c>az://</c>) into tables.</summary>
internal sealed partial class TableFinder(StorageSettings storage)
{
    public const string StandardInput = "-";

    private const int AnyDepth = int.MaxValue;
    private const int PaddedDigits = 12;

    // The parts of a Parquet folder that is partitioned twice lie this many levels below it.
    private const int ParquetFolderDepth = 3;

    /// <summary>Opens one table for a command that is not a job.</summary>
    public static TableSource Open(string location) => new TableFinder(StorageSettings.Default).One(location).ToSource();

    /// <summary>One table: a file, a folder of part files, a PLINK fileset, or standard input.</summary>
    /// <remarks>Genotypes may come as a pattern or a comma-separated list, with a file or fileset for each chromosome.</remarks>
    public FoundTable One(string text)
    {
        if (text == StandardInput)
        {
            return ReadIntoMemory("stdin", Console.OpenStandardInput());
        }

        var location = Location.Parse(text);
        if (FindFile(location) is { } file)
        {
            return FilesetFinder.Around(file, storage) ?? file;
        }

        var parts = text.Contains('*', StringComparison.Ordinal) ? [] : List(location, AnyDepth);
        if (parts.Count == 0)
        {
            return FilesetFinder.WithPrefix(location, storage) ?? Joined(text, location);
        }

        return Table(location, location, parts);
    }

    /// <summary>Every table that the locations lead to, once each.</summary>
    /// <remarks>
    /// A location that leads to none gives a table with a problem. A folder stands for the table files directly in it, unless
    /// it is named *.parquet or holds _SUCCESS: then it is one table.
    /// </remarks>
    public IReadOnlyList<FoundTable> Many(IEnumerable<string> texts)
    {
        var found = texts.Distinct().SelectMany(Expand).DistinctBy(entry => entry.Path).ToList();
        var names = DistinctNames(found.Select(entry => entry.Path));
        return [.. found.Select((entry, index) => entry.Table with { Name = names[index] })];
    }

    /// <summary>The same with each fileset whole, and table 2 before table 10.</summary>
    public IEnumerable<FoundTable> Each(IEnumerable<string> texts)
    {
        var tables = Many(texts).Select(table => table with { Files = (FilesetFinder.Around(table, storage) ?? table).Files });
        return InNumberOrder(tables.DistinctBy(table => table.Files is [var first, _, ..] ? $"{first.Location}" : table.Name),
            table => table.Name);
    }

    /// <summary>Whether a folder or a pattern leads to several tables that are not the parts of one.</summary>
    public bool HoldsSeveral(string text)
    {
        if (text == StandardInput || Location.Parse(text).Find(storage) is not null || Many([text]).Count < 2)
        {
            return false;
        }

        try
        {
            List<TablePart> parts = [.. One(text).Files.Select(file => file.Part)];
            return !FileFormats.AreJoined(parts) && !parts.Exists(part => FileFormats.IsFolderName(part.Name));
        }
        catch (InputException)
        {
            return true;
        }
    }

    /// <summary>The last name of each path, with as many parent folders as tell it from the others.</summary>
    private static string[] DistinctNames(IEnumerable<string> fullPaths)
    {
        var paths = fullPaths.Select(path => path.Split('/', Path.DirectorySeparatorChar)).ToList();
        var names = paths.Select(path => path[^1]).ToArray();
        for (var kept = 2; names.Distinct().Count() < names.Length && paths.Any(path => path.Length >= kept); kept++)
        {
            var clashes = names.Index()
                .GroupBy(entry => entry.Item)
                .Where(group => group.Count() > 1)
                .SelectMany(group => group)
                .ToList();
            foreach (var clash in clashes)
            {
                names[clash.Index] = string.Join('/', paths[clash.Index].TakeLast(kept));
            }
        }

        return names;
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Numbers();

    private static string NotFoundMessage(string text, Location location) =>
        !location.IsRemote && Directory.Exists(location.Path)
            ? $"{text} holds no tables. Put {FileFormats.Names} files in it, or name a file."
            : $"{text} does not exist. Check the path.";

    private static FoundTable ReadIntoMemory(string name, Stream stream)
    {
        var bytes = new MemoryStream();
        try
        {
            stream.CopyTo(bytes);
        }
        catch (IOException error)
        {
            var message = $"{name} cannot be held in memory ({error.Message}) Save it as a file, and pass that.";
            throw new InputException(message, error);
        }

        return FoundTable.InMemory(name, new ArraySegment<byte>(bytes.GetBuffer(), 0, (int)bytes.Length));
    }

    /// <summary>Puts chr2 before chr10.</summary>
    public static IEnumerable<T> InNumberOrder<T>(IEnumerable<T> files, Func<T, string> path) => files.OrderBy(
        file => Numbers().Replace(path(file), number => number.Value.PadLeft(PaddedDigits, '0')), StringComparer.Ordinal);

    /// <summary>The files of a list or a pattern, as the parts of one table.</summary>
    private FoundTable Joined(string text, Location location)
    {
        List<FoundTable> tables;
        if (text.Split(',', StringSplitOptions.RemoveEmptyEntries) is [_, _, ..] and var listed)
        {
            tables = [.. listed.Select(One)];
        }
        else if (text.Contains('*', StringComparison.Ordinal))
        {
            tables = [.. InNumberOrder(Match(location, anyFile: true), match => match.Path)
                .Where(match => Path.GetExtension(match.Path) is not (".tbi" or ".csi" or ".log" or ".nosex" or ".hh"))
                .Select(match => FilesetFinder.Around(match.Table, storage) ?? match.Table)];
        }
        else
        {
            throw new InputException(NotFoundMessage(text, location));
        }

        FoundFile[] files = [.. tables.SelectMany(table => table.Files).DistinctBy(file => file.Location?.ToString())];
        return tables switch
        {
            [] => throw new InputException($"no file matches {text}. Check the pattern."),
            _ when files.Length == tables[0].Files.Count => tables[0],
            _ when FileFormats.AreJoined(files.Select(file => file.Part).ToList()) =>
                new($"{tables[0].Name} to {tables[^1].Name}", files),
            _ => throw new InputException(
                $"{text} names several files, but only PLINK filesets or only VCF files can be joined. Name one table."),
        };
    }

    private IEnumerable<(string Path, FoundTable Table)> Expand(string text)
    {
        if (text == StandardInput)
        {
            return [("stdin", One(text))];
        }

        var location = Location.Parse(text);
        try
        {
            if (FindFile(location) is { } file)
            {
                return [(location.ToString(), file)];
            }

            var isGlob = location.Path.Contains('*', StringComparison.Ordinal);
            if (!isGlob && IsOneTable(location) && List(location, AnyDepth) is { Count: > 0 } parts)
            {
                return [(location.ToString(), Table(location, location, parts))];
            }

            var tables = Match(isGlob ? location : location.Join("*"));
            if (tables.Count == 0)
            {
                throw new InputException(isGlob
                    ? $"no table matches {location.Name}. Check the pattern."
                    : NotFoundMessage(location.Name, location));
            }

            return tables;
        }
        catch (InputException error) when (location.Kind?.IsConfigured(storage) ?? true)
        {
            return [(location.ToString(), new FoundTable(location.Name, [], error.Message))];
        }
    }

    private bool IsOneTable(Location folder) =>
        FileFormats.IsFolderName(folder.Name) || folder.AsFolder(storage).Find("_SUCCESS") is not null;

    private List<(string Path, FoundTable Table)> Match(Location glob, bool anyFile = false)
    {
        var folder = glob.Parent;
        var pattern = glob.Name;
        while (folder.Path.Contains('*', StringComparison.Ordinal))
        {
            pattern = $"{folder.Name}/{pattern}";
            folder = folder.Parent;
        }

        var matcher = new Matcher(StringComparison.Ordinal).AddInclude(pattern);
        var patternDepth = pattern.Count('/') + 1;
        var depth = pattern.Contains("**", StringComparison.Ordinal) ? AnyDepth : patternDepth + ParquetFolderDepth;
        return [.. List(folder, depth)
            .GroupBy(file => TableKey(file.Key))
            .Where(table => anyFile || FileFormats.IsTableName(table.Key) || !pattern.EndsWith('*'))
            .Where(table => matcher.Match(table.Key).HasMatches)
            .Select(table => (folder.Join(table.Key).ToString(), Table(folder.Join(table.Key), folder, table)))];

        // The Parquet folder that a file lies in, or else the file itself.
        static string TableKey(string key)
        {
            var names = key.Split('/');
            var parquet = Array.FindIndex(names, FileFormats.IsFolderName);
            return parquet < 0 ? key : string.Join('/', names[..(parquet + 1)]);
        }
    }

    private FoundTable? FindFile(Location location)
    {
        if (location.Find(storage) is not { } file)
        {
            return null;
        }

        if (!location.IsRemote)
        {
            // A pipe, as from a shell's <(command), can be read only once.
            using var stream = location.Open(storage, file.Length, file.Version);
            if (!stream.CanSeek)
            {
                return ReadIntoMemory(location.Name, stream);
            }
        }

        return Table(location, location.Parent, [file]);
    }

    private List<StoredObject> List(Location folder, int depth)
    {
        var files = folder.AsFolder(storage).List("", depth).ToList();
        if (files.Exists(file => file.Key.StartsWith("_delta_log/", StringComparison.Ordinal)))
        {
            throw new InputException(
                $"{folder.Name} is a Delta Lake table, whose files may hold rows that were since deleted. "
                + "Export it as plain Parquet.");
        }

        return [.. files
            .Where(file => file.Key.Split('/').All(TableSource.IsPart))
            .OrderBy(file => file.Key, StringComparer.Ordinal)];
    }

    /// <summary>The table made of these files, whose keys are relative to <paramref name="folder"/>.</summary>
    private FoundTable Table(Location table, Location folder, IEnumerable<StoredObject> files)
    {
        return new(table.Name, [.. files.Select(Found)]);

        FoundFile Found(StoredObject file)
        {
            var location = folder.Join(file.Key);
            var name = location == table
                ? table.Name
                : location.Path[table.Path.Length..].Replace(Path.DirectorySeparatorChar, '/').TrimStart('/');
            var part = new TablePart(name, file.Length, () => location.Open(storage, file.Length, file.Version));
            return new FoundFile(part, location, file.Version);
        }
    }
}
