using Fasim.Core.Factors;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Rows;
using Fasim.Core.Sampling;

namespace Fasim.Core.Calibrated;

/// <summary>
/// The square-root lasso of the ranks, and what its residual says of the noise. Every coefficient's test uses them.
/// </summary>
internal sealed class Selection
{
    // With dependent rows the penalty grows with this quantile of the columns' variance ratios.
    private const double RatioQuantile = 0.9;

    private readonly RowBlocks? _units;

    public Selection(FactorModel factors, IResponse response, IRowDependence dependence, CancellationToken cancellation)
    {
        Factors = factors;
        Response = response;
        R = factors.Regress(response.Percentiles).Residual;
        var penalty = Math.Sqrt(2 * Math.Log(factors.Columns) / factors.Rows);
        Lasso = new(factors.Design, penalty, NodewiseScores.MostSelected(factors));
        _units = (dependence as GroupedRows)?.Units;
        var ratioOfUnits = _units is null ? 1 : Math.Max(LargeVarianceRatio(dependence.FitNoise(R, 0)!), UsualRatioOfSums());
        Lasso = Lasso with { Penalty = penalty * Math.Sqrt(ratioOfUnits) };
        Select(cancellation);
        Noise = dependence.FitNoise(Controls.Residual, Controls.Count);
        if (Noise is not null && _units is null)
        {
            Lasso = Lasso with { Penalty = penalty * Math.Sqrt(Math.Max(1, LargeVarianceRatio(Noise))) };
            Select(cancellation);
            Noise = dependence.FitNoise(Controls.Residual, Controls.Count);
        }

        Variances = NoiseVariances.Of(factors.Design, response.Percentiles, Controls.Residual);
    }

    public FactorModel Factors { get; }

    public IResponse Response { get; }

    /// <summary>r: the ranks with the constant and the factors projected out.</summary>
    public double[] R { get; }

    public RootLasso Lasso { get; }

    public RootLassoFit Fit { get; private set; }

    /// <summary>The constant, the factors and all selected columns.</summary>
    public Controls Controls { get; private set; }

    /// <summary>How the noise of different rows is correlated; null for independent rows.</summary>
    public ICorrelatedNoise? Noise { get; }

    /// <summary>Each row's noise variance, relative to their mean.</summary>
    public double[] Variances { get; }

    /// <summary>The selected columns, and so many others that are most correlated with the residual; ascending.</summary>
    public int[] Leading(int count)
    {
        var selected = Fit.Coefficients.Indices;
        var correlations = Factors.Design.Source.Dots(Controls.Residual);
        var others = Enumerable.Range(0, Factors.Columns)
            .Where(j => Array.BinarySearch(selected, j) < 0)
            .OrderByDescending(j => Math.Abs(correlations[j]));
        return [.. selected.Concat(others.Take(count)).Order()];
    }

    [System.Diagnostics.CodeAnalysis.MemberNotNull(nameof(Fit), nameof(Controls))]
    private void Select(CancellationToken cancellation)
    {
        Fit = Lasso.Solve([new(R, [])], cancellation)[0];
        Controls = Controls.Of(Factors, Fit.Coefficients.Indices, R, _units);
    }

    /// <summary>The median of how much sums within units add to the variance of a column's score.</summary>
    private double UsualRatioOfSums() => Quantiles.Median(_units!.ScoreRatios(Factors.Design.Source, R));

    private double LargeVarianceRatio(ICorrelatedNoise noise)
    {
        var ratios = Factors.Design.Source.Summarize(noise, static (noise, v) =>
        {
            var scratch = new double[v.Rows];
            return v.Select((_, column) => noise.VarianceRatio(column, scratch));
        });
        return Quantiles.Interpolated(Quantiles.Sorted(ratios), RatioQuantile);
    }
}
