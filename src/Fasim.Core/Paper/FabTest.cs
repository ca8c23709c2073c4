using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;
using Fasim.Core.Sampling;

namespace Fasim.Core.Paper;

/// <summary>
/// Fan, Lou and Yu's test in the linear model: <c>max_j |b_j + z_jᵀ(r − Vb)/n|/σ</c>, against draws of
/// <c>max_j |ξᵀz_j|/n</c>. The scores z_j, and so the draws, depend on the predictors alone.
/// </summary>
internal sealed class FabTest
{
    private const int TuningColumns = 10;

    private readonly Design _design;
    private readonly Matrix _scores;
    private readonly double[] _weights;
    private readonly MultiplierBootstrap _bootstrap;

    /// <summary>Makes each z_j, the normalised residual of the lasso of V_j on the other columns.</summary>
    public FabTest(Design design, IReadOnlyList<LassoFit> nodewise, AnalysisOptions options, Multiplier multiplier)
    {
        var (n, p) = (design.Rows, design.Columns);
        _design = design;
        _scores = Matrix.Uninitialized(n, p);
        _weights = new double[p];
        var packed = new PackedColumns(n, p);
        for (var j = 0; j < p; j++)
        {
            var z = design.Residual(design.V.Column(j), nodewise[j].Coefficients);
            Vectors.ShiftAndScale(z, 0, n / Vectors.Dot(z, design.V.Column(j)), _scores.Column(j));
            _weights[j] = options.Studentize ? 1 / Vectors.RootMeanSquare(_scores.Column(j)) : 1;
            packed.Set(j, _scores.Column(j), _weights[j]);
        }

        _bootstrap = new(packed, multiplier, options.Seed, Purpose.FabTestDraw);
    }

    /// <summary>The λ of all nodewise lassos: the median of the one-standard-error choices on evenly spaced columns.</summary>
    public static double NodewiseLambda(Design design, IRowDependence dependence, CancellationToken cancellation)
    {
        var count = Math.Min(TuningColumns, design.Columns);
        var choices = new double[count];
        for (var i = 0; i < count; i++)
        {
            var column = i * (design.Columns - 1) / Math.Max(1, count - 1);
            var problem = LassoProblem.Nodewise(design, column, cancellation);
            choices[i] = CrossValidation.Run(problem, dependence, cancellation).WithinOneStandardError;
        }

        return Quantiles.Median(choices);
    }

    public static LassoFit[] Nodewise(Design design, int[] columns, double lambda, CancellationToken cancellation) =>
        Array.ConvertAll(columns, j => LassoProblem.Nodewise(design, j, cancellation).Solve(lambda, cancellation));

    /// <summary>The draws, which no response changes.</summary>
    public double[] Draw(int first, int count, CancellationToken cancellation) =>
        Array.ConvertAll(_bootstrap.Draw(first, count, cancellation), draw => draw * (1.0 / _design.Rows));

    /// <summary>The statistic for a linear fit whose noise has standard deviation <paramref name="sigma"/>.</summary>
    public double Statistic(SparseFit fit, double sigma)
    {
        var corrections = _scores.Dots(_design.Residual(fit.Residual, fit.Coefficients), 1.0 / _design.Rows);
        var largest = corrections.Select((correction, j) => _weights[j] * Math.Abs(fit.Coefficients[j] + correction)).Max();
        return largest / sigma;
    }
}
