using System.Text.Json.Serialization;
using Fasim.Grains.Coordination;
using Fasim.Jobs.Records;

namespace Fasim.Grains.Scheduling;

/// <summary>A job to repeat.</summary>
/// <param name="Name">What users call it.</param>
/// <param name="Cron">When it fires.</param>
/// <param name="TimeZone">The zone whose clock the cron expression reads.</param>
/// <param name="Kind">The kind of job.</param>
/// <param name="Options">The plan's options, as JSON.</param>
/// <param name="Inputs">Files, folders, globs and <c>az://</c> prefixes, listed afresh at each firing.</param>
/// <param name="Out">The folder that receives a dated result and <c>latest</c>.</param>
/// <param name="WhenChanged">Whether a firing is skipped if its inputs are those of the last results.</param>
/// <param name="Keep">How many dated folders stay; null for all.</param>
[GenerateSerializer, Immutable]
internal sealed record Schedule(
    string Name,
    string Cron,
    string TimeZone,
    string Kind,
    string Options,
    string[] Inputs,
    string Out,
    bool WhenChanged = false,
    int? Keep = null)
{
    public bool IsSameAs(Schedule other) => this == other with { Inputs = Inputs } && Inputs.SequenceEqual(other.Inputs);
}

/// <summary>A schedule at one moment: both its grain's persistent state and the answer to a client.</summary>
/// <param name="Format">The stored format.</param>
/// <param name="Schedule">What was asked for.</param>
/// <param name="Next">When it fires next; null if the expression names no later time, or while it is paused.</param>
/// <param name="Running">The firing in progress.</param>
/// <param name="Last">The last firing that ended.</param>
/// <param name="Paused">Whether it fires only on request.</param>
/// <param name="Published">The <see cref="Firing.Source"/> of the newest dated folder.</param>
[GenerateSerializer, Immutable]
internal sealed record ScheduleStatus(
    int Format,
    Schedule Schedule,
    DateTimeOffset? Next,
    Firing? Running,
    Firing? Last,
    bool Paused = false,
    string? Published = null);

/// <summary>One run of a schedule.</summary>
/// <param name="Number">Counts from 1.</param>
/// <param name="Started">When it began, on the schedule's clock. This names its result folder.</param>
/// <param name="Job">Its job, once the inputs are listed.</param>
/// <param name="Phase">How it stands or ended.</param>
/// <param name="PartlyFailed">Whether it is done although some panels failed.</param>
/// <param name="Error">Why it has no results.</param>
/// <param name="Finished">When it ended.</param>
/// <param name="Source">A digest of its options, its inputs and its place for results.</param>
/// <param name="Skipped">Whether it writes no dated folder, because its source had been published.</param>
/// <param name="Vintage">The tables that it replays, in the place of the schedule's inputs.</param>
[GenerateSerializer, Immutable]
internal sealed record Firing(
    int Number,
    DateTimeOffset Started,
    string? Job,
    JobPhase Phase,
    bool PartlyFailed,
    string? Error,
    DateTimeOffset? Finished,
    string? Source = null,
    bool Skipped = false,
    Vintage? Vintage = null)
{
    public string FolderName() => DatedFolder.At(Started).Name;
}

/// <summary>The JSON form of a schedule's state. Member names are part of the stored format.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(ScheduleStatus))]
internal sealed partial class ScheduleJson : JsonSerializerContext;
