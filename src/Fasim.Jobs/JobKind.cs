using System.Text.Json;

namespace Fasim.Jobs;

/// <summary>All that the engine and the command know of one kind of job.</summary>
/// <param name="Name">Its name in job stores, schedules and run.json, which is permanent.</param>
/// <param name="Plan">How it is computed.</param>
/// <param name="Summarize">Turns its result.json into lines for the terminal.</param>
internal sealed record JobKind(string Name, IJobPlan Plan, Func<JsonElement, IEnumerable<OptionText>> Summarize)
{
    /// <summary>How its errors name the method's options, if users write those in a file; null if they are flags.</summary>
    public OptionSpelling? Spelling { get; init; }

    /// <summary>Whether its results hold forecasts, of which a schedule keeps a record.</summary>
    public bool HasRecord { get; init; }
}

/// <summary>The kinds of job that a silo or a client knows.</summary>
internal sealed class JobCatalog(params IReadOnlyList<JobKind> kinds)
{
    public IReadOnlyList<JobKind> Kinds => kinds;

    public JobKind Find(string name)
    {
        if (kinds.FirstOrDefault(kind => kind.Name == name) is { } found)
        {
            return found;
        }

        var names = string.Join(", ", kinds.Select(kind => kind.Name));
        throw new InputException($"there is no kind of job named \"{name}\". The kinds are {names}.");
    }
}
