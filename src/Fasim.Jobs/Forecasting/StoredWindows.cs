using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using Fasim.Core.Forecasting;
using Fasim.Jobs.Shards;

namespace Fasim.Jobs.Forecasting;

/// <summary>Fills one target's block of windows, and computes only those that no earlier job has.</summary>
/// <remarks>
/// A window is known by a hash of all that it can see. It is looked for under its series' name, in this block and, in case early
/// rows were cut off, in the next.
/// </remarks>
internal sealed class StoredWindows
{
    private readonly IJobContext _job;
    private readonly PanelTarget _target;
    private readonly int _block;
    private readonly string _series;
    private readonly Dictionary<UInt128, WindowForecast> _known;
    private readonly Lazy<Dictionary<UInt128, WindowForecast>> _knownInNext;
    private readonly List<(ForecastStep Step, UInt128 Hash, WindowForecast Forecast)> _windows = [];
    private int _reused;

    public StoredWindows(IJobContext job, PanelTarget target, int block)
    {
        var options = ForecastOptions.Of(job);
        var panel = target.Panel.Name;
        var choices =
            $"{ForecastOptions.Json.Write(target.Method)} {Names(options.Methods)} {options.Data.Transform} {options.Measure}";
        var sizes = $"{options.Window} {options.LongestWindow} {options.Horizon} {options.LastHorizon}";
        _job = job;
        _target = target;
        _block = block;
        _series = $"{ForecastPlan.Kind} {choices} {sizes} {panel.Length}:{panel} {target.Column.Name}";
        _known = Known(block);
        _knownInNext = new(() => _known.Count > 0 ? Known(block + 1) : []);
    }

    public void Add(ForecastStep step, ForecastWindow window, Forecaster[] methods, SharedWindows shared)
    {
        var hash = Hash(window, methods, shared);
        var forecast = _known.GetValueOrDefault(hash) ?? _knownInNext.Value.GetValueOrDefault(hash);
        _reused += forecast is null ? 0 : 1;
        forecast ??= WindowForecast.Of(window, methods, _target.Method, shared, _job.Cancellation);

        // A series sums up its windows' notices from their codes and columns, so their messages are not stored.
        Notice[] notices = [.. forecast.Notices.Select(notice => new Notice(notice.Code, "") { Columns = notice.Columns })];
        _windows.Add((step, hash, forecast with { Notices = notices }));
    }

    /// <summary>Stores the windows for later jobs, unless they are all there.</summary>
    public WindowBlock Save()
    {
        ForecastStep[] steps = [.. _windows.Select(window => window.Step)];
        var block = new WindowBlock(steps, [.. _windows.Select(window => window.Forecast)], _reused, Error: null);
        if (!_windows.TrueForAll(window => _known.ContainsKey(window.Hash)))
        {
            _job.Reuse.Keep(Key(_block), new Stored([.. _windows.Select(window => window.Hash)], block.Forecasts));
        }

        return block;
    }

    private static string Names(Forecaster[] methods) => string.Join(',', methods.Select(method => method.Name));

    private static UInt128 Hash(ForecastWindow window, Forecaster[] methods, SharedWindows shared)
    {
        var series = window.Series;
        var hash = new XxHash128();
        hash.Append(shared.Get(series.Panel, nameof(Hash), [], () => Hash(series.Panel)));
        hash.Append(
            MemoryMarshal.AsBytes<int>([series.Column, series.Window, series.LongestWindow, window.Horizon, .. series.Forced]));
        hash.Append(
            Encoding.UTF8.GetBytes($"{Names(methods)} {series.Differencing} {series.Measure} {series.Bridge} {series.IsBinary}"));
        hash.Append(MemoryMarshal.AsBytes<double>(series.Own));
        return hash.GetCurrentHashAsUInt128();
    }

    private static byte[] Hash(ForecastPanel panel)
    {
        var hash = new XxHash128();
        hash.Append(MemoryMarshal.AsBytes<int>([panel.Rows, panel.FirstRow, .. panel.GapsUpTo]));
        foreach (var (name, column) in panel.Data.Names.Zip(panel.Columns))
        {
            hash.Append(Encoding.UTF8.GetBytes($"{name.Length}:{name}"));
            hash.Append(MemoryMarshal.AsBytes<double>(column));
        }

        return hash.GetCurrentHash();
    }

    private string Key(int block) => $"{block} {_series}";

    private Dictionary<UInt128, WindowForecast> Known(int block) => _job.Reuse.Find<Stored>(Key(block)) is var (hashes, forecasts)
        ? hashes.Zip(forecasts).DistinctBy(entry => entry.First).ToDictionary()
        : [];

    private sealed record Stored(UInt128[] Hashes, WindowForecast[] Forecasts);
}
