using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Signals;

/// <summary>What the leads leave of a column v and of the ranks e, in products weighted by R⁻¹.</summary>
/// <param name="Length">The column's squared length before the leads are taken out.</param>
/// <param name="VV">Its squared length after.</param>
/// <param name="VE">Its product with the ranks.</param>
/// <param name="EE">The ranks' squared length; 0 if the leads reproduce them.</param>
internal readonly record struct Partial(double Length, double VV, double VE, double EE)
{
    // A column that keeps less than this share of its squared length is a combination of the leads.
    private const double LeastShare = 1e-8;

    private const double MostSquaredCorrelation = 1 - 1e-15;

    public bool IsKnown => VV > LeastShare * Length && EE > 0;

    /// <summary>c².</summary>
    public double SquaredCorrelation => IsKnown ? Math.Min(VE * VE / (VV * EE), MostSquaredCorrelation) : 0;

    /// <summary>The column's coefficient, if it joined the leads.</summary>
    public double Slope => IsKnown ? VE / VV : 0;
}

/// <summary>The generalised least-squares fit of the ranks on some leads, under one background.</summary>
internal sealed class LeadFit
{
    // Ranks that keep less than this share of their squared length are reproduced by the leads.
    private const double ExactShare = 1e-12;

    // Keeps a pivot positive where a lead is nearly a combination of the others.
    private const double LeastPivotShare = 1e-14;

    // The rows of L, the Cholesky factor of the leads' products.
    private readonly double[][] _rows;

    // L⁻¹ times the leads' products with the ranks.
    private readonly double[] _explained;
    private readonly double _total, _unexplained;

    /// <param name="model">The model.</param>
    /// <param name="leads">The columns that are fixed effects.</param>
    /// <param name="background">The background.</param>
    /// <param name="products">The lower triangle of the products among the leads and the ranks, for each background.</param>
    public LeadFit(MixedModel model, int[] leads, int background, double[][][] products)
    {
        Model = model;
        Leads = leads;
        Background = background;
        _rows = new double[leads.Length][];
        var logDeterminant = model.LogDeterminants[background];
        for (var k = 0; k < leads.Length; k++)
        {
            var row = _rows[k] = Array.ConvertAll(products[k], product => product[background]);
            var pivot = Math.Max(row[k] - SolveLower(row.AsSpan(0, k)), LeastPivotShare * row[k]);
            row[k] = Math.Sqrt(pivot);
            logDeterminant += Math.Log(pivot);
        }

        _explained = Array.ConvertAll(products[^1][..^1], product => product[background]);
        _total = products[^1][^1][background];
        _unexplained = _total - SolveLower(_explained);
        LogLikelihood = -(logDeterminant + (Freedom * Math.Log(Math.Max(_unexplained, ExactShare * _total)))) / 2;
    }

    public MixedModel Model { get; }

    public int[] Leads { get; }

    public int Background { get; }

    /// <summary>The restricted likelihood's logarithm, up to a constant.</summary>
    public double LogLikelihood { get; }

    public int Freedom => Model.Dimensions - Leads.Length;

    /// <summary>The residual's <c>eᵀR⁻¹e</c>.</summary>
    public double Unexplained => _unexplained;

    public bool IsExact => BeyondRounding(_unexplained) == 0;

    /// <summary>u: the residual times R⁻¹.</summary>
    public double[] WeightedResidual()
    {
        var u = Model.Solve(MixedModel.Response, Background);
        foreach (var (lead, slope) in Slopes([.. _explained]))
        {
            Model.AddSolution(lead, Background, -slope, u);
        }

        return u;
    }

    /// <summary>Takes the leads out of a vector by least squares. The fit must have no background.</summary>
    public void Residualize(Span<double> x)
    {
        var overlaps = new double[Leads.Length];
        for (var k = 0; k < overlaps.Length; k++)
        {
            overlaps[k] = Model.Overlap(Leads[k], x);
        }

        SolveLower(overlaps);
        foreach (var (lead, slope) in Slopes(overlaps))
        {
            Model.AddValues(lead, -slope, x);
        }
    }

