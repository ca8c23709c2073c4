using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Signals;

/// <summary>The ranks as the effects of a few leads, plus a background and noise. It keeps what it has computed.</summary>
/// <param name="source">V.</param>
/// <param name="dimensions">m: the rows, less the constant, the covariates and the factors.</param>
/// <param name="dependence">How the noise of different rows is related.</param>
internal abstract class MixedModel(ColumnSource source, int dimensions, IRowDependence dependence)
{
    /// <summary>Stands for r among the columns.</summary>
    public const int Response = -1;

    // In place of a background: a column's plain products with all others.
    private const int Plain = -1;

    private readonly Dictionary<(int, int), double[]> _products = [];

    // Each of these has p entries, so of the weighted ones only those of the last background are kept.
    private readonly Dictionary<(int Column, int Background), double[]> _passes = [];

    public ColumnSource Source => source;

    public int Dimensions => dimensions;

    public IRowDependence Dependence => dependence;

    /// <summary>The logarithm of each background's determinant, in m dimensions.</summary>
    public abstract double[] LogDeterminants { get; }

    /// <summary>The number of columns that a p-value is adjusted for.</summary>
    public virtual int Tests => source.Columns;

    /// <summary>Whether the backgrounds are solved only approximately, and so the search may take short cuts.</summary>
    public virtual bool IsApproximate => false;

    /// <summary>It changes whenever <see cref="Lengths"/> has become more exact.</summary>
    public virtual int Refinements => 0;

    /// <summary>The fit under the background of largest restricted likelihood; the first of any that tie.</summary>
    public LeadFit Fit(int[] leads)
    {
        var products = Products(leads);
        var best = new LeadFit(this, leads, Backgrounds.None, products);
        for (var background = 1; background < LogDeterminants.Length && !best.IsExact; background++)
        {
            var fit = new LeadFit(this, leads, background, products);
            best = fit.LogLikelihood > best.LogLikelihood ? fit : best;
        }

        return best;
    }

    public LeadFit Fit(int[] leads, int background) => new(this, leads, background, Products(leads));

    /// <summary>Each column's <c>vᵀR⁻¹v</c>. Where that is approximated, the leads' relatives get it nearly right.</summary>
    public abstract Func<int, double> Lengths(int[] leads, int background);

    /// <summary>Makes the length of a scan's best column exact. False if it already was.</summary>
    public virtual bool Refine(int column, Partial[] scan) => false;

    /// <summary>
    /// Columns that may join the leads together with a scan's best, where there are too many to add one by one.
    /// </summary>
    public virtual int[] Companions(int column, Partial[] scan) => [];

    public abstract double[] Values(int column);

    /// <summary>A lead's product with a vector.</summary>
    public abstract double Overlap(int lead, ReadOnlySpan<double> x);

    /// <summary>Adds a multiple of a lead to a vector.</summary>
    public abstract void AddValues(int lead, double weight, Span<double> x);

    /// <summary>Adds a multiple of R⁻¹ times a column to a vector.</summary>
    public abstract void AddSolution(int column, int background, double weight, Span<double> x);

    /// <summary><c>aᵀR⁻¹b</c> of two columns, under each background.</summary>
    public double[] Product(int a, int b)
    {
        var key = (Math.Min(a, b), Math.Max(a, b));
        return _products.TryGetValue(key, out var products) ? products : _products[key] = NewProduct(a, b);
    }

    /// <summary>R⁻¹ times a column.</summary>
    public double[] Solve(int column, int background)
    {
        var solution = new double[source.Rows];
        AddSolution(column, background, 1, solution);
        return solution;
    }

    /// <summary><c>VᵀR⁻¹</c> times each of the columns, and Vᵀ times each if asked. One pass serves all that are new.</summary>
    public (double[][] Weighted, double[][] Plain) Pass(int[] columns, int background, bool withPlain = false)
    {
        _passes.Keys.Where(key => key.Background is not Plain && key.Background != background).ToList()
            .ForEach(key => _passes.Remove(key));
        var keys = columns.Select(column => (column, background));
        var products = Passes([.. keys, .. withPlain ? columns.Select(column => (column, Plain)) : []]);
        return (products[..columns.Length], products[columns.Length..]);
    }

    /// <summary>Each of the given columns' correlations with all columns, in one pass.</summary>
    public double[][] Correlations(int[] columns) => Array.ConvertAll(
        Passes(Array.ConvertAll(columns, column => (column, Plain))),
        products => Array.ConvertAll(products, product => product * (1.0 / source.Rows)));

    protected abstract double[] NewProduct(int a, int b);

    private double[][] Passes((int Column, int Background)[] keys)
    {
        var missing = Array.FindAll(keys, key => !_passes.ContainsKey(key));
        var vectors = Array.ConvertAll(
            missing, key => key.Background == Plain ? Values(key.Column) : Solve(key.Column, key.Background));
        foreach (var (key, products) in missing.Zip(missing.Length > 0 ? source.Multiply(vectors) : []))
        {
            _passes[key] = products;
        }

        return Array.ConvertAll(keys, key => _passes[key]);
    }

    /// <summary>The lower triangle of the products among the leads and, last, the response.</summary>
    private double[][][] Products(int[] leads)
    {
        int[] columns = [.. leads, Response];
        return [.. columns.Select((a, at) => Array.ConvertAll(columns[..(at + 1)], b => Product(a, b)))];
    }
}
