using System.Text.Json.Serialization;
using Fasim.Grains.Jobs;

namespace Fasim.Grains.Coordination;

/// <summary>The JSON forms of what the engine stores. Their member names are part of the stored format.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(JobSpec))]
[JsonSerializable(typeof(JobStatus))]
[JsonSerializable(typeof(Receipt))]
internal sealed partial class EngineJson : JsonSerializerContext;
