using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Signals;

/// <summary>The mixed model on some columns of V, under backgrounds that are solved by passes over all of them.</summary>
/// <remarks>
/// The columns that may become leads are solved. For the others, <c>vᵀR⁻¹v</c> is its mean over all columns, as in
/// GRAMMAR-Gamma, for the part of the column that its nearest lead leaves.
/// </remarks>
/// <param name="v">V.</param>
/// <param name="columns">The columns of this model, ascending.</param>
/// <param name="backgrounds">What has been solved so far.</param>
/// <param name="ranks">r: the ranks without the constant, the covariates and the factors.</param>
/// <param name="dependence">How the noise of different rows is related.</param>
internal sealed class IteratedModel(
    ColumnTable v, int[] columns, IteratedBackgrounds backgrounds, double[] ranks, IRowDependence dependence)
    : MixedModel(columns.Length == v.Columns ? v : v.Subset(columns), backgrounds.Dimensions, dependence)
{
    // A batch is filled from so many of the best columns. Those that are this correlated with each other count as one signal.
    private const int MostConsidered = 1000;
    private const double AlikeCorrelation = 0.3;

    // So many columns are nearly significant by chance.
    private const double ByChance = 20;

    // Hundreds of leads of a large study would fill the memory, so only the last is kept whole.
    private (int Column, double[] Values) _last = (Response, ranks);

    public override bool IsApproximate => true;

    public override double[] LogDeterminants => backgrounds.LogDeterminants;

    public override int Tests => v.Columns;

    public override int Refinements => backgrounds.SolvedCount;

    /// <summary>The c² at which a column is about to join the leads.</summary>
    public double NearlySignificant => SquaredCorrelationAt(Math.Min(1, ByChance / Tests));

    /// <remarks>With <c>v = ρa + d</c> for the nearest lead a, only <c>dᵀR⁻¹d</c> is unknown.</remarks>
    public override Func<int, double> Lengths(int[] leads, int background)
    {
        var (weighted, plain) = Pass(leads, background, withPlain: true);
        var own = Array.ConvertAll(leads, lead => Product(lead, lead)[background]);
        var (n, mean) = (Source.Rows, backgrounds.MeanLengths[background]);
        return j =>
        {
            if (IsSolved(j))
            {
                return Product(j, j)[background];
            }

            var nearest = 0;
            for (var k = 1; k < leads.Length; k++)
            {
                nearest = Math.Abs(plain[k][j]) > Math.Abs(plain[nearest][j]) ? k : nearest;
            }

            var rho = leads.Length == 0 ? 0 : plain[nearest][j] / n;
            return rho == 0 ? mean : (2 * rho * weighted[nearest][j]) - (rho * rho * own[nearest]) + (mean * (1 - (rho * rho)));
        };
    }

    /// <summary>
    /// Solves the column with those that the search may ask for next: the best of each signal, and then the rest.
    /// </summary>
    public override bool Refine(int column, Partial[] scan)
    {
        if (IsSolved(column))
        {
            return false;
        }

        int[] open = [.. Strongest(scan).Where(j => !IsSolved(j))];
        var batch = Unrelated(column, open.TakeWhile(j => scan[j].SquaredCorrelation >= NearlySignificant));
        var size = batch.Count > IteratedBackgrounds.Batch ? 2 * IteratedBackgrounds.Batch : IteratedBackgrounds.Batch;
        backgrounds.Solve([.. batch.Union(open).Take(size).Select(InV)]);
        return true;
    }

    public override int[] Companions(int column, Partial[] scan) =>
        [.. Unrelated(column, Significant(scan).Where(IsSolved)).Skip(1)];

    /// <summary>Solves one batch of the columns that are significant on their own, if any is left.</summary>
    public void RefineStrongest(Partial[] scan)
    {
        if (Significant(scan).Where(j => !IsSolved(j)).Take(2 * IteratedBackgrounds.Batch).ToArray() is [_, ..] and var batch)
        {
            backgrounds.Solve(Array.ConvertAll(batch, InV));
        }
    }

    public override double[] Values(int column) => column == Response
        ? ranks
        : (_last = _last.Column == column ? _last : (column, Source.SelectColumns([column]).Data)).Values;

    public override double Overlap(int lead, ReadOnlySpan<double> x) => backgrounds.Overlap(InV(lead), x);

    public override void AddValues(int lead, double weight, Span<double> x) => AddSolution(lead, Backgrounds.None, weight, x);

    public override void AddSolution(int column, int background, double weight, Span<double> x)
    {
        if (column == Response && background == Backgrounds.None)
        {
            Vectors.AddScaled(x, weight, ranks);
            return;
        }

        backgrounds.AddSolution(InV(column), background, weight, x);
    }

    /// <remarks>The ranks' solution is the more exact. Otherwise it is mostly a that is new.</remarks>
    protected override double[] NewProduct(int a, int b) => a == Response || !IsSolved(b)
        ? backgrounds.Products(InV(a), InV(b), () => Values(b))
        : backgrounds.Products(InV(b), InV(a), () => Values(a));

    private static IEnumerable<int> Strongest(Partial[] scan) =>
        Enumerable.Range(0, scan.Length).OrderByDescending(j => scan[j].SquaredCorrelation).Take(MostConsidered);

    private IEnumerable<int> Significant(Partial[] scan) =>
        Strongest(scan).TakeWhile(j => scan[j].SquaredCorrelation >= SquaredCorrelationAt(1.0 / Tests));

    /// <summary>A column, and then those of the others that are unlike all before them, up to the largest batch.</summary>
    private List<int> Unrelated(int column, IEnumerable<int> others)
    {
        List<int> batch = [column];
        var seen = Matrix.Uninitialized(Source.Rows, 2 * IteratedBackgrounds.Batch);
        Source.Gather([column], seen.Column(0));
        var overlaps = new double[seen.Columns];
        foreach (var j in others.TakeWhile(_ => batch.Count < seen.Columns))
        {
            var next = seen.Column(batch.Count);
            Source.Gather([j], next);
            seen.Dots(Indices.Below(batch.Count), next, overlaps, 1.0 / Source.Rows);
            if (Vectors.MaxMagnitude<double>(overlaps) <= AlikeCorrelation)
            {
                batch.Add(j);
            }
        }

        return batch;
    }

    private bool IsSolved(int column) => backgrounds.IsSolved(InV(column));

    private double SquaredCorrelationAt(double pValue) => Math.Pow(Significance.NormalQuantile(pValue), 2) / Dimensions;

    private int InV(int column) => column == Response ? Response : columns[column];
}
