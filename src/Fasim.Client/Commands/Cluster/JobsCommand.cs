using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Client.Running;
using Fasim.Grains.Coordination;

namespace Fasim.Client.Commands;

/// <summary><c>fasim jobs</c>.</summary>
internal static class JobsCommand
{
    private const string DefaultAge = "30d";
    private const double BytesPerMegabyte = 1e6;

    public static Command Create()
    {
        var command = new Command("jobs", "Follow and manage the jobs on a cluster.")
        {
            List(), Show(), Wait(), Cancel(), Prune(),
        };
        return command.WithExample("fasim jobs list --cluster lab");
    }

    public static Option<bool> JsonFlag() => Flag.Switch("--json", "Print JSON instead of a table.");

    private static Argument<string> IdArgument() => Flag.Argument("ID", "The job's id, as --detach and 'jobs list' print it.");

    private static Command List()
    {
        var json = JsonFlag();
        var command = new Command("list", "List the jobs, the newest first.") { json }
            .WithExample("fasim jobs list --cluster lab");
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var jobs = await cluster.Jobs.ListAsync(cancellation);
            if (parsed.GetValue(json))
            {
                Console.WriteLine(Listing.Json(new JsonArray([.. jobs.Select(JobText.Json)])));
            }
            else
            {
                JobText.List(jobs);
            }

            return ExitCode.Done;
        });
        return command;
    }

    private static Command Show()
    {
        var id = IdArgument();
        var json = JsonFlag();
        var command = new Command("show", "Show a job's progress, and its shards by silo.") { id, json }
            .WithExample("fasim jobs show 3f9c2b7d41e08a65 --cluster lab");
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var job = await cluster.Jobs.GetAsync(parsed.GetRequiredValue(id), cancellation);
            if (parsed.GetValue(json))
            {
                Console.WriteLine(Listing.Json(JobText.Json(job)));
            }
            else
            {
                JobText.Show(job);
            }

            return ExitCode.Done;
        });
        return command;
    }

    private static Command Wait()
    {
        var id = IdArgument();
        var flags = new OutputFlags();
        var command = new Command("wait", "Wait for a job and fetch its results.") { id }
            .WithExample("fasim jobs wait 3f9c2b7d41e08a65 --cluster lab --out results");
        flags.AddTo(command);
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var job = await cluster.Jobs.GetAsync(parsed.GetRequiredValue(id), cancellation);
            var output = flags.Read(parsed);
            var delivery = new Delivery(output with { Out = output.Out ?? DetachedOutputs.Recall(cluster.Name, job.Id) });
            await delivery.CheckAsync(job.Kind, cancellation);
            return await JobRunner.FollowAsync(cluster, job.Id, delivery, cancellation);
        });
        return command;
    }

    private static Command Cancel()
    {
        var id = IdArgument();
        var command = new Command("cancel", "Stop a job and free its cores.") { id }
            .WithExample("fasim jobs cancel 3f9c2b7d41e08a65 --cluster lab");
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var job = await cluster.Jobs.CancelAsync(parsed.GetRequiredValue(id), cancellation);
            var outcome = job.Phase == JobPhase.Cancelled ? "is cancelled" : $"had already ended: {JobText.State(job)}";
            Console.WriteLine($"Job {job.Id} {outcome}.");
            return ExitCode.Done;
        });
        return command;
    }

    private static Command Prune()
    {
        var age = Flag.Text(
            "--older-than",
            $"An age in days, hours, minutes or seconds, such as 7d or 12h. [default: {DefaultAge}]",
            "AGE");
        var description = "Delete ended jobs with their results, and unused inputs and cached work, from the cluster's store.";
        var command = new Command("prune", description) { age }
            .WithExample("fasim jobs prune --cluster lab --older-than 7d");
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var cutoff = DateTimeOffset.UtcNow - ParseAge(parsed.GetValue(age) ?? DefaultAge);
            var (jobs, bytes) = await cluster.Jobs.PruneAsync(cutoff, cancellation);
            var noun = jobs == 1 ? "job" : "jobs";
            Console.WriteLine($"Removed {jobs} {noun}, and {bytes / BytesPerMegabyte:0.0} MB of inputs and cached work.");
            return ExitCode.Done;
        });
        return command;
    }

    private static TimeSpan ParseAge(string text)
    {
        if (text is not [.. var digits, var unit and ('d' or 'h' or 'm' or 's')]
            || !ushort.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var count))
        {
            throw new InputException(
                $"{Opt.OlderThan.Quoted(text)} is not an age. Give a whole number and a unit, as in 30d, 12h, 5m or 0s.");
        }

        return unit switch
        {
            'd' => TimeSpan.FromDays(count),
            'h' => TimeSpan.FromHours(count),
            'm' => TimeSpan.FromMinutes(count),
            _ => TimeSpan.FromSeconds(count),
        };
    }
}
