using System.Runtime;
using Fasim.Silo.Hosting;

namespace Fasim.Client.Running;

/// <summary>Has another core compile, ahead of need, the methods that the last run of this command compiled.</summary>
/// <remarks>
/// A small job is mostly compilation. The runtime reads and writes its list in place, so each process works on a copy of its
/// own, and renames it at the end. Without the list, or with another build's, a run is only slower.
/// </remarks>
internal sealed class StartupProfile : IDisposable
{
    private static readonly string[] Commands = ["analyze", "test", "check", "forecast", "simulate"];

    private readonly string _shared;
    private readonly string _own;

    private StartupProfile(string folder, string command)
    {
        _shared = Path.Combine(folder, command);
        _own = $"{_shared}.{Path.GetRandomFileName()}";
        if (File.Exists(_shared))
        {
            File.WriteAllBytes(_own, File.ReadAllBytes(_shared));
        }

        ProfileOptimization.SetProfileRoot(folder);
        ProfileOptimization.StartProfile(Path.GetFileName(_own));
        File.Delete(_own);
    }

    /// <summary>Null for a command that runs no job, and where the list cannot be kept.</summary>
    public static StartupProfile? Start(string[] words)
    {
        var isJob = words.Length > 1 && Array.IndexOf(Commands, words[0]) >= 0 && Array.IndexOf(words, "--help") < 0;
        try
        {
            return isJob && Environment.ProcessorCount > 1 && AddressSpace.MostThreads > 1
                ? new(FasimHome.Create(FasimHome.Default, "startup"), words[0])
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InputException)
        {
            return null;
        }
    }

    public void Dispose()
    {
        ProfileOptimization.StartProfile(null);
        try
        {
            File.Move(_own, _shared, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next run is only slower.
        }
    }
}
