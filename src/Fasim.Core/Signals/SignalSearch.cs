using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Signals;

/// <summary>One signal, among the columns of V.</summary>
/// <param name="Lead">The column that fits best.</param>
/// <param name="PAdjusted">Its p-value given the other leads, times the number of columns.</param>
/// <param name="Slope">Its coefficient given the other leads.</param>
/// <param name="StdError">That coefficient's standard error.</param>
/// <param name="LeadCorrelation">Its largest correlation, in size, with another lead; 0 if there is none.</param>
/// <param name="Candidates">The columns that could carry it, the likeliest first.</param>
internal sealed record FoundSignal(
    int Lead,
    double PAdjusted,
    double Slope,
    double StdError,
    double LeadCorrelation,
    ColumnChance[] Candidates);

/// <summary>The probability that a column carries a signal. Each of its copies has the same again.</summary>
internal readonly record struct ColumnChance(int Column, double Probability);

/// <summary>What the search ends with.</summary>
/// <param name="Signals">The signals, the strongest first.</param>
/// <param name="Background">The background, given their leads.</param>
/// <param name="BackgroundPValue">The likelihood-ratio test of that background against none.</param>
internal sealed record FoundSignals(FoundSignal[] Signals, int Background, double BackgroundPValue)
{
    public int[] Leads => Array.ConvertAll(Signals, signal => signal.Lead);
}

