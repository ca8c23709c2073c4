using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Lasso;

/// <summary>The rows that one fold leaves out, and the Gram matrix of the rest: the whole design's, less theirs.</summary>
/// <remarks>Nothing here depends on the response, so all cross-validations on one design share it.</remarks>
internal sealed class HeldRows
{
    // With this many rows, one blocked product beats a pass over them for each variable that enters.
    private const int ManyRows = 128;

    private readonly Matrix _covariance;
    private readonly Matrix? _gram, _byRow;
    private readonly int _all;

    private HeldRows(Design design, int[] rows, CancellationToken cancellation)
    {
        (Rows, V, _all, _covariance) = (rows, design.V.SelectRows(rows), design.Rows, design.Covariance(cancellation));
        _gram = rows.Length >= ManyRows ? MatrixProduct.Gram(V.View, 1, cancellation) : null;
        _byRow = _gram is null ? V.View.Transposed.ToMatrix() : null;
    }

    public int[] Rows { get; }

    /// <summary>These rows of the design.</summary>
    public Matrix V { get; }

    /// <summary>The number of rows left for training.</summary>
    public int Training => _all - Rows.Length;

    /// <summary>Row i is in fold <c>i mod 10</c>, or <c>⌊10i/n⌋</c> for serially dependent rows.</summary>
    public static HeldRows[] Of(Design design, bool serial, CancellationToken cancellation) => design.Derived((nameof(HeldRows), serial), () =>
    {
        const int Folds = CrossValidation.Folds;
        var (n, folds) = (design.Rows, new HeldRows[Folds]);
        for (var fold = 0; fold < Folds; fold++)
        {
            var (first, next) = (((fold * n) + Folds - 1) / Folds, (((fold + 1) * n) + Folds - 1) / Folds);
            folds[fold] = new(design, serial ? Vectors.Range(first, next - first) : [.. Enumerable.Sequence(fold, n - 1, Folds)], cancellation);
        }

        return folds;
    });

    /// <summary>Column j of <c>VᵀV/m</c> over the m training rows.</summary>
    [MethodImpl(Hot.Loop)]
    public void TrainingGram(int j, Span<double> column)
    {
        Vectors.ShiftAndScale(_covariance.Column(j), 0, (double)_all / Training, column);
        if (_gram is null)
        {
            _byRow!.AddCombination(Indices.Below(Rows.Length), V.Column(j), column, -1.0 / Training);
        }
        else
        {
            Vectors.AddScaled(column, -1.0 / Training, _gram.Column(j));
        }
    }
}
