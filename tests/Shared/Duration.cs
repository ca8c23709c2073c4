namespace Fasim.Testing;

/// <summary>The trait of a long fault or Monte Carlo test. <c>dotnet test</c> runs those only if it is given a filter.</summary>
internal static class Duration
{
    public const string Name = "Duration", Long = "Long";
}
