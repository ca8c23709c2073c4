using System.CommandLine;
using Fasim.Core;
using Fasim.IO.Storage;

namespace Fasim.Client.Commands;

/// <summary>Writes the single files of commands that are not jobs. Such a file carries no proof that fasim wrote it.</summary>
internal static class NewFile
{
    public static Option<bool> ForceFlag() => new("--force") { Description = "Replace a file that already exists." };

    /// <summary>Refuses, before any work, a file that exists and may not be replaced.</summary>
    public static void Check(string path, bool force, params string[] inputs)
    {
        if (path == TableFinder.StandardInput)
        {
            return;
        }

        var location = Location.Parse(path);
        if (inputs.Any(input => input != TableFinder.StandardInput && Location.Parse(input) == location))
        {
            throw new InputException($"{path} is an input of this command. Write to another file.");
        }

        if (!force && location.Find(StorageAccount.Default) is not null)
        {
            throw new InputException($"{path} already exists. Choose another name, or pass --force to replace it.");
        }
    }

    /// <summary>Writes the file whole or not at all; <c>-</c> is standard output.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        if (path == TableFinder.StandardInput)
        {
            using var output = Console.OpenStandardOutput();
            write(output);
        }
        else
        {
            Location.Parse(path).WriteFile(write);
        }
    }
}
