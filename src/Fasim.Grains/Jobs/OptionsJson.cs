using System.Text.Json;
using System.Text.Json.Serialization;
using Fasim.Core;
using Fasim.Core.Forecasting;
using Fasim.Grains.Jobs.Analysis;
using Fasim.IO.Forecasting;
using Fasim.IO.Simulation;
using Fasim.IO.Tables;

namespace Fasim.Grains.Jobs;

/// <summary>The options of each kind of job, as run.json, job stores and schedules keep them. Their names are permanent.</summary>
/// <remarks>A member that stored options lack is read as zero, false or null, so a new one must mean "as before" by that value.</remarks>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    Converters =
    [
        typeof(Kebab<Dependence>), typeof(Kebab<Multiplier>), typeof(Kebab<TestMethod>), typeof(Kebab<DebiasMethod>), typeof(Kebab<LinkLoss>), typeof(Kebab<MissingPolicy>),
        typeof(Kebab<TransformMode>), typeof(Kebab<Separator>), typeof(Kebab<DecimalMark>), typeof(Kebab<DateOrder>), typeof(Kebab<ForecastMethod>),
        typeof(Kebab<Procedure>),
    ])]
[JsonSerializable(typeof(AnalysisJob))]
[JsonSerializable(typeof(Study))]
[JsonSerializable(typeof(StudyTable))]
[JsonSerializable(typeof(ForecastOptions))]
internal sealed partial class OptionsJson : JsonSerializerContext
{
    public static string Write<T>(T options) => JsonSerializer.Serialize(options, typeof(T), Default);

    public static T Read<T>(JobContext job) => job.Shared("options", () => (T)JsonSerializer.Deserialize(job.Spec.Options, typeof(T), Default)!);

    /// <summary>Spells a choice as its flag does.</summary>
    internal sealed class Kebab<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false)
        where T : struct, Enum;
}
