using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Signals;

/// <summary>The signals and associations of a table for which passes are dear.</summary>
/// <remarks>
/// The search runs on a working set of the most associated columns, as snpnet's lasso does. One pass then tests all columns
/// against its residual. The set grows by those that nearly pass, and by the leads' relatives nearby, until none is left out.
/// </remarks>
internal sealed class IteratedScan
{
    private const int FirstColumns = 4000, MostColumnsAtOnce = 40_000, Neighbours = 250, MostRounds = 10;

    private readonly IteratedModel _whole, _model;
    private readonly int[] _set;
    private readonly FoundSignals _found;

    /// <param name="factors">The factors, and V.</param>
    /// <param name="ranks">r: the ranks without the constant, the covariates and the factors.</param>
    /// <param name="dependence">How the noise of different rows is related.</param>
    /// <param name="search">Makes the search of a model that has the given columns of V.</param>
    public IteratedScan(
        FactorModel factors, double[] ranks, IRowDependence dependence, Func<MixedModel, int[], SignalSearch> search)
    {
        var v = (ColumnTable)factors.Design.Source;
        var backgrounds = new IteratedBackgrounds(factors, ranks);
        _whole = new(v, Vectors.Range(0, v.Columns), backgrounds, ranks, dependence);
        int[] leads = [], wanted = Strongest(_whole.Fit([]), FirstColumns);
        _set = [];
        var (round, known) = (0, new HashSet<int>());
        SignalSearch searching;
        LeadFit found;
        do
        {
            _set = [.. _set.Union(wanted).Order()];
            _model = new(v, _set, backgrounds, ranks, dependence);
            searching = search(_model, _set);
            found = searching.Search(Array.ConvertAll(leads, lead => Array.BinarySearch(_set, lead)));
            leads = Array.ConvertAll(found.Leads, lead => _set[lead]);
            wanted = leads.Length == 0 ? [] :
            [
                .. searching.StrongestFirst(found).Take(CloseUp.MostSignals)
                    .SelectMany(lead => Around(_set[lead], CloseUp.Reach)),
                .. leads.Where(known.Add).SelectMany(Relatives),
                .. Strongest(found, least: 0),
            ];
        }
        while (++round < MostRounds && wanted.Except(_set).Any());

        _found = searching.Describe(found);

        IEnumerable<int> Around(int lead, int reach) =>
            Enumerable.Range(lead - reach, (2 * reach) + 1).Where(j => j >= 0 && j < v.Columns);

        IEnumerable<int> Relatives(int lead)
        {
            int[] around = [.. Around(lead, Neighbours)];
            var correlations = v.Subset(around).Dots(v.SelectColumns([lead]).Data, 1.0 / v.Rows);
            return around.Where((_, at) => Math.Abs(correlations[at]) >= SignalSearch.LeastCorrelation);
        }

        int[] Strongest(LeadFit fit, int least)
        {
            var products = v.Dots(fit.WeightedResidual());
            var bound = Math.Sqrt(_whole.NearlySignificant * backgrounds.MeanLengths[fit.Background] * fit.Unexplained);
            var count = Math.Clamp(products.Count(product => Math.Abs(product) >= bound), least, MostColumnsAtOnce);
            return [.. Enumerable.Range(0, v.Columns).OrderByDescending(j => Math.Abs(products[j])).Take(count)];
        }
    }

    public FoundSignals Found => _found with
    {
        Signals = Array.ConvertAll(_found.Signals, signal => signal with
        {
            Lead = _set[signal.Lead],
            Candidates = Array.ConvertAll(signal.Candidates, candidate => candidate with { Column = _set[candidate.Column] }),
        }),
    };

    public Neighbour[][] CloseUps() => Array.ConvertAll(
        CloseUp.Of(_model, _found), around => Array.ConvertAll(around, one => one with { Column = _set[one.Column] }));

    public ColumnAssociation[] Associations()
    {
        var background = _whole.Fit([]).Background;
        _model.RefineStrongest(_model.Fit([], background).Scan());
        var (near, far) = (_model.Lengths(_found.Leads, background), _whole.Lengths([], background));
        return new AssociationScan(_whole, j => Array.BinarySearch(_set, j) is >= 0 and var at ? near(at) : far(j))
            .Run(_whole.Source);
    }
}
