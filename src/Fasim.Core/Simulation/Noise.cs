using System.Globalization;
using Fasim.Core.Sampling;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace Fasim.Core.Simulation;

/// <summary>The distribution of ε: <c>normal(σ)</c>, <c>t(ν)</c>, <c>uniform(half-width)</c> or <c>cauchy</c>.</summary>
internal sealed record Noise(string Family, double Parameter)
{
    public const string Forms = "normal(0.5), t(3), uniform(1.5) or cauchy";

    /// <summary>Reads one of the <see cref="Forms"/>, or gives null.</summary>
    public static Noise? Parse(string text) => text.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant().Split('(', ')') switch
    {
        ["cauchy"] => new("cauchy", 1),
        [var family and ("normal" or "t" or "uniform"), var number, ""]
            when double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && value >= (family == "t" ? 0.5 : 1e-6) && value <= 1e6 => new(family, value),
        _ => null,
    };

    public override string ToString() => Family == "cauchy" ? Family : string.Create(CultureInfo.InvariantCulture, $"{Family}({Parameter})");

    /// <summary>One independent draw. Student's t comes from Bailey's polar formula.</summary>
    public double Draw(ref RandomStream random) => Family switch
    {
        "normal" => Parameter * random.NextNormal(),
        "uniform" => Parameter * ((2 * random.NextUniform()) - 1),
        _ => Math.Sqrt(Parameter * (Math.Pow(random.NextUniform(), -2 / Parameter) - 1)) * double.CosPi(random.NextUniform()),
    };

    /// <summary>The value with the same quantile as a standard normal z, so that a dependent series keeps this distribution.</summary>
    public double FromNormal(double z)
    {
        var tails = SpecialFunctions.Erfc(Math.Abs(z) / Math.Sqrt(2));
        return Family switch
        {
            "normal" => Parameter * z,
            "uniform" => double.CopySign(Parameter * (1 - tails), z),
            _ => double.CopySign(Math.Exp(Brent.FindRoot(log => (StudentTails(Math.Exp(log)) / tails) - 1, -60, 150, 1e-10, 500)), z),
        };
    }

    /// <summary>The value that a share <paramref name="level"/> of the draws stays below.</summary>
    public double Quantile(double level) => FromNormal(-Math.Sqrt(2) * SpecialFunctions.ErfcInv(2 * level));

    /// <summary>The distribution function.</summary>
    public double Distribution(double x) => Family switch
    {
        "normal" => SpecialFunctions.Erfc(-x / (Parameter * Math.Sqrt(2))) / 2,
        "uniform" => Math.Clamp((1 + (x / Parameter)) / 2, 0, 1),
        _ => x < 0 ? StudentTails(x) / 2 : 1 - (StudentTails(x) / 2),
    };

    /// <summary>The characteristic function, which is real because ε is symmetric.</summary>
    public double Characteristic(double t) => Family switch
    {
        "normal" => Math.Exp(-Parameter * Parameter * t * t / 2),
        "uniform" => t == 0 ? 1 : Math.Sin(Parameter * t) / (Parameter * t),
        "cauchy" => Math.Exp(-Math.Abs(t)),
        _ => StudentCharacteristic(t),
    };

    private double StudentTails(double t) => SpecialFunctions.BetaRegularized(Parameter / 2, 0.5, Parameter / (Parameter + (t * t)));

    /// <summary>A t variable is normal with variance <c>e⁻ˢ</c>, where <c>ν·eˢ</c> is χ²; the trapezoid rule in s converges geometrically.</summary>
    private double StudentCharacteristic(double t)
    {
        var shape = Parameter / 2;
        var (step, sum, weights) = (Math.Min(0.25, 0.4 / Math.Sqrt(shape)), 0.0, 0.0);
        for (var s = -(40 / shape) - (9 / Math.Sqrt(shape)); shape * (Math.Exp(s) - 1 - s) < 40 || s < 0; s += step)
        {
            var weight = Math.Exp(shape * (1 + s - Math.Exp(s)));
            (sum, weights) = (sum + (weight * Math.Exp(-t * t * Math.Exp(-s) / 2)), weights + weight);
        }

        return sum / weights;
    }
}
