using Fasim.IO.Storage;
using Fasim.Jobs;

namespace Fasim.Grains.Store;

/// <summary>Which program this is.</summary>
internal static class ProgramVersion
{
    private const int CodeHashLength = 12;

    /// <summary>The release, such as 0.1.0. A client and its cluster must agree on it.</summary>
    public static string Release { get; } = typeof(ProgramVersion).Assembly.GetName().Version!.ToString(fieldCount: 3);

    /// <summary>The release and a hash of the code that computes. Shards are shared only within one build.</summary>
    public static string Build { get; } = Release + "+" + CodeHash();

    private static string CodeHash()
    {
        Type[] oneFromEachAssembly = [typeof(InputException), typeof(ObjectStore), typeof(JobKind), typeof(ProgramVersion)];
        var moduleIds = oneFromEachAssembly.Select(type => type.Module.ModuleVersionId.ToString());
        return JobSpec.Digest(moduleIds)[..CodeHashLength];
    }
}
