using System.Text.Json.Serialization;
using Fasim.IO.Tables;
using Fasim.Jobs.Preparation;

namespace Fasim.Jobs.Analysis;

/// <summary>The options of a test, a scan or an analysis. Its inputs are the table, any sample sheets, and any groups.</summary>
/// <param name="Target">The response's name; null for a job of several traits.</param>
/// <param name="Data">How to read the table.</param>
/// <param name="Method">The statistical choices.</param>
internal sealed record AnalysisJob(string? Target, ReadOptions Data, AnalysisOptions Method)
{
    public static OptionsJson Json { get; } = new(AnalysisJobJson.Default);

    /// <summary>For several traits, the values of --target; none means all that describe the samples.</summary>
    public IReadOnlyList<string> Targets { get; init => field = value ?? []; } = [];

    /// <summary>The values of --adjust.</summary>
    public IReadOnlyList<string> Adjust { get; init => field = value ?? []; } = [];

    /// <inheritdoc cref="DesignColumns.Unit"/>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Unit { get; init; }

    /// <inheritdoc cref="DesignColumns.Event"/>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Event { get; init; }

    /// <summary>How many periods ahead the target is taken.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Horizon { get; init; }

    [JsonIgnore]
    public DesignColumns Columns => new() { Adjust = Adjust, Unit = Unit, Event = Event };

    /// <summary>The value of a two-valued response that becomes 1.</summary>
    public string? Case { get; init; }

    public bool HasSamples { get; init; }

    /// <summary>The sample sheets after the first.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int MoreSamples { get; init; }

    /// <summary>The sample sheet's column of names; null to find it.</summary>
    public string? IdColumn { get; init; }

    public bool HasGroups { get; init; }

    /// <summary>How many of the inputs are sample sheets and groups.</summary>
    [JsonIgnore]
    public int SharedInputs => (HasSamples ? 1 + MoreSamples : 0) + (HasGroups ? 1 : 0);

    public static AnalysisJob Of(IJobContext job) => Json.Read<AnalysisJob>(job);

    public string ToJson() => Json.Write(this);
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(AnalysisJob))]
internal sealed partial class AnalysisJobJson : JsonSerializerContext;
