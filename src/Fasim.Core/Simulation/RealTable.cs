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

    public RowDesign Design { get; init; } = RowDesign.Plain;

    /// <summary>The share of the noise's variance that the rows of a unit have in common.</summary>
    public double Shared { get; init; }

    /// <summary>The share of the table's own responses that is censored.</summary>
    public double Censored => Design.Events is { } events ? Rounded(events.Average(isSeen => isSeen ? 0.0 : 1)) : 0;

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
        options = options.For(dated, hasUnits: data.Design.Grouped is not null);
        var dependence = data.Design.DependenceUnder(options.Dependence);
        Notice[] walks = dependence is not GroupedRows && RandomWalks.Notice(data, dependence) is { } notice ? [notice] : [];
        var table = new RealTable(data.Names, data.X, factors, dated, Prevalence: 0, Persistence: 0, [.. data.Notices, .. walks])
        {
            IsRegion = data.IsRegion,
            Design = data.Design,
        };
        return data.Y.Length > 0 ? table.Imitating(data.Y, options, cancellation)
            : options.FactorScores == FactorScores.Weighted && factors.Count > 0
                ? table with { Factors = factors.Weighted(factors.Rows, cancellation) }
                : table;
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

    private static double Rounded(double share) => Math.Round(Math.Clamp(share, 0, MostPersistence), PersistenceDecimals);

    /// <summary>The correlation of each row of a unit with the one before it.</summary>
    private static double NextRowCorrelation(RowBlocks units, double[] e)
    {
        var pairs = Enumerable.Range(0, e.Length).GroupBy(row => units.BlockOf[row]).SelectMany(rows => rows.Zip(rows.Skip(1)));
        return pairs.Select(pair => e[pair.First] * e[pair.Second]).DefaultIfEmpty().Average() * e.Length / Vectors.Dot(e, e);
    }

    /// <summary>The table with the factors, the prevalence and the dependence of its own response.</summary>
    /// <remarks>Serial dependence is imitated even where the analysis ignores it, so that a study shows the harm.</remarks>
    private RealTable Imitating(double[] y, AnalysisOptions options, CancellationToken cancellation)
    {
        var data = new FactoredData(Names, Factors, Reported: [], X, options, Notices) { Design = Design };
        var response = Design.Events is null ? RankedResponse.Of(y, TiedRank.Middle) : data.ResponseOf(y);
        data = (data with { Response = response }).WithFactorsForResponse(cancellation);
        var rules = Procedures.TestRules(options);
        var test = ScoreTest.Prepare(data.Factors, response, data.Dependence, options, rules);
        var doubts = DependenceNotices.Of(data, data.Factors.Regress(response.Percentiles).Residual, test.SuggestedBlockLength);
        var table = this with { Factors = data.Factors, Prevalence = PrevalenceOf(y), Notices = [.. data.Notices, .. doubts] };
        if (Design.Grouped is { Units: var units } grouped)
        {
            var e = new Selection(data.Factors, response, grouped, cancellation).Controls.Residual;
            var shared = Rounded(GroupedRows.Correlation(units, e));
            return table with { Shared = shared, Persistence = Rounded((NextRowCorrelation(units, e) - shared) / (1 - shared)) };
        }

        var isSerial = data.Dependence.InTimeOrder || doubts.Any(doubt => doubt.Code == DependenceNotices.SerialCode);
        var noise = isSerial ? new Selection(data.Factors, response, SerialRows.Instance, cancellation).Noise : null;
        return table with { Persistence = Rounded((noise as Autoregression)?.FirstCorrelation ?? 0) };
    }
}
