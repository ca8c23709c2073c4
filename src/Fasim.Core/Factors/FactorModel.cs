using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Factors;

/// <summary>The split <c>(X − means)/scales = FBᵀ + U</c> of the predictors into common factors and what is left.</summary>
/// <param name="Means">Each predictor's mean.</param>
/// <param name="Scales">Each predictor's standard deviation, or 1 without standardising.</param>
/// <param name="Components">F and B.</param>
/// <param name="Spreads">The root mean square of each column of U; 0 where the factors explain it exactly.</param>
/// <param name="Design">V, which is U with each column divided by its spread.</param>
internal sealed record FactorModel(
    double[] Means,
    double[] Scales,
    PrincipalComponents Components,
    double[] Spreads,
    Design Design)
{
    // A column that keeps less than this share of its spread is explained exactly by the factors.
    private const double NegligibleSpread = 1e-10;

    public int Count => Components.Values.Columns;

    /// <summary>What was taken out of X before anything else; null without covariates.</summary>
    public Adjustment? Adjustment { get; init; }

    public Covariates? Covariates => Adjustment?.Covariates;

    /// <summary>The degrees of freedom that the constant, the covariates and the factors take.</summary>
    public int FixedCount => 1 + (Covariates?.Rank ?? 0) + Count;

    public int Rows => Design.Rows;

    public int Columns => Design.Columns;

    /// <summary>
    /// Estimates the factors of complete predictors. With <paramref name="overwrite"/>, V takes the place of X.
    /// </summary>
    public static FactorModel Estimate(
        Matrix x,
        int? count,
        bool standardize,
        bool overwrite,
        CancellationToken cancellation,
        FactorRule rule = FactorRule.Ratio,
        Covariates? covariates = null) =>
        Split(x, covariates, standardize, overwrite, z => PrincipalComponents.Of(z, count, cancellation, rule));

    /// <summary>The model with no factors, for SIM lasso.</summary>
    public static FactorModel Without(Matrix x, bool standardize) =>
        Split(x, covariates: null, standardize, overwrite: false, PrincipalComponents.None);

    /// <summary>The same predictors, with the factors put back into V.</summary>
    public FactorModel WithoutFactors()
    {
        var v = Matrix.Uninitialized(Rows, Columns);
        var spreads = Array.ConvertAll(Vectors.Range(0, Columns), j => Math.Sqrt(ScaledVariance(j)));
        for (var j = 0; j < Columns; j++)
        {
            Components.Values.Combine(Indices.Below(Count), Components.Loadings.Row(j), v.Column(j), 1 / spreads[j]);
            Vectors.AddScaled(v.Column(j), Spreads[j] / spreads[j], Design.V.Column(j));
        }

        var components = PrincipalComponents.None(v) with { Eigenvalues = Components.Eigenvalues };
        return this with { Components = components, Spreads = spreads, Design = new(v) };
    }

    /// <summary>Centres h, and takes any covariates and the factors out of it: <c>γ = Fᵀh/n</c> and <c>r = h − Fγ</c>.</summary>
    public (double[] Gamma, double[] Residual) Regress(ReadOnlySpan<double> h)
    {
        var residual = new double[Rows];
        Vectors.ShiftAndScale(h, Vectors.Mean(h), 1, residual);
        Covariates?.Residualize(residual);
        var gamma = Components.Values.Dots(residual, 1.0 / Rows);
        Components.Values.AddCombination(Indices.Below(Count), gamma, residual, -1);
        return (gamma, residual);
    }

    /// <summary>Turns a coefficient of a column of V into one per original unit of that predictor.</summary>
    public double PerUnit(int column, double coefficient)
    {
        if (coefficient == 0)
        {
            return 0;
        }

        return coefficient / (Spreads[column] * Scales[column]);
    }

    /// <summary>A predictor's standard deviation, with divisor n.</summary>
    public double StandardDeviation(int column)
    {
        var adjusted = Scales[column] * Math.Sqrt(ScaledVariance(column));
        return Adjustment is null ? adjusted : Math.Sqrt((adjusted * adjusted) + Adjustment.ExplainedVariances[column]);
    }

    /// <summary>The variance of a column of <c>FBᵀ + U</c>.</summary>
    public double ScaledVariance(int column)
    {
        var loadings = Components.Loadings.Row(column);
        return Vectors.Dot(loadings, loadings) + (Spreads[column] * Spreads[column]);
    }

    /// <summary>The index <c>Fγ + Vb</c> of each row.</summary>
    public double[] Index(double[] gamma, SparseVector b)
    {
        var index = new double[Rows];
        Components.Values.Combine(Indices.Below(Count), gamma, index);
        Design.V.AddCombination(b.Indices, b.Values, index, 1);
        return index;
    }

    /// <summary>The same index as a function of a new row.</summary>
    public IndexFunction IndexFunction(double[] gamma, SparseVector b)
    {
        double[] beta = [.. b.Indices.Select((j, at) => b.Values[at] / Spreads[j])];
        return new(Means, Scales, Components.Loadings, gamma, new SparseVector(b.Indices, beta));
    }

    private static FactorModel Split(
        Matrix x,
        Covariates? covariates,
        bool standardize,
        bool overwrite,
        Func<Matrix, PrincipalComponents> extract)
    {
        var (n, p) = (x.Rows, x.Columns);
        var z = overwrite ? x : Matrix.Uninitialized(n, p);
        var means = new double[p];
        var scales = new double[p];
        var spreads = new double[p];
        var adjustment = covariates is null ? null : new Adjustment(covariates, new(covariates.Terms.Columns, p), new double[p]);
        for (var j = 0; j < p; j++)
        {
            var column = z.Column(j);
            means[j] = Vectors.Mean(x.Column(j));
            Vectors.ShiftAndScale(x.Column(j), means[j], 1, column);
            adjustment?.TakeOut(j, column);
            var deviation = Vectors.RootMeanSquare(column);
            scales[j] = standardize && deviation > 0 ? deviation : 1;
            spreads[j] = deviation / scales[j];
            Vectors.Scale(column, 1 / scales[j]);
        }

        var components = extract(z);
        var loadings = new double[components.Values.Columns];
        for (var j = 0; j < p; j++)
        {
            var u = z.Column(j);
            components.Loadings.View.Slice(j, 1, 0, loadings.Length).Transposed.CopyTo(loadings);
            components.Values.AddCombination(Indices.Below(loadings.Length), loadings, u, -1);
            var spread = Vectors.RootMeanSquare(u);
            spreads[j] = spread > NegligibleSpread * spreads[j] ? spread : 0;
            Vectors.Scale(u, spreads[j] > 0 ? 1 / spread : 0);
        }

        return new(means, scales, components, spreads, new Design(z)) { Adjustment = adjustment };
    }
}
