using Fasim.Core.Streaming;

namespace Fasim.Jobs.Shards;

/// <summary>Reads stored values on a silo, where a table that is not in memory finds its files and its threads again.</summary>
internal sealed class ShardReader(Stream stream, IPassHost host, Func<string, IStoredBytes> files) : BinaryReader(stream)
{
    // A million predictors have a few dozen chromosomes and alleles among them.
    private const int LongestShared = 5, MostShared = 1000;

    private readonly HashSet<string> _texts = [];

    public IPassHost Host => host;

    public IStoredBytes ReadFile() => files(ReadString());

    public override string ReadString()
    {
        var text = base.ReadString();
        if (text.Length <= LongestShared && _texts.Count < MostShared)
        {
            _texts.Add(text);
        }

        return text.Length <= LongestShared && _texts.TryGetValue(text, out var known) ? known : text;
    }
}
