[assembly: AssemblyFixture(typeof(Fasim.Cluster.Tests.Support.WideAnalysis))]

namespace Fasim.Cluster.Tests.Support;

/// <summary>An analysis of 2,000 predictors in a blob, and the result.json that the embedded silo gives for it.</summary>
public sealed class WideAnalysis
{
    private const string Table = "az://data/wide.parquet";

    private Task<byte[]> _expected;

    internal static string[] Command { get; } = ["analyze", Table, "--target", "y", "--bootstrap", "60000", "--out", "out"];

    /// <summary>Also puts the table in place.</summary>
    internal Task<byte[]> ExpectedAsync(string storage) => _expected ??= RunEmbeddedAsync(storage);

    private static async Task<byte[]> RunEmbeddedAsync(string storage)
    {
        using var lab = new Lab(storage);
        (await lab.RunLocallyAsync("generate", Table, "--n", "150", "--p", "2000")).Succeeded();
        (await lab.RunLocallyAsync(Command)).Succeeded();
        return await File.ReadAllBytesAsync(lab.Files["out/result.json"]);
    }
}
