using Fasim.Core.Factors;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using Fasim.Core.Ranks;
using Fasim.Core.Rows;
using Fasim.Core.Sampling;

namespace Fasim.Core.Forecasting;

/// <summary>The forecasters that use a <see cref="FactoredWindow"/>, and their fits for one target.</summary>
internal sealed class FactorFits(WindowFits window, AnalysisOptions options)
{
    private static readonly Notice NotConverged = new("not-converged", "A lasso or a link did not converge.");

    private readonly FactoredWindow _x = FactoredWindow.Of(window, options);
    private (double[] Residual, double Now)? _adjusted;
    private bool _converged = true;

    public static Forecaster Fasim { get; } =
        With("fasim", "The model's link at the new row's index.", fits => fits.LinkAt(withFactors: true));

    public static Forecaster Farm { get; } =
        With("farm", "The linear model with the same factors and a lasso.", fits => fits.LineAt(fits.Linear.Coefficients));

    public static Forecaster Factors { get; } =
        With("factors", "The linear regression on the factors alone.", fits => fits.LineAt(SparseVector.Zero));

    public static Forecaster Sim { get; } =
        With("sim", "The single-index model: fasim without factors.", fits => fits.LinkAt(withFactors: false));

    public static Forecaster Combined { get; } = new(
        "combined",
        "The median of fasim, farm and ar.",
        fits => Quantiles.Median([fits.Prediction(Fasim), fits.Prediction(Farm), fits.Prediction(Baselines.Ar)]))
    { UsesFactors = true, UsesOwnPast = true };

    /// <summary>The outcomes of the pairs that cleaning kept.</summary>
    public double[] Y => field ??= window.Window.Outcomes(_x.Pairs);

    /// <summary>Whether FASIM's index lay outside the range that its link was fitted on.</summary>
    public bool Outside { get; private set; }

    /// <summary>What the forced predictors leave of the outcomes, and what they add at the origin.</summary>
    private (double[] Residual, double Now) Adjusted =>
        _adjusted ??= ForcedTerms.Of(window.Window, _x.Pairs) is { } forced ? ForcedTerms.Regress(forced, Y) : (Y, 0);

    private double[] Ranks => field ??= RankedResponse.Of(Adjusted.Residual).Percentiles;

    private SparseFit Linear => field ??= Lasso(_x.Factors, Adjusted.Residual, options, window.Cancellation);

    /// <summary>The link at the new row's index, which <paramref name="clip"/> limits to its range in the window.</summary>
    public static (double Value, bool Outside, bool Converged) SingleIndex(
        FactorModel factors,
        double[] ranks,
        double[] y,
        double[] now,
        bool clip,
        AnalysisOptions options,
        CancellationToken cancellation)
    {
        var fit = Lasso(factors, ranks, options, cancellation);
        var link = SplineLink.Fit(factors.Index(fit.Gamma, fit.Coefficients), y, options.Link);
        var index = factors.IndexFunction(fit.Gamma, fit.Coefficients).At(now);
        var value = link.At(clip ? Math.Clamp(index, link.Knots[0], link.Knots[^1]) : index);
        return (value, Outside: !link.Covers(index), Converged: fit.Converged && link.Converged);
    }

    public List<Notice> Notices() => _converged ? _x.Notices() : [.. _x.Notices(), NotConverged];

    private static Forecaster With(string name, string help, Func<FactorFits, double> predict) =>
        new(name, help, fits => predict(fits.Factors!)) { UsesFactors = true };

    private static SparseFit Lasso(FactorModel factors, double[] y, AnalysisOptions options, CancellationToken cancellation) =>
        SparseFit.Of(factors, y, options.Lambda, LambdaRule.Minimum, RowDependences.Of(options.Dependence), cancellation);

    private double LinkAt(bool withFactors)
    {
        var factors = withFactors ? _x.Factors : _x.NoFactors;
        var (value, outside, converged) =
            SingleIndex(factors, Ranks, Adjusted.Residual, _x.Now, clip: window.Window.Horizon > 0, options, window.Cancellation);
        Outside |= withFactors && outside;
        _converged &= converged;
        return Adjusted.Now + value;
    }

    private double LineAt(SparseVector coefficients)
    {
        _converged &= Linear.Converged;
        return Adjusted.Now + Vectors.Mean(Y) + _x.Factors.IndexFunction(Linear.Gamma, coefficients).At(_x.Now);
    }
}
