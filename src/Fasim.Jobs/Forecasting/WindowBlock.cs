using Fasim.Core.Forecasting;

namespace Fasim.Jobs.Forecasting;

/// <summary>One target's windows at some consecutive origins, or the reason why one of them failed.</summary>
/// <param name="Steps">The windows.</param>
/// <param name="Forecasts">One for each step.</param>
/// <param name="Reused">How many of them an earlier job had computed.</param>
/// <param name="Error">The first failure, or null.</param>
internal sealed record WindowBlock(ForecastStep[] Steps, WindowForecast[] Forecasts, int Reused, OptionText? Error)
{
    // A block has about this many windows of each target, over all horizons.
    private const int Size = 32;

    /// <summary>The block that a step belongs to.</summary>
    public static int Number(ForecastStep step, ForecastOptions options) =>
        step.Origin / Math.Max(1, Size / options.Horizons.Length);

    /// <summary>One block for each target. They take each window in turn, so that they can share the work on it.</summary>
    public static WindowBlock[] Compute(IJobContext job, PanelTarget[] targets, int block)
    {
        var options = ForecastOptions.Of(job);
        var stores = Array.ConvertAll(targets, target => new StoredWindows(job, target, block));
        var errors = new OptionText?[targets.Length];
        var shared = new SharedWindows();
        var work =
            from target in targets.Index()
            from each in target.Item.Steps()
            where Number(each.Step, options) == block
            orderby each.Step.Rewound, each.Step.Origin, each.Step.Horizon
            select (target.Index, each.Step, each.Series, each.Methods);
        foreach (var (at, step, series, methods) in work.Where(each => errors[each.Index] is null))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            try
            {
                stores[at].Add(step, ForecastWindow.Of(series, step, shared), methods, shared);
            }
            catch (InputException error)
            {
                var origin = series.Panel.Data.DescribeRow(step.Origin);
                var where = $"{targets[at].Panel.Name}, \"{series.Target}\", in the window up to {origin}";
                errors[at] = $"{where}: {error.Text.WithFlags()}";
            }
        }

        return [.. stores.Zip(errors, (store, error) => error is null ? store.Save() : new([], [], Reused: 0, error))];
    }
}