    /// <summary>One column given the leads, without a pass.</summary>
    public Partial Of(int column)
    {
        var overlaps = Array.ConvertAll(Leads, lead => Model.Product(lead, column)[Background]);
        var length = Model.Product(column, column)[Background];
        var taken = SolveLower(overlaps);
        var product = Model.Product(MixedModel.Response, column)[Background] - Vectors.Dot(overlaps, _explained);
        return new(length, length - taken, product, BeyondRounding(_unexplained));
    }

    /// <summary>Every column given the leads.</summary>
    public Partial[] Scan() => Scanned.Given;

    /// <summary>Every column given all leads but the one at a position, without a further pass.</summary>
    public Partial[] ScanWithout(int position)
    {
        // The direction that this lead alone adds to the others.
        var own = new double[Leads.Length];
        own[position] = 1;
        var squares = SolveLower(own);
        Vectors.Scale(own, 1 / Math.Sqrt(squares));
        var (given, overlaps, _) = Scanned;
        var freed = new double[given.Length];
        overlaps.Combine(Indices.Below(own.Length), own, freed);
        var ofRanks = Vectors.Dot(own, _explained);
        var ee = BeyondRounding(_unexplained + (ofRanks * ofRanks));
        var result = new Partial[given.Length];
        for (var j = 0; j < given.Length; j++)
        {
            result[j] = new(given[j].Length, given[j].VV + (freed[j] * freed[j]), given[j].VE + (freed[j] * ofRanks), ee);
        }

        return result;
    }

    private Columns Scanned => field = field?.Refinements == Model.Refinements ? field : ScanAll();

    /// <summary>Turns coordinates into the leads' slopes, from the last lead to the first.</summary>
    private IEnumerable<(int Lead, double Slope)> Slopes(double[] slopes)
    {
        for (var k = Leads.Length - 1; k >= 0; k--)
        {
            slopes[k] /= _rows[k][k];
            Vectors.AddScaled(slopes.AsSpan(0, k), -slopes[k], _rows[k]);
            yield return (Leads[k], slopes[k]);
        }
    }

    private double BeyondRounding(double squares) => squares > ExactShare * _total ? squares : 0;

    /// <summary>Replaces x with <c>L⁻¹x</c>, for as many leads as it is long, and gives its squared length.</summary>
    private double SolveLower(Span<double> x)
    {
        for (var k = 0; k < x.Length; k++)
        {
            x[k] = (x[k] - Vectors.Dot(x[..k], _rows[k])) / _rows[k][k];
        }

        return Vectors.Dot(x, x);
    }

    private Columns ScanAll()
    {
        var lengths = Model.Lengths(Leads, Background);
        var passes = Model.Pass([.. Leads, MixedModel.Response], Background).Weighted;
        var p = Model.Source.Columns;
        var overlaps = Matrix.Uninitialized(p, Leads.Length);
        double[] products = (double[])passes[^1].Clone(), taken = new double[p], squares = new double[p];
        for (var k = 0; k < Leads.Length; k++)
        {
            var own = overlaps.Column(k);
            passes[k].CopyTo(own);
            overlaps.AddCombination(Indices.Below(k), _rows[k], own, -1);
            Vectors.Scale(own, 1 / _rows[k][k]);
            Vectors.Multiply(own, own, squares);
            Vectors.AddScaled(taken, 1, squares);
            Vectors.AddScaled(products, -_explained[k], own);
        }

        var given = new Partial[p];
        for (var j = 0; j < p; j++)
        {
            var length = lengths(j);
            given[j] = new(length, length - taken[j], products[j], BeyondRounding(_unexplained));
        }

        return new(given, overlaps, Model.Refinements);
    }

    /// <param name="Given">Each column given the leads.</param>
    /// <param name="Overlaps">Each column's coordinates in an orthonormal basis of the whitened leads.</param>
    /// <param name="Refinements">How exact the model's lengths were.</param>
    private sealed record Columns(Partial[] Given, Matrix Overlaps, int Refinements);
}
