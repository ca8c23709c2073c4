using System.Numerics;
using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Screening;

namespace Fasim.Core.Lasso;

/// <summary>
/// The columns on which a lasso is solved. In a wide design they are a subset, which grows until the solution meets
/// the optimality conditions on all the others.
/// </summary>
internal sealed class WorkingSet
{
    // After a failed check the set may grow by a quarter, where that is more than its usual growth.
    private const int GrowthDivisor = 4;

    private readonly Design _whole;
    private readonly int _excluded;
    private readonly int _growth;
    private int[] _columns = [];

    // From the last screening: each column's largest correlation with a residual, and the bound that they must keep.
    private float[] _largest = [];
    private double _bound;

    /// <summary>Begins with the <paramref name="growth"/> columns that are most correlated with the response.</summary>
    public WorkingSet(LassoProblem problem, int growth)
    {
        Design = _whole = problem.Design;
        _excluded = problem.Excluded;
        _growth = growth;
        if (_whole.Columns > ScreenAndGrow.LargestWhole)
        {
            _largest = Array.ConvertAll(problem.Correlations, value => (float)Math.Abs(value));
            HideClosed();
            Admit(above: -1, growth);
        }
    }

    /// <summary>The design cut down to the set.</summary>
    public Design Design { get; private set; }

    /// <summary>The column of <see cref="Design"/> that may not be used, or −1.</summary>
    public int Excluded => IsWhole ? _excluded : -1;

    public bool IsWhole => ReferenceEquals(Design, _whole);

    public double[] Restrict(double[] values) => IsWhole ? (double[])values.Clone() : Vectors.Gather(values, _columns);

    /// <summary>A point whose columns are all in the set, with their places in it.</summary>
    public PathPoint? Restrict(PathPoint? point) =>
        point is null ? null : point with { Columns = Array.ConvertAll(point.Columns, j => Array.BinarySearch(_columns, j)) };

    public PathPoint Expand(PathPoint point) => point with { Columns = Array.ConvertAll(point.Columns, at => _columns[at]) };

    public SparseVector Expand(SparseVector b) =>
        IsWhole ? b : SparseVector.Of(Array.ConvertAll(b.Indices, at => _columns[at]), b.Values);

    /// <summary>Asks whether <c>|V_jᵀe|/n ≤ 1</c> for all columns and each residual e, which comes divided by its λ.</summary>
    public Probe[] Probes(IReadOnlyList<double[]> residuals)
    {
        var sink = new LargestByColumn(_largest = new float[_whole.Columns]);
        _bound = 1 - (_whole.Rough().RelativeError * residuals.Max(residual => Vectors.RootMeanSquare(residual)));
        return [.. residuals.Select(residual => new Probe(residual, sink))];
    }

    /// <summary>
    /// The answer to <see cref="Probes"/>, outside the set. If it is no, or if <paramref name="lookAhead"/> is set, the columns
    /// nearest to the bound join the set.
    /// </summary>
    public bool Confirms(bool lookAhead)
    {
        HideClosed();
        var confirmed = !Array.Exists(_largest, largest => largest > _bound);
        if (!confirmed || lookAhead)
        {
            var most = Math.Max(_growth, confirmed ? 0 : _columns.Length / GrowthDivisor);
            Admit(Math.Min(_bound, ScreenAndGrow.NearBound), most);
        }

        return confirmed;
    }

    /// <summary>The set's members and the excluded column cannot join it. NaN passes no comparison.</summary>
    private void HideClosed()
    {
        int[] closed = _excluded < 0 ? _columns : [.. _columns, _excluded];
        Array.ForEach(closed, j => _largest[j] = float.NaN);
    }

    private void Admit(double above, int most)
    {
        var joining = new Shortlist();
        joining.Reset(most, above, suspect: above);
        joining.Take(0, 0, _largest);
        joining.Trim();
        _columns = [.. _columns.Concat(joining.Indices).Order()];
        Design = new Design(_whole.Source.SelectColumns(_columns));
    }

    private sealed record LargestByColumn(float[] Largest) : IProductSink<float>
    {
        [MethodImpl(Hot.Loop)]
        public void Take(int vector, int first, ReadOnlySpan<float> products)
        {
            var largest = Largest.AsSpan(first, products.Length);
            var target = MemoryMarshal.Cast<float, Vector<float>>(largest);
            var source = MemoryMarshal.Cast<float, Vector<float>>(products);
            for (var i = 0; i < source.Length; i++)
            {
                target[i] = Vector.MaxNative(target[i], Vector.Abs(source[i]));
            }

            for (var i = source.Length * Vector<float>.Count; i < products.Length; i++)
            {
                largest[i] = Math.Max(largest[i], Math.Abs(products[i]));
            }
        }
    }
}
