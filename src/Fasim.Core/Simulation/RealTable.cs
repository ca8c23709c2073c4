using Fasim.Core.Adequacy;
using Fasim.Core.Calibrated;
using Fasim.Core.Factors;
using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;
using Fasim.Core.Ranks;
using Fasim.Core.Rows;
using Fasim.Core.Sampling;
using Fasim.Core.Steps;

namespace Fasim.Core.Simulation;

/// <summary>A user's table, on which a study plants its effects. All methods of the study use its one set of factors.</summary>
/// <param name="Names">The predictors' names.</param>
/// <param name="X">The predictors.</param>
/// <param name="Factors">Their factors.</param>
/// <param name="Dated">Whether the rows have dates.</param>
/// <param name="Prevalence">The share of the higher value, if the table's own response has two values; else 0.</param>
/// <param name="Persistence">The lag-1 autocorrelation of that response's noise, if rows are or look dependent; else 0.</param>
/// <param name="Notices">What was changed in the table, and reasons to doubt it.</param>
internal sealed record RealTable(
    string[] Names,
    Matrix X,
    FactorModel Factors,
    bool Dated,
    double Prevalence,
    double Persistence,
    IReadOnlyList<Notice> Notices)
{
    private const double MostPersistence = 0.95;
    private const int PersistenceDecimals = 2;

    /// <summary>Whether the predictors are variants that all lie on one chromosome.</summary>
    public bool IsRegion { get; init; }

    /// <summary>Takes the <paramref name="mostColumns"/> most variable predictors, or all. A response is optional.</summary>
    public static RealTable Of(
        CleanData data,
        int? mostColumns,
        bool dated,
        AnalysisOptions options,
        CancellationToken cancellation)
    {
        data = mostColumns < data.X.Columns ? MostVariable(data, mostColumns.Value) : data;
        data.RequireUsable(options.Factors);
        var factors = FactoredData.EstimateFactors(data, options, overwrite: false, cancellation);
        options = options.For(dated);
        Notice[] walks = RandomWalks.Notice(data, RowDependences.Of(options.Dependence)) is { } notice ? [notice] : [];
        var table = new RealTable(data.Names, data.X, factors, dated, Prevalence: 0, Persistence: 0, [.. data.Notices, .. walks])
        {
            IsRegion = data.IsRegion,
        };
        return data.Y.Length == 0 ? table : table.Imitating(data.Y, options, cancellation);
    }

    /// <summary>The steps of a method on this table, of which only <see cref="AnalysisSteps.OfPredictors"/> may be run.</summary>
    public AnalysisSteps StepsOf(string method, AnalysisOptions options, IBlockRunner runner)
    {
        var methodOptions = StudyMethod.Options(method, options.For(Dated));
        var allColumns = Vectors.Range(0, Names.Length);
        var data = new FactoredData(Names, Factors, allColumns, X, methodOptions, Notices: []) { IsRegion = IsRegion };
        return new(data, runner);
    }

    /// <summary>A narrower table with the same factors, for a trial.</summary>
    public RealTable FirstColumns(int count)
    {
        var kept = Vectors.Range(0, count);
        var components = Factors.Components with { Loadings = Factors.Components.Loadings.SelectRows(kept) };
        var design = new Design(Factors.Design.V.SelectColumns(kept));
        var (means, scales) = (Factors.Means[..count], Factors.Scales[..count]);
        var factors = new FactorModel(means, scales, components, Factors.Spreads[..count], design);
        return this with { Names = Names[..count], X = X.SelectColumns(kept), Factors = factors };
    }

    private static CleanData MostVariable(CleanData data, int count)
    {
        var scratch = new double[data.X.Rows];
        var ranked = Enumerable.Range(0, data.X.Columns)
            .OrderByDescending(j => ColumnSummary.Of(data.X.Column(j)).Standardize(data.X.Column(j), scratch));
        int[] kept = [.. ranked.Take(count).Order()];
        return data with
        {
            Table = data.X.SelectColumns(kept),
            Names = Array.ConvertAll(kept, j => data.Names[j]),
            Columns = Array.ConvertAll(kept, j => data.Columns[j]),
        };
    }

    /// <summary>The share of the higher value, if y has two values; else 0.</summary>
    private static double PrevalenceOf(double[] y) =>
        Ties.GroupEnds(Quantiles.Sorted(y)) is [var controls, var rows] ? (double)(rows - controls) / rows : 0;

    /// <summary>The table with the prevalence and the persistence of its own response.</summary>
    /// <remarks>Dependence is imitated even where the analysis ignores it, so that a study shows the harm.</remarks>
    private RealTable Imitating(double[] y, AnalysisOptions options, CancellationToken cancellation)
    {
        var response = RankedResponse.Of(y, TiedRank.Middle);
        var assumed = RowDependences.Of(options.Dependence);
        var test = ScoreTest.Prepare(Factors, response, assumed, options, Procedures.TestRules(options));
        var dependence = ScoreTestNotices.OfDependence(test.SuggestedBlockLength, assumed);
        var isSerial = assumed.InTimeOrder || dependence.Length > 0;
        var noise = isSerial ? (Autoregression?)new Selection(Factors, response, SerialRows.Instance, cancellation).Noise : null;
        return this with
        {
            Prevalence = PrevalenceOf(y),
            Persistence = Math.Round(Math.Clamp(noise?.FirstCorrelation ?? 0, 0, MostPersistence), PersistenceDecimals),
            Notices = [.. Notices, .. dependence],
        };
    }
}
