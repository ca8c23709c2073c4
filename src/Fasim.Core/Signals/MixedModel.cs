using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Signals;

/// <summary>The ranks as the effects of a few leads, plus a background and noise. It keeps what it has computed.</summary>
/// <param name="source">V.</param>
/// <param name="backgrounds">The covariances to choose from.</param>
/// <param name="lengths">Each column's <c>vᵀR⁻¹v</c> under each background.</param>
/// <param name="ranks">r: the ranks without the constant, the covariates and the factors.</param>
/// <param name="dependence">How the noise of different rows is related.</param>
internal sealed class MixedModel(
    PredictorBlocks source, Backgrounds backgrounds, double[][] lengths, double[] ranks, IRowDependence dependence)
{
    /// <summary>Stands for r among the columns.</summary>
    public const int Response = -1;

    private readonly Dictionary<int, WhitenedVector> _vectors = [];
    private readonly Dictionary<(int, int), double[]> _products = [];
    private readonly Dictionary<(int Column, int Background), double[]> _solved = [];

    // Each of these has p entries, so only those of the last background are kept.
    private readonly Dictionary<int, double[]> _passes = [];
    private int _backgroundOfPasses;

    public PredictorBlocks Source => source;

    public Backgrounds Backgrounds => backgrounds;

    public IRowDependence Dependence => dependence;

    /// <summary>The fit under the background of largest restricted likelihood; the first of any that tie.</summary>
    public LeadFit Fit(int[] leads)
    {
        var products = Products(leads);
        var best = new LeadFit(this, leads, Backgrounds.None, products);
        for (var background = 1; background < backgrounds.Count && !best.IsExact; background++)
        {
            var fit = new LeadFit(this, leads, background, products);
            best = fit.LogLikelihood > best.LogLikelihood ? fit : best;
        }

        return best;
    }

    public LeadFit Fit(int[] leads, int background) => new(this, leads, background, Products(leads));

    public double Length(int column, int background) => lengths[column][background];

    public double[] Values(int column) => Vector(column).Values;

    /// <summary><c>aᵀR⁻¹b</c> of two columns, under each background.</summary>
    public double[] Product(int a, int b) =>
        Kept(_products, (Math.Min(a, b), Math.Max(a, b)), () => backgrounds.Products(Vector(a), Vector(b)));

    /// <summary>R⁻¹ times a column.</summary>
    public double[] Solve(int column, int background) =>
        Kept(_solved, (column, background), () => backgrounds.Solve(Vector(column), background));

    /// <summary><c>VᵀR⁻¹</c> times each of the columns. One pass serves all that are new.</summary>
    public double[][] Pass(int[] columns, int background)
    {
        if (background != _backgroundOfPasses)
        {
            _passes.Clear();
            _backgroundOfPasses = background;
        }

        int[] missing = [.. columns.Where(column => !_passes.ContainsKey(column))];
        if (missing.Length > 0)
        {
            var products = source.Multiply(Array.ConvertAll(missing, column => Solve(column, background)));
            foreach (var (column, product) in missing.Zip(products))
            {
                _passes[column] = product;
            }
        }

        return Array.ConvertAll(columns, column => _passes[column]);
    }

    /// <summary>Each of the given columns' correlations with all columns, in one pass.</summary>
    public double[][] Correlations(int[] columns)
    {
        var products = source.Multiply(Array.ConvertAll(columns, Values));
        Array.ForEach(products, product => Vectors.Scale(product, 1.0 / source.Rows));
        return products;
    }

    private static TValue Kept<TKey, TValue>(Dictionary<TKey, TValue> kept, TKey key, Func<TValue> make)
        where TKey : notnull => kept.TryGetValue(key, out var value) ? value : kept[key] = make();

    private WhitenedVector Vector(int column) =>
        Kept(_vectors, column, () => backgrounds.Whiten(column == Response ? ranks : source.Gather([column]).Data));

    /// <summary>The lower triangle of the products among the leads and, last, the response.</summary>
    private double[][][] Products(int[] leads)
    {
        int[] columns = [.. leads, Response];
        return [.. columns.Select((a, at) => Array.ConvertAll(columns[..(at + 1)], b => Product(a, b)))];
    }
}
