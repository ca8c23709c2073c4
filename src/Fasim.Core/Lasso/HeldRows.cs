using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;
using Fasim.Core.Screening;

namespace Fasim.Core.Lasso;

/// <summary>The rows that one fold leaves out, and the Gram matrix of the rest: the whole design's, less theirs.</summary>
/// <remarks>Nothing here depends on the response, so all cross-validations on one design share it.</remarks>
internal sealed class HeldRows
{
    // With this many rows, one blocked product beats a pass over them for each variable that enters, if the design is narrow.
    private const int ManyRows = 128;

    private readonly Matrix _covariance;
    private readonly Matrix? _gram;
    private readonly Matrix? _transposed;
    private readonly int _totalRows;

    private HeldRows(Design design, int[] rows, CancellationToken cancellation)
    {
        Rows = rows;
        V = design.V.SelectRows(rows);
        _totalRows = design.Rows;
        _covariance = design.Covariance(cancellation);
        var isWorthForming = rows.Length >= ManyRows && design.Columns <= ScreenAndGrow.LargestWhole;
        _gram = isWorthForming ? MatrixProduct.Gram(V.View, 1, cancellation) : null;
        _transposed = _gram is null ? V.View.Transposed.ToMatrix() : null;
    }

    public int[] Rows { get; }

    /// <summary>These rows of the design.</summary>
    public Matrix V { get; }

    /// <summary>The number of rows left for training.</summary>
    public int Training => _totalRows - Rows.Length;

    public static HeldRows[] Of(Design design, IRowDependence dependence, CancellationToken cancellation) =>
        design.Derived((nameof(HeldRows), dependence), () =>
        {
            var n = design.Rows;
            var rows = Enumerable.Range(0, n).ToLookup(row => dependence.Fold(row, n, CrossValidation.Folds));
            var folds = Vectors.Range(0, CrossValidation.Folds);
            return Array.ConvertAll(folds, fold => new HeldRows(design, [.. rows[fold]], cancellation));
        });

    /// <summary>Column j of <c>VᵀV/m</c> over the m training rows.</summary>
    [MethodImpl(Hot.Loop)]
    public void TrainingGram(int j, Span<double> column)
    {
        Vectors.ShiftAndScale(_covariance.Column(j), 0, (double)_totalRows / Training, column);
        if (_gram is null)
        {
            _transposed!.AddCombination(Indices.Below(Rows.Length), V.Column(j), column, -1.0 / Training);
        }
        else
        {
            Vectors.AddScaled(column, -1.0 / Training, _gram.Column(j));
        }
    }
}
