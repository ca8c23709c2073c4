using Fasim.Core.LinearAlgebra;
using Fasim.Core.Screening;
using MathNet.Numerics;

namespace Fasim.Core.Paper;

/// <summary>How CLIME reaches the entries of S.</summary>
internal enum CovarianceForm
{
    /// <summary>S is formed, and every pivot looks at all of it.</summary>
    Whole,

    /// <summary>S is formed, and pivots look at working sets of its rows.</summary>
    Formed,

    /// <summary>S is never formed: its entries come from V, on working sets.</summary>
    Implied,
}

/// <summary><c>S = VᵀV/n</c>, in the form that suits the shape of V.</summary>
internal sealed class CovarianceSource
{
    // Up to this many columns, every pivot looks at all of S.
    private const int LargestWhole = 800;

    // An entry within this share of its bound is suspect, which covers its rounding to single precision.
    private const double BoundMargin = 1e-6;

    // A list's floor lets through this many times the wanted entries, but is never above the second share of the bound.
    private const double Oversampling = 1.25, HighestFloor = 0.6;

    // Scratch space for Sx, where S is formed.
    private readonly double[] _product;
    private readonly float[] _narrow;

    public CovarianceSource(Design design, CovarianceForm? form, CancellationToken cancellation)
    {
        Design = design;
        Form = form ?? FormFor(design);
        Formed = Form == CovarianceForm.Implied ? null : design.Covariance(cancellation);
        _product = new double[Formed?.Rows ?? 0];
        _narrow = new float[_product.Length];
    }

    public Design Design { get; }

    public CovarianceForm Form { get; }

    public Matrix? Formed { get; }

    /// <summary><c>result = S[rows, column]</c>.</summary>
    public void Entries(int column, ReadOnlySpan<int> rows, Span<double> result)
    {
        if (Formed is null)
        {
            Design.V.Dots(rows, Design.V.Column(column), result, 1.0 / Design.Rows);
        }
        else
        {
            Vectors.Gather(Formed.Column(column), rows, result);
        }
    }

    /// <summary>Lists about <paramref name="wanted"/> of the largest entries of Sx, which should be within ±bound.</summary>
    /// <returns>
    /// Nothing where S is formed. Otherwise the probe for <c>Vᵀ(Vx)/n</c>, which fills the list. An entry within that product's
    /// error of its bound counts as suspect, joins the working set, and is then handled in double precision.
    /// </returns>
    public Probe[] Screen(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, double bound, int wanted, Shortlist list)
    {
        var suspect = bound * (1 - BoundMargin);
        if (Formed is not null)
        {
            Formed.Combine(indices, values, _product);
            Vectors.Narrow(_product, 1, _narrow);
            list.Reset(wanted, floor: 0, suspect);
            list.Take(0, 0, _narrow);
            return [];
        }

        // Entries for unrelated columns are about normal, which gives a floor that spares most of the selecting.
        var combination = GC.AllocateUninitializedArray<double>(Design.Rows);
        Design.V.Combine(indices, values, combination);
        var size = Vectors.RootMeanSquare(combination);
        var shareAboveFloor = Math.Min(1, Oversampling * wanted / Design.Columns);
        var floor = size * Math.Sqrt(2.0 / Design.Rows) * SpecialFunctions.ErfcInv(shareAboveFloor);
        list.Reset(wanted, Math.Min(floor, HighestFloor * bound), suspect - (Design.InSinglePrecision().RelativeError * size));
        return [new(combination, list)];
    }

    private static CovarianceForm FormFor(Design design)
    {
        if (design.Columns <= LargestWhole)
        {
            return CovarianceForm.Whole;
        }

        return design.Columns <= 2 * design.Rows ? CovarianceForm.Formed : CovarianceForm.Implied;
    }
}
