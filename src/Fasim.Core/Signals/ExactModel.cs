using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Signals;

/// <summary>The mixed model with the kinship itself, in whose basis every background is solved at once.</summary>
/// <param name="source">V.</param>
/// <param name="backgrounds">The covariances to choose from.</param>
/// <param name="lengths">Each column's <c>vᵀR⁻¹v</c> under each background; null if there is no background.</param>
/// <param name="ranks">r: the ranks without the constant, the covariates and the factors.</param>
/// <param name="dependence">How the noise of different rows is related.</param>
internal sealed class ExactModel(
    ColumnSource source, Backgrounds backgrounds, double[][]? lengths, double[] ranks, IRowDependence dependence)
    : MixedModel(source, backgrounds.Dimensions, dependence)
{
    private readonly Dictionary<int, WhitenedVector> _vectors = [];
    private readonly Dictionary<int, double[]> _values = new() { [Response] = ranks };
    private readonly Dictionary<(int Column, int Background), double[]> _solved = [];

    public override double[] LogDeterminants => backgrounds.LogDeterminants;

    public override Func<int, double> Lengths(int[] leads, int background) => j => lengths?[j][background] ?? Source.Rows;

    public override double[] Values(int column) => Kept(_values, column, () => Source.SelectColumns([column]).Data);

    public override double Overlap(int lead, ReadOnlySpan<double> x) => Vectors.Dot(x, Values(lead));

    public override void AddValues(int lead, double weight, Span<double> x) => Vectors.AddScaled(x, weight, Values(lead));

    public override void AddSolution(int column, int background, double weight, Span<double> x) =>
        Vectors.AddScaled(x, weight, Kept(_solved, (column, background), () => backgrounds.Solve(Vector(column), background)));

    protected override double[] NewProduct(int a, int b) => backgrounds.Products(Vector(a), Vector(b));

    private static TValue Kept<TKey, TValue>(Dictionary<TKey, TValue> kept, TKey key, Func<TValue> make)
        where TKey : notnull => kept.TryGetValue(key, out var value) ? value : kept[key] = make();

    private WhitenedVector Vector(int column) => Kept(_vectors, column, () => backgrounds.Whiten(Values(column)));
}
