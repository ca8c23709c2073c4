namespace Fasim.Jobs.Simulation;

/// <summary>The study files that ship inside the program.</summary>
internal static class Presets
{
    private const string Extension = ".toml";

    public static IEnumerable<string> Names => typeof(Presets).Assembly.GetManifestResourceNames()
        .Where(name => name.EndsWith(Extension, StringComparison.Ordinal))
        .Select(name => name[..^Extension.Length])
        .Order();

    public static Stream Open(string name)
    {
        if (typeof(Presets).Assembly.GetManifestResourceStream(name + Extension) is { } stream)
        {
            return stream;
        }

        var suggestion = NearestName.Suggest(name, Names);
        throw new InputException($"there is no preset \"{name}\".{suggestion} The presets are {string.Join(", ", Names)}.");
    }
}
