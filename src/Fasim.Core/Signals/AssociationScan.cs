using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Signals;

/// <summary>One column's association with the ranks, with no other column held fixed.</summary>
/// <param name="PMarginal">Its p-value without a background.</param>
/// <param name="PMixed">Its p-value with the background.</param>
/// <param name="Slope">Its coefficient with the background.</param>
/// <param name="StdError">That coefficient's standard error.</param>
internal readonly record struct ColumnAssociation(double PMarginal, double PMixed, double Slope, double StdError);

/// <summary>Tests every column on its own, a block at a time. Threads may share it.</summary>
internal sealed class AssociationScan
{
    private readonly (ColumnTest Test, Partial[] Scan) _mixed;

    // Null where the background is none.
    private readonly (ColumnTest Test, Partial[] Scan)? _marginal;

    /// <param name="model">The ranks and the predictors.</param>
    /// <param name="lengths">Each column's <c>vᵀR⁻¹v</c>, where the caller knows it better than the model does.</param>
    public AssociationScan(MixedModel model, Func<int, double>? lengths = null)
    {
        var mixed = model.Fit([]);
        lengths ??= model.Lengths([], mixed.Background);
        _mixed = (new(mixed), [.. mixed.Scan().Select((column, j) => column with { Length = lengths(j), VV = lengths(j) })]);
        if (mixed.Background != Backgrounds.None)
        {
            var marginal = model.Fit([], Backgrounds.None);
            _marginal = (new(marginal), marginal.Scan());
        }
    }

    public ColumnAssociation[] Run(ColumnSource v) => v.Summarize(this, static (scan, range) => scan.Test(range));

    private ColumnAssociation[] Test(ColumnSource v)
    {
        var (mixedTest, marginalTest) = (new ColumnTest(_mixed.Test), new ColumnTest((_marginal ?? _mixed).Test));
        return v.Select((j, column) =>
        {
            var (mixed, error) = mixedTest.Run(column, _mixed.Scan[j]);
            var marginal = _marginal is var (_, scan) ? marginalTest.PValue(column, scan[j]) : mixed;
            return new ColumnAssociation(marginal, mixed, _mixed.Scan[j].Slope, error);
        });
    }
}
