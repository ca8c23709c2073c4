using System.Globalization;
using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Simulation;

/// <summary>A part of the response that follows the predictors' structure beyond the factors, and is no one's effect.</summary>
/// <param name="Form">Which structure it follows.</param>
/// <param name="Size">Its standard deviation.</param>
internal sealed record Confounder(string Form, double Size)
{
    public const string Forms = "none, components(sd), classes(sd) or dense(sd)";

    // A random mix of the next principal components; the two sides of such a mix; a random mix of all predictors.
    private const string Components = "components", Classes = "classes", Dense = "dense";

    private const int MixedComponents = 5;
    private const double LargestSize = 1e6;

    public static Confounder None { get; } = new("none", 0);

    /// <summary>Reads one of the <see cref="Forms"/>, or gives null.</summary>
    public static Confounder? Parse(string text) => Noise.Parts(text) switch
    {
        ["none"] => None,
        [var form and (Components or Classes or Dense), var number, ""]
            when double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var size)
            && size is > 0 and <= LargestSize => new(form, size),
        _ => null,
    };

    public override string ToString() => this == None ? Form : string.Create(CultureInfo.InvariantCulture, $"{Form}({Size})");

    /// <summary>Its value in each row, given what the factors leave of the predictors.</summary>
    public double[] Draw(Design unexplained, RandomStream random)
    {
        var mixed = Form == Dense ? unexplained.V : unexplained.Derived(Components, () => NextComponents(unexplained.V));
        double[] weights = new double[mixed.Columns], values = new double[mixed.Rows];
        random.FillNormal(weights);
        mixed.Combine(Indices.Below(weights.Length), weights, values);
        if (Form == Classes)
        {
            var mean = Vectors.Mean(values);
            values = Array.ConvertAll(values, value => value > mean ? 1.0 : 0);
        }

        Vectors.ShiftAndScale(values, Vectors.Mean(values), 1, values);
        Vectors.Scale(values, Size / Vectors.RootMeanSquare(values));
        return values;
    }

    private static Matrix NextComponents(Matrix v) => PrincipalComponents.Of(v, MixedComponents, CancellationToken.None).Values;
}
