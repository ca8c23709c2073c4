namespace Fasim.Core.Signals;

/// <summary>A column as it stands to one signal.</summary>
/// <param name="Column">The column.</param>
/// <param name="Correlation">Its correlation with the lead, beyond the covariates and the factors.</param>
/// <param name="PValue">Its p-value given the other leads and the final background.</param>
internal readonly record struct Neighbour(int Column, double Correlation, double PValue);

/// <summary>The surroundings of signals, for their figures.</summary>
internal static class CloseUp
{
    public const int MostSignals = 8;

    // So many columns are taken on each side of a lead, and so many of those most correlated with it.
    public const int Reach = 200;

    /// <summary>For each of the first signals: its candidates, its lead's relatives, and the columns beside that lead.</summary>
    public static Neighbour[][] Of(MixedModel model, FoundSignals found)
    {
        var fit = model.Fit(found.Leads, found.Background);
        return [.. model.Correlations([.. fit.Leads.Take(MostSignals)]).Select((correlations, position) =>
        {
            var signal = found.Signals[position];
            var all = Enumerable.Range(0, correlations.Length);
            var columns = all.OrderByDescending(j => Math.Abs(correlations[j])).Take(Reach)
                .Union(all.Skip(signal.Lead - Reach).TakeWhile(j => j <= signal.Lead + Reach))
                .Union(signal.Candidates.Select(candidate => candidate.Column));
            var test = new ColumnTest(model.Fit(SignalSearch.Without(fit.Leads, position), fit.Background));
            var scan = fit.ScanWithout(position);
            return columns.Select(j => new Neighbour(j, correlations[j], PValue(j))).ToArray();

            double PValue(int j) => test.PValue(model.Source.SelectColumns([j]).Data, scan[j]);
        })];
    }
}
