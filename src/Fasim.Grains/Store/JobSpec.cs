using System.Security.Cryptography;
using System.Text.Json.Serialization;
using Fasim.IO.Storage;
using Fasim.Jobs;

namespace Fasim.Grains.Store;

/// <summary>Everything that decides a job's result.</summary>
/// <param name="Kind">The plan's name in the <see cref="JobCatalog"/>.</param>
/// <param name="Options">JSON text that only the plan interprets.</param>
/// <param name="Inputs">The tables.</param>
/// <param name="Build">The <see cref="ProgramVersion.Build"/> that is to compute it.</param>
internal sealed record JobSpec(string Kind, string Options, IReadOnlyList<InputRef> Inputs, string Build)
{
    private const int FingerprintLength = 16;

    public int Format { get; init; } = StoredJson.Format;

    /// <summary>
    /// The schedule that the job belongs to. Nobody else shares such a job, so its schedule may cancel or delete it.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Owner { get; init; }

    /// <summary>Equal for two jobs exactly when one may use the other's shards. A local input's path does not count.</summary>
    public string Fingerprint()
    {
        var inputTexts = Inputs.SelectMany(input => new[] { input.Name, input.Hash() });
        return Digest([Kind, Options, Build, .. inputTexts, .. new[] { Owner }.OfType<string>()])[..FingerprintLength];
    }

    /// <summary>The SHA-256 of a list of texts.</summary>
    public static string Digest(IEnumerable<string> texts)
    {
        var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var text in texts)
        {
            writer.Write(text);
        }

        return Convert.ToHexStringLower(SHA256.HashData(bytes.ToArray()));
    }
}

/// <summary>One input table.</summary>
/// <param name="Name">Its file or folder name, with parent folders only where two inputs would share a name.</param>
/// <param name="Parts">Its files.</param>
/// <param name="Problem">Why it could not be read; <see cref="IJobInput.Open"/> throws this as bad input.</param>
internal sealed record InputRef(string Name, IReadOnlyList<InputPart> Parts, string? Problem = null)
{
    /// <summary>Changes whenever the content does. For one local file it is that file's SHA-256.</summary>
    public string Hash()
    {
        if (Parts is [{ Sha256: { } only }])
        {
            return only;
        }

        var partTexts = Parts.SelectMany(part => new[] { part.Name, part.Sha256 ?? $"{part.Location} {part.Version}" });
        return JobSpec.Digest([Problem ?? "", .. partTexts]);
    }
}

/// <summary>One file of an input.</summary>
/// <param name="Name">Its name within the table's folder.</param>
/// <param name="Length">Its size in bytes.</param>
/// <param name="Sha256">The hash of its content; null for a blob, which is known by its ETag.</param>
/// <param name="Location">Where it is read in place; null if it was uploaded to the job store under its hash.</param>
/// <param name="Version">The <see cref="StoredObject.Version"/> expected at that location.</param>
internal sealed record InputPart(string Name, long Length, string? Sha256, string? Location = null, string? Version = null);

/// <summary>The JSON form of a specification. Member names are part of the stored format.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(JobSpec))]
internal sealed partial class SpecJson : JsonSerializerContext;