/// <summary>Forward selection in a mixed model, with exchanges, and then each lead's credible set.</summary>
/// <param name="model">The ranks and the predictors.</param>
/// <param name="weights">For each column, 1 plus the number of its copies.</param>
/// <param name="alpha">The level.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class SignalSearch(MixedModel model, int[] weights, double alpha, CancellationToken cancellation)
{
    /// <summary>A column that is correlated with a lead by less than this is no candidate for its signal.</summary>
    public const double LeastCorrelation = 0.25;

    /// <summary>The share of a signal's weight that its candidates hold.</summary>
    public const double Credibility = 0.95;

    private const int DimensionsForEachLead = 8;
    private const int MostExchangeRounds = 5;
    private const int ManyLeads = 32;
    private const double SafeShare = 1e-3, UnrelatedCorrelation = 0.1;

    // Values of c², and probabilities, that are this close tie.
    private const double FitTie = 1e-9, ProbabilityTie = 1e-6;
    private const int ProbabilityDecimals = 9;

    // The last p-values of the leads, each given the others.
    private Dictionary<int, double> _adjusted = [];

    public FoundSignals Run() => Describe(Search(start: []));

    /// <param name="start">The leads of an earlier search on fewer columns.</param>
    public LeadFit Search(int[] start) => Backward(Forward(start.Length > 0 ? Exchange(start) : model.Fit([])));

    /// <param name="fit">What <see cref="Search"/> has given.</param>
    public FoundSignals Describe(LeadFit fit)
    {
        var correlations = model.Correlations(fit.Leads);
        var signals = fit.Leads.Select((_, position) => Describe(fit, position, correlations[position]));

        // Under no background, each power's statistic is 0 or χ² with equal chance. Two powers double that tail.
        var ratio = 2 * (fit.LogLikelihood - model.Fit(fit.Leads, Backgrounds.None).LogLikelihood);
        return new(
            [.. signals.OrderBy(signal => signal.PAdjusted).ThenBy(signal => signal.Lead)],
            fit.Background,
            Significance.NormalTails(Math.Sqrt(ratio)));
    }

    public IEnumerable<int> StrongestFirst(LeadFit fit) => fit.Leads.OrderBy(lead => _adjusted[lead]).ThenBy(lead => lead);

    public static int[] Without(int[] leads, int position) => [.. leads[..position], .. leads[(position + 1)..]];

    [MethodImpl(Hot.Loop)]
    private static (int First, double Largest) Largest(Partial[] scan)
    {
        var (first, largest) = (0, 0.0);
        foreach (var column in scan)
        {
            largest = column.SquaredCorrelation is var own && own > largest ? own : largest;
        }

        while (largest > 0 && !(scan[first].SquaredCorrelation >= largest * (1 - FitTie)))
        {
            first++;
        }

        return (first, largest);
    }

    /// <summary>The first of the columns that tie for the largest c²; null if none has any.</summary>
    private int? Best(Func<Partial[]> scanAll)
    {
        while (true)
        {
            var scan = scanAll();
            var (best, largest) = Largest(scan);
            if (!(largest > 0) || !model.Refine(best, scan))
            {
                return largest > 0 ? best : null;
            }
        }
    }

    private bool TakesShortCuts(LeadFit fit) => model.IsApproximate && fit.Leads.Length > ManyLeads;

    private LeadFit Forward(LeadFit fit)
    {
        var most = model.Dimensions / DimensionsForEachLead;
        while (fit.Leads.Length < most && Best(fit.Scan) is { } best && Adjusted(best, fit) <= 1)
        {
            var companions = TakesShortCuts(fit) ? model.Companions(best, fit.Scan()) : [];
            fit = Exchange([.. fit.Leads, best, .. companions.Take(most - fit.Leads.Length - 1)]);
        }

        return fit;
    }

    private LeadFit Backward(LeadFit fit)
    {
        // Among many leads, those far from failing are tested again only before the search ends.
        var safe = new HashSet<int>();
        while (fit.Leads.Length > 0)
        {
            _adjusted = fit.Leads.Index().Where(lead => !safe.Contains(lead.Item))
                .ToDictionary(lead => lead.Item, lead => AdjustedGivenOthers(fit, lead.Index));
            int[] failing = [.. _adjusted.Keys.Where(lead => _adjusted[lead] > alpha).OrderByDescending(lead => _adjusted[lead])];
            if (failing.Length > 0 && TakesShortCuts(fit))
            {
                safe.UnionWith(_adjusted.Keys.Where(lead => _adjusted[lead] < SafeShare * alpha));
                fit = Exchange([.. fit.Leads.Except(Unrelated(failing))]);
            }
            else if (failing.Length > 0)
            {
                fit = Exchange([.. fit.Leads.Except([failing[0]])]);
            }
            else if (safe.Count == 0)
            {
                break;
            }
            else
            {
                safe.Clear();
            }
        }

        return fit;
    }

    /// <summary>The leads that are unrelated to all before them. Of two that hide each other, only one may go.</summary>
    private IEnumerable<int> Unrelated(int[] leads) => leads.Where((lead, at) => leads[..at].All(
        other => Math.Abs(model.Product(lead, other)[Backgrounds.None]) < UnrelatedCorrelation * model.Source.Rows));

    /// <summary>Replaces each lead by the best column given the others, until none changes.</summary>
    private LeadFit Exchange(int[] leads)
    {
        var fit = model.Fit(leads);
        for (var round = 0; round < MostExchangeRounds; round++)
        {
            var before = fit.Leads;
            for (var position = 0; position < leads.Length; position++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (Best(() => fit.ScanWithout(position)) is { } best && best != fit.Leads[position])
                {
                    fit = model.Fit([.. fit.Leads[..position], best, .. fit.Leads[(position + 1)..]], fit.Background);
                }
            }

            if (fit.Leads.SequenceEqual(before))
            {
                break;
            }

            fit = model.Fit(fit.Leads);
        }

        return fit;
    }

    /// <summary>The background is fitted without the column. With it, a hidden confounder often passes as a signal.</summary>
    private double AdjustedGivenOthers(LeadFit fit, int position)
    {
        var others = Without(fit.Leads, position);
        return Adjusted(fit.Leads[position], TakesShortCuts(fit) ? model.Fit(others, fit.Background) : model.Fit(others));
    }

    private double Adjusted(int column, LeadFit others)
    {
        cancellation.ThrowIfCancellationRequested();
        return model.Tests * new ColumnTest(others).PValue(model.Values(column), others.Of(column));
    }

    private FoundSignal Describe(LeadFit fit, int position, double[] correlations)
    {
        var lead = fit.Leads[position];
        var others = model.Fit(Without(fit.Leads, position), fit.Background);
        var own = others.Of(lead);

        // The error comes from the residual of all leads, so that a large effect does not widen its own interval.
        var atEstimate = new ColumnTest(fit, heldFixed: others.Leads).Terms(model.Values(lead));
        var noise = own.EE * (1 - own.SquaredCorrelation) / fit.Freedom;
        var variance = fit.IsExact ? 0 : noise / own.VV * atEstimate.DesignEffect * Math.Max(1, atEstimate.Unevenness);
        var sharpness = others.Freedom / (2 * new ColumnTest(others).Terms(model.Values(lead)).DesignEffect);
        return new(
            lead,
            _adjusted[lead],
            own.Slope,
            Math.Sqrt(variance),
            LeadCorrelation: others.Leads.Select(other => Math.Abs(correlations[other])).DefaultIfEmpty().Max(),
            ExactCandidates());

        // Where lengths are approximated, each signal may take one more batch of solutions, unless there are many.
        ColumnChance[] ExactCandidates()
        {
            var scan = fit.ScanWithout(position);
            var candidates = Candidates(scan, correlations, sharpness);
            return !TakesShortCuts(fit) && candidates.Any(candidate => model.Refine(candidate.Column, scan))
                ? Candidates(fit.ScanWithout(position), correlations, sharpness)
                : candidates;
        }
    }

    /// <summary>The fewest columns that hold 95% of the weights <c>(1 − c²)^−sharpness</c>, with ties kept.</summary>
    private ColumnChance[] Candidates(Partial[] scan, double[] correlations, double sharpness)
    {
        int[] near = [.. Enumerable.Range(0, scan.Length).Where(j => Math.Abs(correlations[j]) >= LeastCorrelation)];
        var evidence = Array.ConvertAll(near, j => -sharpness * double.LogP1(-scan[j].SquaredCorrelation));
        var most = evidence.Max();
        var chances = Array.ConvertAll(evidence, value => Math.Exp(value - most));
        Vectors.Scale(chances, 1 / near.Select((j, at) => weights[j] * chances[at]).Sum());
        var ranked = near
            .Zip(chances, (j, chance) => new ColumnChance(j, chance))
            .OrderByDescending(column => Math.Round(column.Probability, ProbabilityDecimals))
            .ToList();
        var held = 0.0;
        var last = ranked.Find(column => (held += weights[column.Column] * column.Probability) >= Credibility);
        return [.. ranked.Where(column => column.Probability >= last.Probability * (1 - ProbabilityTie))];
    }
}
