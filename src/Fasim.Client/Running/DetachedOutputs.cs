using Fasim.Grains.Store;
using Fasim.IO.Locations;
using Fasim.Silo.Hosting;

namespace Fasim.Client.Running;

/// <summary>Remembers on this machine the <c>--out</c> of a detached job, as the default of <c>jobs wait</c>.</summary>
internal static class DetachedOutputs
{
    private const string Folder = "detached";

    /// <summary>False if FASIM_HOME cannot be written, as in a container that runs as another user.</summary>
    public static bool TryRemember(string cluster, string job, string? output)
    {
        try
        {
            if (output is not null)
            {
                FasimHome.Create(FasimHome.Default, Folder);
                File.WriteAllText(PathOf(cluster, job), Location.Parse(output).ToString());
            }
            else if (Recall(cluster, job) is not null)
            {
                File.Delete(PathOf(cluster, job));
            }

            return true;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            return output is null;
        }
    }

    public static string? Recall(string cluster, string job) =>
        JobStore.IsJobId(job) && File.Exists(PathOf(cluster, job)) ? File.ReadAllText(PathOf(cluster, job)) : null;

    private static string PathOf(string cluster, string job) => Path.Combine(FasimHome.Default, Folder, $"{cluster}.{job}");
}
