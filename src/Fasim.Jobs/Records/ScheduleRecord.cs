using System.Text.Json;
using Fasim.IO.Locations;
using Fasim.IO.Storage;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Records;

/// <summary>The record of a schedule's live forecasts, in its folder of results.</summary>
/// <remarks>
/// A firing is known by its folder's name, and the ledger is replaced in one step before the files that are made from it. So an
/// update can be repeated after a crash at any point, and neither loses a row nor doubles one.
/// </remarks>
internal sealed class ScheduleRecord(Location location, StorageSettings storage)
{
    public const string LedgerFile = "record.json", Page = "history.html";
    public static readonly string[] Tables = [$"{Table}.csv", $"{Table}.parquet"];
    private const string Table = "record";

    private readonly ObjectStore _store = location.AsFolder(storage);

    /// <summary>Enters each dated folder that the ledger lacks, and writes the record's files if anything has changed.</summary>
    /// <param name="schedule">The schedule's name, for the page.</param>
    /// <param name="failure">A firing without results to enter too.</param>
    /// <param name="replayed">The folder of a vintage, which replaces what the ledger had of it.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <returns>The history, and a complaint if someone has changed a file, which was therefore left alone.</returns>
    public (History History, string? Complaint) Update(
        string schedule, LedgerFiring? failure, string? replayed, CancellationToken cancellation)
    {
        var old = _store.TryRead(LedgerFile) is { } bytes
            ? StoredJson.Read(bytes, LedgerJson.Default.Ledger, location.Join(LedgerFile).ToString(), Ledger.NewestFormat)
            : Ledger.Empty;
        var firings = old.Firings.ToDictionary(firing => firing.Folder);
        foreach (var folder in DatedFolder.In(_store))
        {
            if (folder.Name == replayed || firings.GetValueOrDefault(folder.Name) is null or { Error: not null })
            {
                var firing = FiringReader.Read(_store, folder, IsNews(firings.Values, folder.Made), cancellation);
                firings[folder.Name] = firing with { IsReplay = folder.Name == replayed };
            }
        }

        if (failure is not null)
        {
            firings.TryAdd(failure.Folder, failure);
        }

        var history = new History(schedule, old with { Firings = [.. firings.Values.OrderBy(firing => firing.Made)] });
        return (history, firings.Count == 0 ? null : Publish(history, cancellation));
    }

    /// <summary>Whether an outcome was forecast before some time, and was not known as that by then.</summary>
    private static Func<Release, bool> IsNews(IEnumerable<LedgerFiring> firings, DateTimeOffset time)
    {
        var known = new Dictionary<Quantity, double>();
        foreach (var firing in firings.Where(firing => firing.Made < time).OrderBy(firing => firing.Made))
        {
            Array.ForEach(firing.Releases, release => known[release.Of] = release.Value);
            Array.ForEach(firing.Forecasts, forecast => known[forecast.Of] = double.NaN);
        }

        return release =>
            double.IsFinite(release.Value) && known.TryGetValue(release.Of, out var value) && value != release.Value;
    }

    private static IEnumerable<OutputColumn> Columns(RecordRow[] rows) =>
    [
        rows.Texts("made", row => History.Time(row.Firing.Made)),
        rows.Texts("panel", row => row.Forecast.Of.Panel),
        rows.Texts("target", row => row.Forecast.Of.Target),
        rows.Texts("scale", row => row.Forecast.Of.Scale),
        rows.Texts("origin", row => row.Forecast.Origin),
        rows.Texts("date", row => row.Forecast.Of.Date),
        rows.Integers("horizon", row => row.Forecast.Horizon),
        rows.Numbers("value", row => row.Forecast.Value ?? double.NaN),
        rows.Numbers("lower", row => row.Forecast.Lower ?? double.NaN),
        rows.Numbers("upper", row => row.Forecast.Upper ?? double.NaN),
        rows.Numbers("benchmark", row => row.Forecast.Benchmark ?? double.NaN),
        rows.Numbers("first_release", row => row.FirstRelease),
        rows.Numbers("latest", row => row.Latest),
        rows.Texts("released", row => row.Released is { } time ? History.Time(time) : null),
        rows.Numbers("backtest_mse", row => row.Forecast.BacktestMse ?? double.NaN),
        rows.Texts("data", row => row.Forecast.Data),
        rows.Texts("folder", row => row.Firing.Folder),
        rows.Booleans("replayed", row => row.Firing.IsReplay),
    ];

    private string? Publish(History history, CancellationToken cancellation)
    {
        var ledger = history.Ledger;
        var streams = new Dictionary<string, MemoryStream>();
        ResultWriter render = (name, write) => write(streams[name] = new());
        render.Table(Table, ResultFiles.Batches(history.Rows, Columns), cancellation);
        render(Page, stream => HistoryPage.Write(stream, history));

        var files = streams.ToDictionary(file => file.Key, file => file.Value.ToArray());
        var wanted = files.ToDictionary(file => file.Key, file => Checksum.Of(new MemoryStream(file.Value)).Hash);
        var present = files.Keys.ToDictionary(name => name, HashOf);
        string[] differing = [.. files.Keys.Where(name => present[name] != wanted[name])];
        string[] edited = [.. differing.Where(name => present[name] is { } hash && !ledger.Written.Contains(hash))];
        string[] stale = [.. differing.Except(edited)];
        if (differing.Length > 0 || _store.Find(LedgerFile) is null)
        {
            // After a crash each file may be the old or the new one.
            var stillPresent = ledger.Written.Intersect(present.Values.OfType<string>());
            var claiming = ledger with { Written = [.. stillPresent.Union(wanted.Values)] };
            _store.Write(LedgerFile, JsonSerializer.SerializeToUtf8Bytes(claiming, LedgerJson.Default.Ledger), durable: true);
            Array.ForEach(stale, name => _store.Write(name, files[name], durable: true));
        }

        return edited.Length == 0
            ? null
            : $"{ResultFolder.NotOurs(location.Join(edited[0]))} Move it, and it is made again from {LedgerFile}.";
    }

    private string? HashOf(string name)
    {
        using var stream = _store.TryOpen(name);
        return stream is null ? null : Checksum.Of(stream).Hash;
    }
}
