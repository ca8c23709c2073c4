using System.Globalization;
using System.Text.Json;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.IO.Tables.Frames;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Records;

/// <summary>The results of one firing, as any release of fasim has written them.</summary>
internal sealed record DatedFolder(string Name, DateTimeOffset Made)
{
    private const string NameFormat = "yyyy-MM-dd'T'HHmmsszzz";

    /// <summary>Such as 2027-03-01T060000+0100. The offset tells apart the hour that repeats when summer time ends.</summary>
    public static DatedFolder At(DateTimeOffset made) => new(
        made.ToString(NameFormat, CultureInfo.InvariantCulture).Replace(":", "", StringComparison.Ordinal),
        made.AddTicks(-(made.Ticks % TimeSpan.TicksPerSecond)));

    /// <summary>The complete ones, oldest first.</summary>
    public static DatedFolder[] In(ObjectStore output) =>
    [
        .. output.List("", depth: 2)
            .Select(file => file.Key.Split('/') is [var name, ResultFolder.RunFile] ? Named(name) : null)
            .OfType<DatedFolder>()
            .OrderBy(folder => folder.Made),
    ];

    /// <summary>Its forecasts, and every outcome that its data held of those asked for.</summary>
    /// <remarks>A damaged folder gives a firing with an error, so that it does not stop the record.</remarks>
    public LedgerFiring Read(ObjectStore output, Func<Release, bool> isWanted, CancellationToken cancellation)
    {
        try
        {
            using var run = JsonDocument.Parse(Bytes(ResultFolder.RunFile));
            using var document = JsonDocument.Parse(Bytes(ResultFolder.MainFile));
            var result = document.RootElement;
            var hashes = run.RootElement.Items("inputs").ToDictionary(input => input.Text("name"), input => input.Text("hash"));
            var spansHorizon =
                result.TryGetProperty("measure", out var measure) && measure.GetString() is "change" or "growth" or "annualised";
            var series = result.Items("series");
            var scales = series.DistinctBy(NameOf).ToDictionary(NameOf, each => each.GetProperty("scale").GetString());
            var forecasts = series.SelectMany(
                each => Forecasts(each, (int)result.Number("horizon"), spansHorizon, DataOf(each.Text("panel"))));
            var outcomes = Outcomes(Bytes("predictions.parquet"), isPending: false)
                .Concat(output.TryRead($"{Name}/rehearsals.parquet") is { } rehearsals
                    ? Outcomes(rehearsals, isPending: true) : []);
            var state = result.Items("failures").Length > 0 ? "partly-failed" : "done";
            return new(Name, Made, state, run.RootElement.Text("job"), Error: null, IsReplay: false, [.. forecasts],
                [.. outcomes.Where(isWanted).DistinctBy(each => each.Of)]);

            // The panels of a long table are named by their ids, after the file's name if there are several files.
            string? DataOf(string panel) => hashes.GetValueOrDefault(panel)
                ?? hashes.FirstOrDefault(
                    input => hashes.Count == 1 || panel.StartsWith($"{input.Key}:", StringComparison.Ordinal)).Value;

            IEnumerable<Release> Outcomes(byte[] parquet, bool isPending)
            {
                var columns = WrittenTable.Read(Name, parquet, cancellation).ToDictionary(column => column.Name);
                var actual = ((OutputColumn.NumberColumn)columns["actual"]).Values;
                for (var row = 0; row < actual.Length; row++)
                {
                    var (panel, target) = (Text("panel"), Text("target"));
                    var periods = !spansHorizon
                        ? 0
                        : isPending ? 1 : Math.Max(1, (int)((OutputColumn.IntegerColumn)columns["horizon"]).Values.Span[row]);
                    yield return new(new(panel, target, scales[(panel, target)], periods, Text("date")), actual.Span[row]);

                    string Text(string name) => ((OutputColumn.TextColumn)columns[name]).Values[row] ?? "";
                }
            }
        }
        catch (Exception error) when (StoredJson.IsMalformed(error) || error is InputException or InvalidCastException)
        {
            return new(
                Name, Made, "unreadable", Job: null, $"its folder cannot be read: {error.Message}", IsReplay: false, [], []);
        }

        byte[] Bytes(string file) => output.TryRead($"{Name}/{file}") ?? throw new InputException($"{file} is missing.");

        static (string, string) NameOf(JsonElement series) => (series.Text("panel"), series.Text("target"));
    }

    private static DatedFolder? Named(string name) =>
        DateTimeOffset.TryParseExact(name, NameFormat, CultureInfo.InvariantCulture, DateTimeStyles.None, out var made)
            ? new(name, made)
            : null;

    /// <summary>One for each period: those that are only pending, and then the path.</summary>
    private static IEnumerable<LiveForecast> Forecasts(JsonElement series, int firstHorizon, bool spansHorizon, string? data)
    {
        var path = (series.Items("path") is [_, ..] and var all ? all : [series])
            .Select((step, at) =>
                (Horizon: firstHorizon + at, Forecast: step.GetProperty("next"), Scores: step.GetProperty("scores")))
            .Where(step => step.Forecast.ValueKind == JsonValueKind.Object)
            .ToList();
        var pending = series.Items("pending")
            .Where(period => path.TrueForAll(step => step.Forecast.Text("date") != period.Text("date")))
            .Select(period => (Horizon: 0, Forecast: period, Scores: period.GetProperty("scores")));
        return pending.Concat(path).Select(step => new LiveForecast(
            new(series.Text("panel"), series.Text("target"), series.GetProperty("scale").GetString(), spansHorizon
                ? Math.Max(1, step.Horizon)
                : 0, step.Forecast.Text("date")),
            data,
            step.Forecast.Text("origin"),
            step.Horizon,
            Known(step.Forecast, "value"),
            Known(step.Forecast, "lower"),
            Known(step.Forecast, "upper"),
            Known(step.Forecast, "benchmark_value"),
            Known(step.Scores.GetProperty(step.Forecast.Text("method")), "mse")));

        static double? Known(JsonElement owner, string name) =>
            owner.TryGetProperty(name, out var number) && number.ValueKind == JsonValueKind.Number ? number.GetDouble() : null;
    }
}
