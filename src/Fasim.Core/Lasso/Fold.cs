using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Lasso;

/// <summary>One fold of a cross-validation: the lasso path without some rows, and its error on them.</summary>
/// <remarks>The Gram matrix of the training rows is the whole design's less that of the few held rows.</remarks>
internal sealed class Fold
{
    // With this many held rows, one blocked product beats a pass over them for each variable that enters.
    private const int ManyRows = 128;

    private readonly Design _design;
    private readonly int[] _heldRows;
    private readonly Matrix _held;
    private readonly double[] _heldResponse, _errors;
    private readonly LassoPath _path;

    public Fold(Design design, double[] response, double[] correlations, int excluded, int[] heldRows, CancellationToken cancellation)
    {
        (_design, _heldRows, _held) = (design, heldRows, design.V.SelectRows(heldRows));
        (_heldResponse, _errors) = (Vectors.Gather(response, heldRows), new double[heldRows.Length]);
        var training = design.Rows - heldRows.Length;
        var (whole, each) = ((double)design.Rows / training, 1.0 / training);
        var covariance = design.Covariance(cancellation);
        var heldGram = heldRows.Length >= ManyRows ? MatrixProduct.Gram(_held.View, each, cancellation) : null;
        var heldByRow = heldGram is null ? _held.View.Transposed.ToMatrix() : null;
        var gram = new ColumnCache(design.Columns, [MethodImpl(Hot.Loop)] (j, column) =>
        {
            Vectors.ShiftAndScale(covariance.Column(j), 0, whole, column);
            heldByRow?.AddCombination(Indices.Below(heldRows.Length), _held.Column(j), column, -each);
            if (heldGram is not null)
            {
                Vectors.AddScaled(column, -1, heldGram.Column(j));
            }
        });
        var trained = _held.Dots(_heldResponse, -each);
        Vectors.AddScaled(trained, whole, correlations);
        _path = new LassoPath(gram, trained, training, excluded);
    }

    public bool Converged { get; private set; } = true;

    /// <summary>Moves down to λ and gives the mean squared error on the held rows.</summary>
    public double ErrorAt(double lambda, CancellationToken cancellation)
    {
        Converged &= _path.MoveTo(lambda, cancellation);
        _heldResponse.CopyTo(_errors, 0);
        _held.AddCombination(_path.Active, _path.Values, _errors, -1);
        return Vectors.Dot(_errors, _errors) / _errors.Length;
    }

    /// <summary>The training residual e, scaled so that the optimality conditions read <c>|V_jᵀe|/n ≤ 1</c>.</summary>
    public double[] ScaledResidual(double[] response, double lambda)
    {
        var residual = _design.Residual(response, _path.Solution);
        Array.ForEach(_heldRows, row => residual[row] = 0);
        Vectors.Scale(residual, _design.Rows / (lambda * (_design.Rows - _heldRows.Length)));
        return residual;
    }
}
