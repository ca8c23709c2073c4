using System.Text.Json;
using Fasim.Grains.Store;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.Jobs.Results;

namespace Fasim.Grains.Coordination;

/// <summary>The files of a job that is done. Its calls block on the store.</summary>
internal sealed class JobResults(JobStore store, JobStatus status)
{
    private const int SecondsDecimals = 4;

    /// <summary>The bytes of one result file, checked against the recorded checksum.</summary>
    public byte[] Read(string name)
    {
        if (name == ResultFolder.RunFile)
        {
            return RenderRun();
        }

        var file = status.Effects.Files.FirstOrDefault(file => file.Name == name)
            ?? throw new FileNotFoundException($"job {status.Id} has no result named {name}.");
        var bytes = store.Objects.TryRead(file.Key);
        if (bytes is null || Checksum.Of(new MemoryStream(bytes)) != file.Checksum())
        {
            throw new DamagedFileException(name);
        }

        return bytes;
    }

    public void Publish(ResultFolder folder, CancellationToken cancellation)
    {
        var files = status.Effects.Published().Select(file => new ResultFile(file.Name, file.Checksum(), () => Open(file)));
        folder.Publish([.. files], RenderRun(), cancellation);
    }

    private static void WriteStage(Utf8JsonWriter json, StageStatus stage)
    {
        json.WriteString("name", stage.Name);
        json.WriteNumber("shards", stage.Done);
        json.WriteNumber("seconds", Math.Round(stage.Seconds, SecondsDecimals));
        json.WriteNumber("compute_seconds", Math.Round(stage.ComputeSeconds, SecondsDecimals));
        WriteSilos(json, stage.Silos);
        if (stage.Helpers is { } helpers)
        {
            WriteSilos(json, helpers, "ranges_by_helper");
        }
    }

    private static void WriteSilos(
        Utf8JsonWriter json, IEnumerable<KeyValuePair<string, int>> counts, string name = "shards_by_silo")
    {
        json.WriteStartObject(name);
        var bySilo = counts.GroupBy(count => count.Key, count => count.Value);
        foreach (var silo in bySilo.OrderBy(silo => silo.Key, StringComparer.Ordinal))
        {
            json.WriteNumber(silo.Key, silo.Sum());
        }

        json.WriteEndObject();
    }

    private static void WriteJson(Utf8JsonWriter json, string name, string text)
    {
        using var document = JsonDocument.Parse(text);
        json.WritePropertyName(name);
        document.WriteTo(json);
    }

    private Stream Open(StoredResult file) => store.Objects.TryOpen(file.Key) ?? throw new DamagedFileException(file.Name);

    private byte[] RenderRun()
    {
        var spec = store.ReadSpec(status.Id);
        var bytes = new MemoryStream();
        ResultJson.Write(bytes, json =>
        {
            ResultFolder.WriteManifest(json, status.Effects.Published().Select(file => (file.Name, file.Checksum())));
            json.WriteString("version", spec.Build);
            json.WriteString("job", status.Id);
            json.WriteString("kind", spec.Kind);
            WriteJson(json, "options", spec.Options);
            json.Objects("inputs", spec.Inputs, input =>
            {
                json.WriteString("name", input.Name);
                json.WriteNumber("bytes", input.Parts.Sum(part => part.Length));
                json.WriteString("hash", input.Hash());
            });
            json.WriteString("submitted", status.Submitted);
            json.WriteString("finished", status.Finished!.Value);
            var elapsed = status.Finished.Value - status.Submitted;
            json.WriteNumber("seconds", Math.Round(elapsed.TotalSeconds, SecondsDecimals));
            json.Objects("stages", status.Stages, stage => WriteStage(json, stage));
            WriteSilos(json, status.Stages.SelectMany(stage => stage.Silos));
            foreach (var (name, text) in status.Effects.RunMembers.OrderBy(member => member.Key, StringComparer.Ordinal))
            {
                WriteJson(json, name, text);
            }
        });
        return bytes.ToArray();
    }
}
