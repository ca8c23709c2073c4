using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Client.Running;
using Fasim.IO.Locations;
using Fasim.Jobs.Records;
using Fasim.Jobs.Results;

namespace Fasim.Client.Commands;

/// <summary>The commands of a schedule's record: <c>history</c> and <c>replay</c>.</summary>
internal static class ScheduleHistory
{
    private const int MostFirings = 15, MostSeries = 15;

    public static Command Show()
    {
        var name = ScheduleSettings.NameArgument();
        var json = JobsCommand.JsonFlag();
        var command = new Command("history", "List a schedule's firings, and score its live forecasts.") { name, json };
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            await PrintAsync(cluster, parsed.GetRequiredValue(name), parsed.GetValue(json), cancellation);
            return ExitCode.Done;
        });
        return command.WithExample("fasim schedule history monthly --cluster lab");
    }

    public static Command Replay()
    {
        var name = ScheduleSettings.NameArgument();
        var vintages = Flag.Arguments("VINTAGES", "Folders or patterns of tables with a date in their name or their folder's.");
        var command = new Command(
            "replay", "Fire a schedule on each of some dated vintages of its data, into its record.") { name, vintages };
        new ClusterFlags().Connect(command, async (parsed, cluster, cancellation) =>
        {
            var schedule = parsed.GetRequiredValue(name);
            var locations = Array.ConvertAll(parsed.GetRequiredValue(vintages), ScheduleSettings.Absolute);
            var codes = new List<int>();
            foreach (var vintage in await cluster.Schedules.FindVintagesAsync(schedule, locations, cancellation))
            {
                var firing = await cluster.Schedules.ReplayAsync(schedule, vintage, cancellation);
                var state = firing.Error ?? JobText.State(firing.Phase, firing.PartlyFailed);
                Console.Error.WriteLine(Terminal.Plain($"{vintage.Day:yyyy-MM-dd}: {state}"));
                codes.Add(Delivery.ExitCodeOf(firing.Phase, firing.PartlyFailed));
            }

            await PrintAsync(cluster, schedule, asJson: false, cancellation);
            return codes.Distinct().Count() <= 1 ? codes.FirstOrDefault(ExitCode.Done) : ExitCode.PartlyFailed;
        });
        return command.WithExample("fasim schedule replay monthly vintages --cluster lab");
    }

    private static async Task PrintAsync(ClusterConnection cluster, string name, bool asJson, CancellationToken cancellation)
    {
        var text = await cluster.Schedules.HistoryAsync(name, cancellation);
        using var document = JsonDocument.Parse(text);
        var history = document.RootElement;
        Terminal.Warn(history.GetProperty("warning").GetString() is { } warning ? [new Notice("edited-record", warning)] : []);
        if (asJson)
        {
            Console.WriteLine(Listing.Json(JsonNode.Parse(text)!));
            return;
        }

        var (firings, series) = (history.Items("firings"), history.Items("series"));
        if (firings.Length == 0)
        {
            Console.WriteLine($"Schedule {name} has not fired yet.");
            return;
        }

        var page = Location.Parse((await cluster.Schedules.GetAsync(name, cancellation)).Schedule.Out).Join(ScheduleRecord.Page);
        string[] headings =
            ["panel", "target", "scale", "forecasts", "scored", "RMSE", "MSE/benchmark", "MSE/backtest", "coverage"];
        Terminal.Print(
        [
            history.Text("conclusion"),
            "",
            firings.Length > MostFirings ? $"The last {MostFirings} of {firings.Length:N0} firings:" : "The firings:",
            .. TextTable.Aligned(
                [["  made", "forecasts", "outcome"], .. firings.TakeLast(MostFirings).Select(FiringRow)], textColumns: 3),
            "",
            series.Length > MostSeries ? $"The worst {MostSeries} of {series.Length:N0} series:" : "The series, the worst first:",
            .. TextTable.Lines([headings, .. series.Take(MostSeries).Select(SeriesRow)], textColumns: 3),
            "",
            $"Page: {page}",
        ]);
    }

    private static string[] FiringRow(JsonElement firing)
    {
        var replayed = firing.GetProperty("replayed").GetBoolean() ? ", replayed" : "";
        var cause = firing.Text("error") is [_, ..] and var error ? $": {error}" : "";
        return [$"  {firing.Text("made")}", $"{firing.Number("forecasts"):N0}", firing.Text("state") + replayed + cause];
    }

    private static string[] SeriesRow(JsonElement series) =>
    [
        series.Text("panel"),
        series.Text("target"),
        series.Text("scale"),
        $"{series.Number("forecasts"):N0}",
        $"{series.Number("scored"):N0}",
        Wording.Number(series.Number("rmse")),
        Wording.Number(series.Number("benchmark_ratio")),
        Wording.Number(series.Number("backtest_ratio")),
        Wording.Number(series.Number("coverage")),
    ];
}
