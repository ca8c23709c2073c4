using System.Text.Json;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.IO.Tables.Frames;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Records;

/// <summary>Reads the forecasts and outcomes of a dated folder, as any release of fasim has written them.</summary>
internal sealed class FiringReader(JsonElement run, JsonElement result)
{
    private readonly Dictionary<string, string> _hashes =
        run.Items("inputs").ToDictionary(input => input.Text("name"), input => input.Text("hash"));

    private readonly Dictionary<(string Panel, string Target), string?> _scales = result.Items("series")
        .DistinctBy(NameOf)
        .ToDictionary(NameOf, series => series.GetProperty("scale").GetString());

    private readonly bool _spansHorizon =
        result.TryGetProperty("measure", out var measure) && measure.GetString() is "change" or "growth" or "annualised";

    /// <summary>A damaged folder gives a firing with an error, so that it does not stop the record.</summary>
    /// <param name="output">The schedule's folder.</param>
    /// <param name="folder">The firing's, within it.</param>
    /// <param name="isWanted">Which of the outcomes in its data to keep.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static LedgerFiring Read(
        ObjectStore output, DatedFolder folder, Func<Release, bool> isWanted, CancellationToken cancellation)
    {
        try
        {
            using var run = JsonDocument.Parse(Bytes(ResultFolder.RunFile));
            using var result = JsonDocument.Parse(Bytes(ResultFolder.MainFile));
            var reader = new FiringReader(run.RootElement, result.RootElement);
            var series = result.RootElement.Items("series");
            var outcomes = reader.Outcomes(Table("predictions"), isPending: false);
            if (series.Any(each => each.Items("pending").Length > 0))
            {
                outcomes = outcomes.Concat(reader.Outcomes(Table("rehearsals"), isPending: true));
            }

            return new(
                folder.Name,
                folder.Made,
                State: result.RootElement.Items("failures").Length > 0 ? "partly-failed" : "done",
                run.RootElement.Text("job"),
                Error: null,
                IsReplay: false,
                Forecasts: [.. series.SelectMany(reader.Forecasts)],
                Releases: [.. outcomes.Where(isWanted).DistinctBy(release => release.Of)]);
        }
        catch (Exception error) when (StoredJson.IsMalformed(error) || error is InputException or InvalidCastException)
        {
            return LedgerFiring.Failed(folder, "unreadable", $"its folder cannot be read: {error.Message}");
        }

        byte[] Bytes(string file) => output.TryRead($"{folder.Name}/{file}") ?? throw new InputException($"{file} is missing.");

        Dictionary<string, OutputColumn> Table(string name) =>
            WrittenTable.Read($"{name}.parquet", Bytes($"{name}.parquet"), cancellation).ToDictionary(column => column.Name);
    }

    private static (string Panel, string Target) NameOf(JsonElement series) => (series.Text("panel"), series.Text("target"));

    private static double? Known(JsonElement owner, string name) =>
        owner.TryGetProperty(name, out var number) && number.ValueKind == JsonValueKind.Number ? number.GetDouble() : null;

    /// <summary>One for each period: those that are only pending, and then the path.</summary>
    private IEnumerable<LiveForecast> Forecasts(JsonElement series)
    {
        var steps = series.Items("path") is [_, ..] and var all ? all : [series];
        var path = steps.Index()
            .Where(step => step.Item.GetProperty("next").ValueKind == JsonValueKind.Object)
            .Select(step => Forecast(step.Item.GetProperty("next"), step.Item, (int)result.Number("horizon") + step.Index))
            .ToList();
        var pending = series.Items("pending").Select(period => Forecast(period, period, horizon: 0));
        return pending.ExceptBy(path.Select(step => step.Of.Date), period => period.Of.Date).Concat(path);

        LiveForecast Forecast(JsonElement forecast, JsonElement backtest, int horizon) => new(
            QuantityOf(NameOf(series), horizon, forecast.Text("date")),
            DataOf(series.Text("panel")),
            forecast.Text("origin"),
            horizon,
            Known(forecast, "value"),
            Known(forecast, "lower"),
            Known(forecast, "upper"),
            Known(forecast, "benchmark_value"),
            Known(backtest.GetProperty("scores").GetProperty(forecast.Text("method")), "mse"));
    }

    /// <summary>The actual values of a backtest.</summary>
    private IEnumerable<Release> Outcomes(Dictionary<string, OutputColumn> table, bool isPending)
    {
        var actual = ((OutputColumn.NumberColumn)table["actual"]).Values;
        var horizons = isPending ? null : table.GetValueOrDefault("horizon") as OutputColumn.IntegerColumn;
        for (var row = 0; row < actual.Length; row++)
        {
            var horizon = (int)(horizons?.Values.Span[row] ?? 0);
            yield return new(QuantityOf((Text("panel"), Text("target")), horizon, Text("date")), actual.Span[row]);

            string Text(string name) => ((OutputColumn.TextColumn)table[name]).Values[row] ?? "";
        }
    }

    private Quantity QuantityOf((string Panel, string Target) series, int horizon, string date) =>
        new(series.Panel, series.Target, _scales[series], Periods: _spansHorizon ? Math.Max(1, horizon) : 0, date);

    /// <summary>The panels of a long table are named by their ids, after the file's name if there are several files.</summary>
    private string? DataOf(string panel) => _hashes.Count == 1
        ? _hashes.Values.Single()
        : _hashes.GetValueOrDefault(panel)
            ?? _hashes.FirstOrDefault(input => panel.StartsWith($"{input.Key}:", StringComparison.Ordinal)).Value;
}
