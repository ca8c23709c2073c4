using System.Text.Json;
using Fasim.Client.Output;
using Fasim.Grains.Coordination;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.Jobs.Catalog;
using Fasim.Jobs.Results;

namespace Fasim.Client.Running;

/// <summary>Follows a job on the terminal and hands over its results.</summary>
/// <param name="options">What to print, and where the files go.</param>
/// <param name="threads">The threads of this process that compute the job; null for a cluster's job.</param>
internal sealed class Delivery(OutputOptions options, int? threads = null)
{
    private readonly ResultFolder _folder = new(Location.Parse(options.Folder), StorageSettings.Default);

    /// <summary>A package takes the results itself, and leaves files only where its user asks for them.</summary>
    private bool Publishes => Exchange.Current is null || options.Out is not null;

    public static int ExitCodeOf(JobPhase phase, bool partlyFailed) => phase switch
    {
        JobPhase.Done => partlyFailed ? ExitCode.PartlyFailed : ExitCode.Done,
        JobPhase.BadInput => ExitCode.BadInput,
        _ => ExitCode.Failed,
    };

    /// <summary>Makes sure, before any work, that the results of this kind of job can be written.</summary>
    public Task CheckAsync(string kind, CancellationToken cancellation)
    {
        return Publishes ? Waiting.OnThread(Check).WaitAsync(cancellation) : Task.CompletedTask;

        void Check() => _folder.Check(BuiltInJobs.Catalog.Find(kind).Plan.ResultFiles, cancellation);
    }

    /// <summary>Shows the progress that <paramref name="wait"/> reports, until the job has ended.</summary>
    public async Task<JobStatus> WatchAsync(Func<Action<JobStatus>?, Task<JobStatus>> wait)
    {
        using var progress = options.Quiet ? null : new ProgressLine(threads);
        return await wait(progress is null ? null : progress.Show);
    }

    /// <summary>Publishes and prints the results of an ended job, or says why there are none; returns the exit code.</summary>
    public async Task<int> FinishAsync(ResultClient results, JobStatus status, CancellationToken cancellation)
    {
        if (status.Phase != JobPhase.Done)
        {
            Terminal.Error(status.Cause());
            return ExitCodeOf(status.Phase, partlyFailed: false);
        }

        if (Publishes)
        {
            await results.PublishAsync(status, _folder, cancellation);
        }

        if (Exchange.Current is not null || options.Json || !options.Quiet)
        {
            // The job's tables are garbage by now, and a long result needs their room.
            Heap.Reclaim(status.Effects.Files.Sum(file => file.Length));
            var result = await results.ReadAsync(status, ResultFolder.MainFile, cancellation);
            if (Exchange.Current is { } package)
            {
                if (status.Effects.Files.Any(file => file.Name == ResultJson.MessagesFileName))
                {
                    var messages = await results.ReadAsync(status, ResultJson.MessagesFileName, cancellation);
                    result = package.WithArguments(result, messages);
                }

                var names = status.Effects.Published().Select(file => file.Name).Append(ResultFolder.RunFile);
                foreach (var name in names.Where(Exchange.Takes))
                {
                    var content = name == ResultFolder.MainFile ? result : await results.ReadAsync(status, name, cancellation);
                    package.Put(name, content, cancellation);
                }
            }

            Print(status.Kind, result);
        }

        return ExitCodeOf(status.Phase, status.Effects.PartlyFailed);
    }

    private static Notice ToNotice(JsonElement warning) =>
        new(warning.GetProperty("code").GetString()!, warning.GetProperty("message").GetString()!);

    private void Print(string kind, byte[] result)
    {
        if (!options.Quiet)
        {
            using var document = JsonDocument.Parse(result);
            if (document.RootElement.TryGetProperty("warnings", out var warnings))
            {
                Terminal.Warn(warnings.EnumerateArray().Select(ToNotice));
            }

            if (!options.Json)
            {
                var report = $"{options.Folder.TrimEnd('/', Path.DirectorySeparatorChar)}/{ResultFiles.Report}";
                var summary = BuiltInJobs.Catalog.Find(kind).Summarize(document.RootElement)
                    .Select(line => Exchange.Current?.Spelling.Spell(line) ?? line.ToString());
                Terminal.Print(Publishes ? [.. summary, "", $"Report: {report}"] : summary);
            }
        }

        if (options.Json)
        {
            Terminal.WriteData(output => output.Write(result));
        }
    }
}
