using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Paper;

/// <summary>
/// A basis of the CLIME programme at one δ: k binding constraints I, k nonzero variables J, the primal and dual
/// solutions on them, and the inverse of <c>S[I, J]</c>.
/// </summary>
/// <remarks>Row q of the inverse belongs to variable q, and column r to constraint r. Every array has a spare entry.</remarks>
internal sealed class ActiveBasis
{
    // With no larger pivot left, the block counts as singular.
    private const double LeastPivot = 1e-14;

    // The capacity is a multiple of 8, plus 20. It is thus never a large power of two, a stride that caches handle badly.
    private const int CapacityStep = 8;
    private const int SpareCapacity = 20;

    private Matrix _inverse = new(0, 0);
    private double[] _pivotRow = [];

    public int Size { get; private set; }

    public double Delta { get; set; }

    public int[] Constraints { get; private set; } = [];

    public double[] ConstraintSigns { get; private set; } = [];

    public double[] Dual { get; private set; } = [];

    public int[] Variables { get; private set; } = [];

    public double[] VariableSigns { get; private set; } = [];

    public double[] Theta { get; private set; } = [];

    /// <summary>For δ ≥ ½ the optimum is <c>θ = (1 − δ)·e_j</c>, because no entry of S exceeds its unit diagonal.</summary>
    public void Start(int column, double delta)
    {
        Reserve(1);
        Size = 1;
        Delta = delta;
        Constraints[0] = column;
        ConstraintSigns[0] = 1;
        Dual[0] = 1;
        Variables[0] = column;
        VariableSigns[0] = 1;
        Theta[0] = 1 - delta;
        _inverse[0, 0] = 1;
    }

    [MethodImpl(Hot.Loop)]
    public void CopyFrom(ActiveBasis other)
    {
        Size = 0;
        Reserve(other.Size);
        Size = other.Size;
        Delta = other.Delta;
        Array.Copy(other.Constraints, Constraints, Size);
        Array.Copy(other.ConstraintSigns, ConstraintSigns, Size);
        Array.Copy(other.Dual, Dual, Size);
        Array.Copy(other.Variables, Variables, Size);
        Array.Copy(other.VariableSigns, VariableSigns, Size);
        Array.Copy(other.Theta, Theta, Size);
        for (var r = 0; r < Size; r++)
        {
            other.Column(r).CopyTo(Column(r));
        }
    }

    /// <summary><c>result = S[I, J]⁻¹x</c>.</summary>
    public void Solve(ReadOnlySpan<double> x, Span<double> result) => _inverse.Combine(Indices.Below(Size), x, result[..Size]);

    /// <summary><c>result = S[I, J]⁻ᵀx</c>.</summary>
    public void SolveTransposed(ReadOnlySpan<double> x, Span<double> result) =>
        _inverse.Dots(Indices.Below(Size), x[..Size], result);

    public void CopyInverseRow(int q, Span<double> result) => _inverse.View.Slice(q, 1, 0, Size).Transposed.CopyTo(result);

    /// <summary>Adds a constraint and a variable; u and v are the solved new column and row of the block.</summary>
    [MethodImpl(Hot.Loop)]
    public void Grow(ReadOnlySpan<double> u, ReadOnlySpan<double> v, double schur)
    {
        var k = Size;
        for (var r = 0; r < k; r++)
        {
            Vectors.AddScaled(Column(r), v[r] / schur, u);
            _inverse[k, r] = -v[r] / schur;
        }

        Vectors.ShiftAndScale(u[..k], 0, -1 / schur, _inverse.Column(k));
        _inverse[k, k] = 1 / schur;
        Size++;
        Reserve(Size);
    }

    /// <summary>Puts the spare constraint in place of constraint r; v is its solved row.</summary>
    [MethodImpl(Hot.Loop)]
    public void ReplaceConstraint(int r, ReadOnlySpan<double> v)
    {
        Vectors.Scale(Column(r), 1 / v[r]);
        Eliminate(r, v);
        MoveConstraint(Size, r);
    }

    /// <summary>Puts the spare variable in place of variable q; u is its solved column.</summary>
    [MethodImpl(Hot.Loop)]
    public void ReplaceVariable(int q, ReadOnlySpan<double> u)
    {
        for (var r = 0; r < Size; r++)
        {
            var entry = _inverse[q, r] / u[q];
            Vectors.AddScaled(Column(r), -entry, u);
            _inverse[q, r] = entry;
        }

        MoveVariable(Size, q);
    }

