using System.CommandLine;
using System.Text.Json.Nodes;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Client.Running;
using Fasim.Grains.Coordination;
using Fasim.Grains.Scheduling;
using Fasim.IO.Locations;
using Fasim.Jobs.Forecasting;

namespace Fasim.Client.Commands;

/// <summary><c>fasim schedule</c>.</summary>
internal static class ScheduleCommand
{
    private const string DefaultZone = "UTC";
    private const int LaterFiringsShown = 3;
    private const string AddExample =
        "fasim schedule add monthly --cluster lab --cron \"0 6 1 * *\" --time-zone Europe/London "
        + "-- panels --target y --out forecasts";

    public static Command Create()
    {
        var command = new Command("schedule", "Run forecasts on a cluster at set times.") { Add(), List(), Run(), Remove() };
        return command.WithExample(AddExample);
    }

    private static Argument<string> NameArgument() => Flag.Argument("NAME", "The schedule's name.");

    private static Command Add()
    {
        var name = NameArgument();
        var forecast = Flag.Arguments("FORECAST", "After --, the arguments of 'fasim forecast', with --out.");
        var cron = Flag.Text("--cron", "When to fire: minute, hour, day, month and weekday.", "EXPRESSION", required: true);
        var zone = Flag.Text("--time-zone", $"The time zone of the cron expression. [default: {DefaultZone}]", "ZONE");
        var command = new Command("add", "Add a schedule.") { name, forecast, cron, zone };
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var (options, inputs, output) = ReadForecast(parsed.GetRequiredValue(forecast));
            var schedule = new Schedule(
                parsed.GetRequiredValue(name),
                parsed.GetRequiredValue(cron),
                parsed.GetValue(zone) ?? DefaultZone,
                ForecastPlan.Kind,
                options,
                inputs,
                output);
            var status = await cluster.Schedules.AddAsync(schedule, cancellation);
            var next = Listing.Time(status.Next);
            Console.WriteLine(Terminal.Plain($"Schedule {schedule.Name} fires next at {next}, and writes to {output}."));
            DescribeTimetable(schedule, status.Next);
            return ExitCode.Done;
        });
        return command.WithExample(AddExample);
    }

    private static void DescribeTimetable(Schedule schedule, DateTimeOffset? next)
    {
        var timetable = new Timetable(schedule.Cron, schedule.TimeZone);
        var later = new List<string>();
        while (later.Count < LaterFiringsShown && (next = next is null ? null : timetable.After(next.Value)) is not null)
        {
            later.Add(Listing.Time(next));
        }

        Terminal.Print(later.Count > 0 ? [$"Then at {string.Join(", ", later)}."] : []);
        const string Both = "it fires only when the day of the month and the weekday both match. In crontab either is enough; "
            + "for that, add two schedules.";
        Terminal.Warn(timetable.NeedsDayAndWeekday ? [new Notice("day-and-weekday", Both)] : []);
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
        var name = NameArgument();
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
        var name = NameArgument();
        var command = new Command("remove", "Delete a schedule and cancel its running job. Its results stay.") { name };
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            await cluster.Schedules.RemoveAsync(parsed.GetRequiredValue(name), cancellation);
            Console.WriteLine($"Schedule {parsed.GetRequiredValue(name)} is removed.");
            return ExitCode.Done;
        });
        return command.WithExample("fasim schedule remove monthly --cluster lab");
    }

    /// <summary>Parses the words after <c>--</c>. Paths become absolute, because a silo has another working folder.</summary>
    private static (string Options, string[] Inputs, string Out) ReadForecast(string[] words)
    {
        var command = new Command(ForecastPlan.Kind);
        var output = new OutputFlags().Out;
        var flags = new ForecastFlags(command);
        command.Add(output);
        if (UsageError.Find(command, words, out var parsed) is { } mistake)
        {
            throw new InputException($"in a schedule's forecast, {mistake}");
        }

        if (flags.HasOlder(parsed))
        {
            throw new InputException($"a schedule cannot take {Opt.Since}, as the older table would stay the same. Leave it out.");
        }

        var (options, inputs) = flags.Read(parsed);
        var absoluteInputs = Array.ConvertAll(inputs, input => input == TableFinder.StandardInput ? input : Absolute(input));
        return (options, absoluteInputs, Absolute(parsed.GetValue(output) ?? OutputOptions.DefaultFolder));

        static string Absolute(string location) => Location.Parse(location).ToString();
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
        if (Folder(status, firing) is { } folder)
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
        firing.Phase == JobPhase.Done ? Location.Parse(status.Schedule.Out).Join(firing.FolderName()).ToString() : null;

    private static string[] Row(ScheduleStatus status)
    {
        var schedule = status.Schedule;
        var firing = status.Running ?? status.Last;
        var next = Listing.Time(status.Next);
        var last = Listing.Time(firing?.Started);
        return [schedule.Name, schedule.Cron, schedule.TimeZone, next, last, firing is null ? "-" : Outcome(firing)];
    }

    private static string Outcome(Firing firing)
    {
        var state = JobText.State(firing.Phase, firing.PartlyFailed);
        return firing.Error is null ? state : $"{state}: {firing.Error}";
    }

    private static JsonObject Json(ScheduleStatus status) => new()
    {
        ["name"] = status.Schedule.Name,
        ["cron"] = status.Schedule.Cron,
        ["time_zone"] = status.Schedule.TimeZone,
        ["inputs"] = new JsonArray([.. status.Schedule.Inputs.Select(input => (JsonNode)input)]),
        ["out"] = status.Schedule.Out,
        ["options"] = JsonNode.Parse(status.Schedule.Options),
        ["next"] = status.Next,
        ["running"] = Json(status, status.Running),
        ["last"] = Json(status, status.Last),
    };

    private static JsonObject? Json(ScheduleStatus status, Firing? firing) => firing is null ? null : new()
    {
        ["number"] = firing.Number,
        ["state"] = JobText.State(firing.Phase, firing.PartlyFailed),
        ["started"] = firing.Started,
        ["finished"] = firing.Finished,
        ["job"] = firing.Job,
        ["folder"] = Folder(status, firing),
        ["error"] = firing.Error,
    };
}
