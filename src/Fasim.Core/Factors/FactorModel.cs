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

    // Where absorbed levels hold more of the predictors' variance, a whole standard deviation is far from any change seen.
    private const double MostAbsorbedShare = 0.5;

    public int Count => Components.Values.Columns;

    /// <summary>What was taken out of X before anything else; null without covariates.</summary>
    public Adjustment? Adjustment { get; init; }

    /// <summary>For weighted scores, the variances whose roots are part of the scales; null for principal components.</summary>
    public Uniquenesses? Uniquenesses { get; private init; }

    public Covariates? Covariates => Adjustment?.Covariates;

    /// <summary>The degrees of freedom that the constant, the covariates and the factors take.</summary>
    public int FixedCount => 1 + (Covariates?.Rank ?? 0) + Count;

    public int Rows => Design.Rows;

    public int Columns => Design.Columns;

    /// <summary>
    /// Estimates the factors of complete predictors. With <paramref name="overwrite"/>, V takes the place of X.
    /// </summary>
    public static FactorModel Estimate(
        ColumnTable x,
        int? count,
        bool standardize,
        bool overwrite,
        CancellationToken cancellation,
        FactorRule rule = FactorRule.Ratio,
        Covariates? covariates = null,
        bool iterates = false,
        int? units = null,
        bool isRobust = false) => Split(
            x,
            covariates,
            standardize,
            overwrite,
            (z, trace) => isRobust
                ? RobustComponents.Of((Matrix)z, count, rule, units, cancellation)
                : PrincipalComponents.Of(z, count, cancellation, rule, trace, iterates, units));

    /// <summary>The model with no factors, for SIM lasso.</summary>
    public static FactorModel Without(Matrix x, bool standardize) =>
        Split(x, covariates: null, standardize, overwrite: false, (z, _) => PrincipalComponents.None(z));

    /// <summary>The same predictors, with the factors put back into V.</summary>
    public FactorModel WithoutFactors()
    {
        var spreads = Array.ConvertAll(Vectors.Range(0, Columns), j => Math.Sqrt(ScaledVariance(j)));
        var components = PrincipalComponents.None(Design.Source) with { Eigenvalues = Components.Eigenvalues };
        var model = this with { Components = components, Spreads = spreads };
        if (Design.Source is not Matrix)
        {
            return model with { Design = new(((ColumnTable)Design.Source).After(model.Change)) };
        }

        var v = Matrix.Uninitialized(Rows, Columns);
        for (var j = 0; j < Columns; j++)
        {
            Components.Values.Combine(Indices.Below(Count), Components.Loadings.Row(j), v.Column(j), 1 / spreads[j]);
            Vectors.AddScaled(v.Column(j), Spreads[j] / spreads[j], Design.V.Column(j));
        }

        return model with { Design = new(v) };
    }

    /// <summary>The same predictors, which are held in memory, with as many maximum-likelihood factor scores.</summary>
    /// <param name="independentRows">The rows or units, less the degrees of freedom that are taken.</param>
    /// <param name="cancellation">Stops the work.</param>
    public FactorModel Weighted(int independentRows, CancellationToken cancellation)
    {
        var plain = WithoutFactors();
        var z = plain.Design.V;
        var psi = Uniquenesses.Of(plain.Design.Covariance(cancellation), Count, independentRows, cancellation);
        var spreads = Array.ConvertAll(psi.Values, own => 1 / Math.Sqrt(own));
        z.ForEach((j, column) => Vectors.Scale(column, spreads[j]));
        var components = PrincipalComponents.Of(z, Count, cancellation) with { Eigenvalues = Components.Eigenvalues };
        return this with
        {
            Scales = [.. Scales.Select((scale, j) => scale * plain.Spreads[j] / spreads[j])],
            Components = components,
            Spreads = TakeOut(z, components, spreads),
            Design = new(z),
            Uniquenesses = psi,
        };
    }

    /// <summary>The covariates' part in an index that estimates <paramref name="h"/>; null without any.</summary>
    public CovariateIndex? CovariateIndex(double[] h)
    {
        if (Adjustment is not { Covariates: var covariates } adjustment)
        {
            return null;
        }

        var levelMeans = adjustment.LevelMeans ?? covariates.LevelMeans(((ColumnTable)Design.Source).After(
            () => new(Means, Array.ConvertAll(Means, _ => 1.0), new(Rows, 0), new(0, Columns))));
        var slopes = covariates.Slopes(h);
        var effects = covariates.AllSlopes(new(slopes.Length, 1, slopes), covariates.LevelMeans(new Matrix(Rows, 1, h)));
        return new(covariates.Coding, covariates.Means(), effects.Data, covariates.AllSlopes(adjustment.Slopes, levelMeans));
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
        return Adjustment is null ? adjusted : Math.Sqrt((adjusted * adjusted) + Adjustment.Variance(column));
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
        Design.Add(b, index, 1);
        return index;
    }

    /// <summary>The same index as a function of a new row.</summary>
    public IndexFunction IndexFunction(double[] gamma, SparseVector b)
    {
        double[] beta = [.. b.Indices.Select((j, at) => b.Values[at] / Spreads[j])];
        return new(Means, Scales, Components.Loadings, gamma, new SparseVector(b.Indices, beta)) { Scoring = Components.Scoring };
    }

    private static FactorModel Split(
        ColumnTable x,
        Covariates? covariates,
        bool standardize,
        bool overwrite,
        Func<ColumnTable, double, PrincipalComponents> extract)
    {
        var z = x is Matrix held && !overwrite ? held.Copy() : x;
        var levelMeans = z is Matrix ? covariates?.LevelMeans(z) : null;
        var parts =
            z.Pass((covariates, standardize), static (by, range) => Scaled.Of(range, by.covariates, by.standardize)).ToList();
        double[] means = Joined(part => part.Means), scales = Joined(part => part.Scales), spreads = Joined(part => part.Spreads);
        var adjustment = covariates is null ? null : new Adjustment(
            covariates,
            new(covariates.Terms.Columns, z.Columns, Joined(part => part.Adjustment!.Slopes.Data)),
            Joined(part => part.Adjustment!.ExplainedVariances),
            Joined(part => part.Adjustment!.AbsorbedVariances));
        var absorbedShares = adjustment?.AbsorbedVariances.Select((absorbed, j) =>
            absorbed / (absorbed + adjustment.ExplainedVariances[j] + Math.Pow(spreads[j] * scales[j], 2)));
        adjustment = adjustment is null ? null : adjustment with
        {
            LevelMeans = levelMeans,
            SpreadsAreWithinLevels = absorbedShares!.Average() > MostAbsorbedShare,
        };
        var ones = Array.ConvertAll(means, _ => 1.0);
        var model = new FactorModel(means, scales, PrincipalComponents.None(z), ones, new(z)) { Adjustment = adjustment };
        z = z.After(model.Change);

        var components = extract(z, z.Rows * Vectors.Dot(spreads, spreads));
        model = model with
        {
            Components = components,
            Spreads = z.Summarize((components, spreads), static (by, range) => TakeOut(range, by.components, by.spreads)),
        };
        return model with { Design = new(z.After(model.Change)) };

        double[] Joined(Func<Scaled, double[]> field) => parts is [var only] ? field(only) : [.. parts.SelectMany(field)];
    }

    /// <summary>Turns columns of Z, whose spreads are given, into those of V. It gives the spreads of U.</summary>
    private static double[] TakeOut(ColumnSource z, PrincipalComponents components, double[] spreads)
    {
        var loadings = new double[components.Values.Columns];
        return z.Select((j, u) =>
        {
            components.Loadings.View.Slice(j, 1, 0, loadings.Length).Transposed.CopyTo(loadings);
            components.Values.AddCombination(Indices.Below(loadings.Length), loadings, u, -1);
            var left = Vectors.RootMeanSquare(u);
            var spread = left > NegligibleSpread * spreads[j] ? left : 0;
            Vectors.Scale(u, spread > 0 ? 1 / spread : 0);
            return spread;
        });
    }

    /// <summary>What makes V of X.</summary>
    private ColumnChange Change()
    {
        var rank = Covariates?.Directions.Columns ?? 0;
        var basis = Matrix.Uninitialized(Rows, rank + Count);
        var weights = Matrix.Uninitialized(basis.Columns, Columns);
        var onDirections = Adjustment?.OnDirections();
        basis.ForEach((k, column) => (k < rank ? Covariates!.Direction(k) : Components.Values.Column(k - rank)).CopyTo(column));
        var scales = weights.Select((j, own) =>
        {
            var inverse = Spreads[j] > 0 ? 1 / Spreads[j] : 0;
            for (var k = 0; k < own.Length; k++)
            {
                own[k] = inverse * (k < rank ? onDirections![k, j] / Scales[j] : Components.Loadings[j, k - rank]);
            }

            return inverse / Scales[j];
        });
        return new(Means, scales, basis, weights) { Absorbed = Covariates?.Absorbed };
    }

    /// <summary>What it took to turn some columns of X into those of Z, and their spreads then.</summary>
    private sealed record Scaled(double[] Means, double[] Scales, double[] Spreads, Adjustment? Adjustment)
    {
        public static Scaled Of(ColumnSource x, Covariates? covariates, bool standardize)
        {
            var (p, first) = (x.Columns, x.First);
            var adjustment = covariates is null
                ? null
                : new Adjustment(covariates, new(covariates.Terms.Columns, p), new double[p], new double[p]);
            double[] means = new double[p], scales = new double[p];
            var spreads = x.Select((j, column) =>
            {
                var at = j - first;
                means[at] = Vectors.Mean(column);
                Vectors.ShiftAndScale(column, means[at], 1, column);
                adjustment?.TakeOut(at, column);
                var deviation = Vectors.RootMeanSquare(column);
                scales[at] = standardize && deviation > 0 ? deviation : 1;
                Vectors.Scale(column, 1 / scales[at]);
                return deviation / scales[at];
            });
            return new(means, scales, spreads, adjustment);
        }
    }
}