    /// <summary>Removes variable q and constraint r; the last of each takes its place.</summary>
    [MethodImpl(Hot.Loop)]
    public void Shrink(int q, int r)
    {
        CopyInverseRow(q, _pivotRow);
        Vectors.Scale(Column(r), 1 / _pivotRow[r]);
        Eliminate(r, _pivotRow);
        Column(Size - 1).CopyTo(Column(r));
        Size--;
        for (var column = 0; column < Size; column++)
        {
            _inverse[q, column] = _inverse[Size, column];
        }

        MoveConstraint(Size, r);
        MoveVariable(Size, q);
    }

    /// <summary>Inverts the block afresh, by Gauss–Jordan steps with column exchanges. False if it is singular.</summary>
    [MethodImpl(Hot.Loop)]
    public bool Refactor(CovarianceSource covariance)
    {
        for (var q = 0; q < Size; q++)
        {
            covariance.Entries(Variables[q], Constraints.AsSpan(0, Size), Column(q));
        }

        var exchanges = new int[Size];
        for (var k = 0; k < Size; k++)
        {
            CopyInverseRow(k, _pivotRow);
            var largest = k;
            for (var j = k + 1; j < Size; j++)
            {
                largest = Math.Abs(_pivotRow[j]) > Math.Abs(_pivotRow[largest]) ? j : largest;
            }

            if (!(Math.Abs(_pivotRow[largest]) > LeastPivot))
            {
                return false;
            }

            exchanges[k] = largest;
            (_pivotRow[k], _pivotRow[largest]) = (_pivotRow[largest], _pivotRow[k]);
            for (var i = 0; i < Size; i++)
            {
                (_inverse[i, k], _inverse[i, largest]) = (_inverse[i, largest], _inverse[i, k]);
            }

            for (var j = 0; j < Size; j++)
            {
                _inverse[k, j] = j == k ? 1 : 0;
            }

            Vectors.Scale(Column(k), 1 / _pivotRow[k]);
            Eliminate(k, _pivotRow);
        }

        for (var k = Size - 1; k >= 0; k--)
        {
            for (var j = 0; j < Size; j++)
            {
                (_inverse[k, j], _inverse[exchanges[k], j]) = (_inverse[exchanges[k], j], _inverse[k, j]);
            }
        }

        return true;
    }

    [MethodImpl(Hot.Inline)]
    private Span<double> Column(int r) => _inverse.Data.AsSpan(r * _inverse.Rows, Size);

    /// <summary>Subtracts multiples of one column of the inverse from each of the others.</summary>
    [MethodImpl(Hot.Loop)]
    private void Eliminate(int pivot, ReadOnlySpan<double> multiples)
    {
        for (var r = 0; r < Size; r++)
        {
            if (r != pivot)
            {
                Vectors.AddScaled(Column(r), -multiples[r], Column(pivot));
            }
        }
    }

    private void MoveConstraint(int from, int to)
    {
        Constraints[to] = Constraints[from];
        ConstraintSigns[to] = ConstraintSigns[from];
        Dual[to] = Dual[from];
    }

    private void MoveVariable(int from, int to)
    {
        Variables[to] = Variables[from];
        VariableSigns[to] = VariableSigns[from];
        Theta[to] = Theta[from];
    }

    private void Reserve(int size)
    {
        if (size < Theta.Length)
        {
            return;
        }

        var capacity = ((size + (size / 2)) / CapacityStep * CapacityStep) + SpareCapacity;
        var old = _inverse;
        _inverse = Matrix.Uninitialized(capacity, capacity);
        for (var r = 0; r < Size; r++)
        {
            old.Column(r)[..Size].CopyTo(Column(r));
        }

        Constraints = Longer(Constraints);
        ConstraintSigns = Longer(ConstraintSigns);
        Dual = Longer(Dual);
        Variables = Longer(Variables);
        VariableSigns = Longer(VariableSigns);
        Theta = Longer(Theta);
        _pivotRow = Longer(_pivotRow);

        T[] Longer<T>(T[] array)
        {
            Array.Resize(ref array, capacity);
            return array;
        }
    }
}
