using System.CommandLine;
using System.Globalization;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Client.Running;
using Fasim.Grains.Scheduling;
using Fasim.IO.Locations;
using Fasim.Jobs.Forecasting;

namespace Fasim.Client.Commands;

/// <summary>The commands that say what a schedule does: <c>add</c>, <c>update</c>, <c>pause</c> and <c>resume</c>.</summary>
internal sealed class ScheduleSettings
{
    private const string DefaultZone = "UTC";
    private const int LaterFiringsShown = 3;
    public const string AddExample =
        "fasim schedule add monthly --cluster lab --cron \"0 6 1 * *\" --time-zone Europe/London "
        + "-- panels --target y --out forecasts";

    private readonly Argument<string> _name = NameArgument();
    private readonly Argument<string[]> _forecast =
        Flag.Arguments("FORECAST", "After --, the arguments of 'fasim forecast', with --out.");
    private readonly Option<string> _cron =
        Flag.Text("--cron", "When to fire: minute, hour, day, month and weekday.", "EXPRESSION");
    private readonly Option<string> _zone =
        Flag.Text("--time-zone", $"The time zone of the cron expression. [default: {DefaultZone}]", "ZONE");
    private readonly Option<bool> _whenChanged = Flag.Switch("--when-changed", "Skip a firing whose inputs are unchanged.");
    private readonly Option<bool> _always = Flag.Switch("--always", "Fire whether or not the inputs have changed.");
    private readonly Option<string> _keep =
        Flag.Text("--keep", "Remove all but so many dated folders, with their jobs. The record stays. [default: all]", "N");

    public static Argument<string> NameArgument() => Flag.Argument("NAME", "The schedule's name.");

    public static string Absolute(string location) => Location.Parse(location).ToString();

    public static Command Add()
    {
        var flags = new ScheduleSettings();
        flags._cron.Required = true;
        var command = flags.Command("add", "Add a schedule.");
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var blank = new Schedule(
                parsed.GetRequiredValue(flags._name), "", DefaultZone, ForecastPlan.Kind, "", [], OutputOptions.DefaultFolder);
            var schedule = flags.Changed(blank, parsed);
            await RequireOwnFolderAsync(schedule, cluster, cancellation);
            return Describe(await cluster.Schedules.AddAsync(schedule, cancellation));
        });
        return command.WithExample(AddExample);
    }

    public static Command Update()
    {
        var flags = new ScheduleSettings();
        flags._forecast.Arity = ArgumentArity.ZeroOrMore;
        var command = flags.Command("update", "Change a schedule. What is not given stays, and so does its record.");
        command.Add(flags._always);
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            if (parsed.GetValue(flags._whenChanged) && parsed.GetValue(flags._always))
            {
                throw new InputException("--when-changed and --always say the opposite. Choose one.");
            }

            var status = await cluster.Schedules.GetAsync(parsed.GetRequiredValue(flags._name), cancellation);
            var schedule = flags.Changed(status.Schedule, parsed);
            schedule = schedule with { WhenChanged = schedule.WhenChanged && !parsed.GetValue(flags._always) };
            await RequireOwnFolderAsync(schedule, cluster, cancellation);
            return Describe(await cluster.Schedules.UpdateAsync(schedule, status.Paused, cancellation));
        });
        return command.WithExample(
            "fasim schedule update monthly --cluster lab --cron \"*/10 * * * *\" --when-changed --keep 24");
    }

    public static Command Pause() =>
        Pausing("pause", "Stop a schedule's firings until it is resumed. A running one ends.", paused: true);

    public static Command Resume() =>
        Pausing("resume", "Let a paused schedule fire again, from its next time on.", paused: false);

    private static Command Pausing(string verb, string description, bool paused)
    {
        var name = NameArgument();
        var command = new Command(verb, description) { name };
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var status = await cluster.Schedules.GetAsync(parsed.GetRequiredValue(name), cancellation);
            return Describe(await cluster.Schedules.UpdateAsync(status.Schedule, paused, cancellation));
        });
        return command.WithExample($"fasim schedule {verb} monthly --cluster lab");
    }

    /// <summary>One schedule must not remove another's folders.</summary>
    private static async Task RequireOwnFolderAsync(Schedule schedule, ClusterConnection cluster, CancellationToken cancellation)
    {
        var sharer = (await cluster.Schedules.ListAsync(cancellation))
            .Select(status => status.Schedule)
            .Where(other => other.Name != schedule.Name && other.Out == schedule.Out)
            .FirstOrDefault(other => other.Keep is not null || schedule.Keep is not null);
        if (sharer is not null)
        {
            throw new InputException(
                $"schedule {sharer.Name} writes to {schedule.Out} too, and {Opt.Keep} would remove the folders of both. "
                + $"Choose another {Opt.Out}.");
        }
    }

    private static int Describe(ScheduleStatus status)
    {
        var schedule = status.Schedule;
        var when = status.Paused ? "is paused" : $"fires next at {Listing.Time(status.Next)}";
        Console.WriteLine(Terminal.Plain($"Schedule {schedule.Name} {when}, and writes to {schedule.Out}."));
        DescribeTimetable(schedule, status.Next);
        return ExitCode.Done;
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

    /// <summary>Parses the words after <c>--</c>. Paths become absolute, because a silo has another working folder.</summary>
    private static (string Options, string[] Inputs, string Out) ReadForecast(string[] words, string defaultOut)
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
            throw new InputException(
                $"a schedule cannot take {Opt.Since}, as the older table would stay the same. "
                + $"'fasim schedule history' shows how its forecasts moved.");
        }

        var (options, inputs) = flags.Read(parsed);
        var absoluteInputs = Array.ConvertAll(inputs, input => input == TableFinder.StandardInput ? input : Absolute(input));
        return (options, absoluteInputs, Absolute(parsed.GetValue(output) ?? defaultOut));
    }

    private static int? ReadKeep(string text) => text == "all" ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out var count) && count >= 1 ? count
        : throw new InputException($"{Opt.Keep.Quoted(text)} is not a whole number from 1 up, or all.");

    private Command Command(string name, string description) =>
        new(name, description) { _name, _forecast, _cron, _zone, _whenChanged, _keep };

    /// <summary>A schedule with all that the command line gives.</summary>
    private Schedule Changed(Schedule schedule, ParseResult parsed)
    {
        var (options, inputs, output) = parsed.GetValue(_forecast) is [_, ..] and var words
            ? ReadForecast(words, schedule.Out)
            : (schedule.Options, schedule.Inputs, schedule.Out);
        return schedule with
        {
            Cron = parsed.GetValue(_cron) ?? schedule.Cron,
            TimeZone = parsed.GetValue(_zone) ?? schedule.TimeZone,
            Options = options,
            Inputs = inputs,
            Out = output,
            WhenChanged = schedule.WhenChanged || parsed.GetValue(_whenChanged),
            Keep = parsed.GetValue(_keep) is { } keep ? ReadKeep(keep) : schedule.Keep,
        };
    }
}
