using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Signals;

/// <summary>The backgrounds without an n×n matrix. R⁻¹ is applied by Lanczos steps, each of which is a pass over V.</summary>
/// <remarks>
/// The ranks are solved first, beside the random vectors that give the determinants. Columns follow, 16 or 32 at a time.
/// </remarks>
internal sealed class IteratedBackgrounds
{
    public const int Batch = ColumnTable.VectorsInPass;

    private const int MostSteps = 60;

    // The steps end when none changes a run's aᵀR⁻¹a by more than this share, under any background that may be chosen.
    private const double ToleranceOfRanks = 1e-5, ToleranceOfColumns = 3e-3;

    // A background may be chosen if it is at most one share above one whose log-likelihood, without leads, is this near the best.
    private const double PlausibleGap = 6;

    private readonly ColumnTable _v;
    private readonly Dictionary<int, LanczosRun> _runs = [];
    private readonly Dictionary<int, double[][]> _coordinates = [];
    private readonly Dictionary<(int, int), double[]> _products = [];
    private Spectrum _spectrum = null!;
    private int[] _plausible = [];

    public IteratedBackgrounds(FactorModel factors, double[] ranks)
    {
        _v = (ColumnTable)factors.Design.Source;
        Dimensions = factors.Rows - factors.FixedCount;
        var response = _runs[MixedModel.Response] = new(ranks, solves: true);
        LanczosRun[] probes = [.. Enumerable.Range(1, Batch - 1).Select(Probe)];
        Iterate([response, .. probes], ToleranceOfRanks, afterStep: () =>
        {
            _spectrum = new(probes, (double)factors.Rows / Dimensions);
            LogDeterminants = OfEach(b => Dimensions * _spectrum.Mean(node => Math.Log(_spectrum.Of(b)(node))));
            var fits = OfEach(b => -(LogDeterminants[b] + (Dimensions * Math.Log(response.Mean(_spectrum.InverseOf(b))))) / 2);
            var all = Vectors.Range(0, fits.Length);
            var near = Array.FindAll(all, b => fits[b] >= fits.Max() - PlausibleGap);
            _plausible = Array.FindAll(all, b => near.Any(other => Backgrounds.IsAtMostNext(b, other)));
        });
        MeanLengths = OfEach(b => Dimensions * _spectrum.Mean(node => node * _spectrum.InverseOf(b)(node)));

        LanczosRun Probe(int number)
        {
            var signs = new float[factors.Rows];
            new RandomStream(0, Purpose.StartVector, replicate: number).FillSigns(signs);
            return new(factors.Regress(Array.ConvertAll(signs, sign => (double)sign)).Residual, solves: false);
        }
    }

    public int Dimensions { get; }

    public double[] LogDeterminants { get; private set; } = [];

    /// <summary>The mean of <c>vᵀR⁻¹v</c> over all columns, under each background.</summary>
    public double[] MeanLengths { get; }

    public int SolvedCount => _runs.Count;

    public bool IsSolved(int column) => _runs.ContainsKey(column);

    public void Solve(int[] columns) => Iterate(
        Array.ConvertAll(columns, j => _runs[j] = new(_v.SelectColumns([j]).Data, solves: true)),
        ToleranceOfColumns,
        afterStep: null);

    /// <summary><c>aᵀR⁻¹b</c> under each background, from a's solution and b's values.</summary>
    public double[] Products(int a, int b, Func<double[]> valuesOfB)
    {
        var key = (Math.Min(a, b), Math.Max(a, b));
        if (!_products.TryGetValue(key, out var products))
        {
            var (run, overlaps) = (Run(a), a == b ? [] : Run(a).Overlaps(valuesOfB()));
            products = _products[key] = a == b
                ? OfEach(background => run.Norm * run.Norm * run.Mean(_spectrum.InverseOf(background)))
                : Array.ConvertAll(Coordinates(a), coordinates => Vectors.Dot(overlaps, coordinates));
        }

        return products;
    }

    /// <summary>Adds a multiple of R⁻¹ times a column to a vector.</summary>
    public void AddSolution(int column, int background, double weight, Span<double> x) =>
        Run(column).AddTo(x, weight, background == Backgrounds.None ? [Run(column).Norm] : Coordinates(column)[background]);

    public double Overlap(int column, ReadOnlySpan<double> x) => Run(column).Norm * Run(column).Start.Dot(x);

    private static T[] OfEach<T>(Converter<int, T> value) => Array.ConvertAll(Vectors.Range(0, Backgrounds.Choices), value);

    private double[][] Coordinates(int column) => _coordinates.GetValueOrDefault(column)
        ?? (_coordinates[column] = OfEach(background => Run(column).Coordinates(_spectrum.InverseOf(background))));

    private LanczosRun Run(int column)
    {
        if (!IsSolved(column))
        {
            Solve([column]);
        }

        return _runs[column];
    }

    private void Iterate(LanczosRun[] runs, double tolerance, Action? afterStep)
    {
        var earlier = new double[runs.Length, Backgrounds.Choices];
        var vectors = Matrix.Uninitialized(_v.Rows, runs.Length);
        var change = double.PositiveInfinity;
        for (var step = 0; step < MostSteps && change > tolerance; step++)
        {
            vectors.ForEach((at, column) => runs[at].Current.CopyTo(column));
            _v.TimesGram(vectors, 1.0 / _v.Columns).ForEach((at, product) => runs[at].Step(product));
            afterStep?.Invoke();
            change = 0;
            foreach (var (at, run) in runs.Index())
            {
                for (var background = 0; background < Backgrounds.Choices; background++)
                {
                    var mean = run.Mean(_spectrum.InverseOf(background));
                    var own = Math.Abs(1 - (earlier[at, background] / mean));
                    change = _plausible.Contains(background) ? Math.Max(change, own) : change;
                    earlier[at, background] = mean;
                }
            }
        }

        Array.ForEach(runs, run => run.End());
    }
}
