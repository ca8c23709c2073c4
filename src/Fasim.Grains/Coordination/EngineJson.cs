using System.Text.Json.Serialization;
using Fasim.Grains.Jobs;
using Fasim.Grains.Scheduling;

namespace Fasim.Grains.Coordination;

/// <summary>The JSON forms of what the engine stores. Their member names are part of the stored format.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(JobSpec))]
[JsonSerializable(typeof(JobStatus))]
[JsonSerializable(typeof(Receipt))]
[JsonSerializable(typeof(ScheduleStatus))]
internal sealed partial class EngineJson : JsonSerializerContext;
