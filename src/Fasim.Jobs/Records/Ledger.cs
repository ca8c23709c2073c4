using System.Text.Json.Serialization;

namespace Fasim.Jobs.Records;

/// <summary>
/// All that a schedule's firings have said, as record.json keeps it. The other files of the record are made from it.
/// </summary>
/// <param name="Format">The stored format.</param>
/// <param name="Firings">Oldest first.</param>
/// <param name="Written">The checksums of the files that were last made from it, to tell them from edited ones.</param>
internal sealed record Ledger(int Format, LedgerFiring[] Firings, string[] Written)
{
    public const int NewestFormat = 1;

    public static Ledger Empty { get; } = new(NewestFormat, Firings: [], Written: []);

    /// <summary>Every live forecast, with the values that later firings saw for its period.</summary>
    public RecordRow[] Rows()
    {
        var releases = Firings
            .SelectMany(firing => firing.Releases, (firing, release) => (firing.Made, Release: release))
            .ToLookup(each => each.Release.Of);
        return
        [
            .. from firing in Firings
               from forecast in firing.Forecasts
               let seen = releases[forecast.Of]
               let first = seen.FirstOrDefault(each => each.Made > firing.Made)
               select first.Release is null
                   ? new RecordRow(firing, forecast, double.NaN, Released: null, double.NaN)
                   : new RecordRow(firing, forecast, first.Release.Value, first.Made, seen.Last().Release.Value),
        ];
    }
}

/// <summary>One firing, or one replayed vintage.</summary>
/// <param name="Folder">Its dated folder, which may have been removed since.</param>
/// <param name="Made">When it began; for a vintage, that one's date.</param>
/// <param name="State">As the list of schedules words it.</param>
/// <param name="Job">Null if it failed before it had one.</param>
/// <param name="Error">Why it has no forecasts.</param>
/// <param name="IsReplay">Whether it is a vintage.</param>
/// <param name="Forecasts">What it foretold.</param>
/// <param name="Releases">The outcomes of earlier forecasts that were new or revised in its data.</param>
internal sealed record LedgerFiring(
    string Folder,
    DateTimeOffset Made,
    string State,
    string? Job,
    string? Error,
    bool IsReplay,
    LiveForecast[] Forecasts,
    Release[] Releases)
{
    public static LedgerFiring Failed(DatedFolder folder, string state, string cause) =>
        new(folder.Name, folder.Made, state, Job: null, cause, IsReplay: false, Forecasts: [], Releases: []);
}

/// <summary>What a forecast is of.</summary>
/// <param name="Panel">The table's name, or the panel's id.</param>
/// <param name="Target">The column.</param>
/// <param name="Scale">As in result.json.</param>
/// <param name="Periods">How many periods a change or growth spans; otherwise 0.</param>
/// <param name="Date">The period.</param>
internal sealed record Quantity(string Panel, string Target, string? Scale, int Periods, string Date);

/// <summary>A forecast as it was made. A number that it lacks is null.</summary>
/// <param name="Of">What it is of.</param>
/// <param name="Data">The hash of the table that it was made from.</param>
/// <param name="Origin">That table's newest period.</param>
/// <param name="Horizon">0 for a period that was only pending.</param>
/// <param name="Value">The chosen method's forecast.</param>
/// <param name="Lower">Its interval's lower end.</param>
/// <param name="Upper">Its interval's upper end.</param>
/// <param name="Benchmark">The benchmark's forecast.</param>
/// <param name="BacktestMse">The mean squared error that its backtest promised.</param>
internal sealed record LiveForecast(
    Quantity Of,
    string? Data,
    string Origin,
    int Horizon,
    double? Value,
    double? Lower,
    double? Upper,
    double? Benchmark,
    double? BacktestMse);

internal sealed record Release(Quantity Of, double Value);

/// <summary>A row of record.csv. The outcome is NaN until a later firing has seen it.</summary>
internal sealed record RecordRow(
    LedgerFiring Firing, LiveForecast Forecast, double FirstRelease, DateTimeOffset? Released, double Latest);

/// <summary>The JSON form of the ledger. Member names are part of the stored format.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(Ledger))]
internal sealed partial class LedgerJson : JsonSerializerContext;
