using System.CommandLine;
using System.Text.Json.Nodes;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Client.Running;
using Fasim.Grains.Coordination;
using Fasim.Grains.Scheduling;
using Fasim.IO.Locations;

namespace Fasim.Client.Commands;

/// <summary><c>fasim schedule</c>.</summary>
internal static class ScheduleCommand
{
    public static Command Create()
    {
        var command = new Command("schedule", "Run forecasts on a cluster at set times, and keep their record.")
        {
            ScheduleSettings.Add(),
            ScheduleSettings.Update(),
            ScheduleSettings.Pause(),
            ScheduleSettings.Resume(),
            List(),
            Run(),
            ScheduleHistory.Show(),
            ScheduleHistory.Replay(),
            Remove(),
        };
        return command.WithExample(ScheduleSettings.AddExample);
    }

    private static Command List()
    {
        var json = JobsCommand.JsonFlag();
        var command = new Command("list", "List the schedules, each with its next and last firing.") { json };
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var schedules = await cluster.Schedules.ListAsync(cancellation);
            if (parsed.GetValue(json))
            {
                Console.WriteLine(Listing.Json(new JsonArray([.. schedules.Select(Json)])));
            }
            else
            {
                Listing.Table(["NAME", "CRON", "ZONE", "NEXT", "LAST", "OUTCOME"], schedules.Select(Row));
            }

            return ExitCode.Done;
        });
        return command.WithExample("fasim schedule list --cluster lab");
    }

    private static Command Run()
    {
        var name = ScheduleSettings.NameArgument();
        var detach = Flag.Switch("--detach", "Return as soon as the firing has started.");
        var command = new Command("run", "Fire a schedule now, and wait for the outcome.") { name, detach };
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var number = await cluster.Schedules.StartAsync(parsed.GetRequiredValue(name), cancellation);
            if (parsed.GetValue(detach))
            {
                Console.WriteLine($"Firing {number} has started. 'fasim schedule list' shows its outcome.");
                return ExitCode.Done;
            }

            return Report(await FollowAsync(cluster, parsed.GetRequiredValue(name), number, cancellation));
        });
        return command.WithExample("fasim schedule run monthly --cluster lab");
    }

    private static Command Remove()
    {
        var name = ScheduleSettings.NameArgument();
        var command = new Command("remove", "Delete a schedule and cancel its running job. Its results stay.") { name };
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            await cluster.Schedules.RemoveAsync(parsed.GetRequiredValue(name), cancellation);
            Console.WriteLine($"Schedule {parsed.GetRequiredValue(name)} is removed.");
            return ExitCode.Done;
        });
        return command.WithExample("fasim schedule remove monthly --cluster lab");
    }

    private static async Task<ScheduleStatus> FollowAsync(
        ClusterConnection cluster,
        string name,
        int number,
        CancellationToken cancellation)
    {
        using var progress = new ProgressLine();
        return await cluster.Schedules.WaitAsync(name, number, ShowAsync, cancellation);

        async Task ShowAsync(Firing firing)
        {
            if (firing.Job is not null && await cluster.Jobs.FindAsync(firing.Job, cancellation) is { } job)
            {
                progress.Show(job);
            }
        }
    }

    private static int Report(ScheduleStatus status)
    {
        var firing = status.Last!;
        if (firing is { Skipped: true, Error: null })
        {
            Console.WriteLine("The inputs are unchanged, so the firing was skipped.");
        }
        else if (Folder(status, firing) is { } folder)
        {
            var results = $"The results are in {folder} and in {FiringSteps.LatestFolder} beside it.";
            var failures = firing.PartlyFailed ? " Some panels failed; result.json lists them." : "";
            Console.WriteLine(Terminal.Plain(results + failures));
        }
        else
        {
            Terminal.Error(firing.Error ?? $"job {firing.Job} was cancelled.");
        }

        return Delivery.ExitCodeOf(firing.Phase, firing.PartlyFailed);
    }

    private static string? Folder(ScheduleStatus status, Firing firing) =>
        firing is { Phase: JobPhase.Done, Skipped: false }
            ? Location.Parse(status.Schedule.Out).Join(firing.FolderName()).ToString()
            : null;

    private static string[] Row(ScheduleStatus status)
    {
        var schedule = status.Schedule;
        var firing = status.Running ?? status.Last;
        var next = status.Paused ? "paused" : Listing.Time(status.Next);
        var last = Listing.Time(firing?.Started);
        return [schedule.Name, schedule.Cron, schedule.TimeZone, next, last, firing is null ? "-" : Outcome(firing)];
    }

    private static string Outcome(Firing firing) => firing.Error is null ? State(firing) : $"{State(firing)}: {firing.Error}";

    private static string State(Firing firing) =>
        firing is { Skipped: true, Phase: JobPhase.Done } ? "skipped" : JobText.State(firing.Phase, firing.PartlyFailed);

    private static JsonObject Json(ScheduleStatus status) => new()
    {
        ["name"] = status.Schedule.Name,
        ["cron"] = status.Schedule.Cron,
        ["time_zone"] = status.Schedule.TimeZone,
        ["inputs"] = new JsonArray([.. status.Schedule.Inputs.Select(input => (JsonNode)input)]),
        ["out"] = status.Schedule.Out,
        ["options"] = JsonNode.Parse(status.Schedule.Options),
        ["when_changed"] = status.Schedule.WhenChanged,
        ["keep"] = status.Schedule.Keep,
        ["paused"] = status.Paused,
        ["next"] = status.Next,
        ["running"] = Json(status, status.Running),
        ["last"] = Json(status, status.Last),
    };

    private static JsonObject? Json(ScheduleStatus status, Firing? firing) => firing is null ? null : new()
    {
        ["number"] = firing.Number,
        ["state"] = State(firing),
        ["started"] = firing.Started,
        ["finished"] = firing.Finished,
        ["job"] = firing.Job,
        ["folder"] = Folder(status, firing),
        ["error"] = firing.Error,
    };
}
