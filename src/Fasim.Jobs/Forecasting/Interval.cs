using System.Globalization;

namespace Fasim.Jobs.Forecasting;

/// <summary>A prediction and its interval; NaN where there is none.</summary>
internal readonly record struct Interval(double Value, double Lower, double Upper)
{
    public static Interval Unknown { get; } = Around(double.NaN, double.NaN);

    public static Interval Around(double value, double radius) => new(value, value - radius, value + radius);

    /// <summary>Without its part below 0, if the series <paramref name="isPositive"/>.</summary>
    /// <remarks>An interval in logarithms gets absurd upper bounds from one explosive spell: bank reserves after 2008.</remarks>
    public Interval Feasible(bool isPositive) => isPositive ? this with { Lower = Math.Max(0, Lower) } : this;

    /// <summary>As wide as the interval of a shorter horizon, if it is far narrower than that.</summary>
    /// <remarks>A shock may have passed at one horizon and not at the one before, but errors that add up do not shrink.</remarks>
    public Interval AtLeast(Interval shorter)
    {
        const double LeastShare = 0.75;
        return Upper - Lower < LeastShare * (shorter.Upper - shorter.Lower)
            ? new(Value, Value - (shorter.Value - shorter.Lower), Value + (shorter.Upper - shorter.Value))
            : this;
    }

    /// <summary>The same on another scale, by a rising function.</summary>
    public Interval Mapped(Func<double, double> map) => new(map(Value), map(Lower), map(Upper));

    /// <summary>"1.2, with 90% interval 0.8 to 1.6".</summary>
    public string InWords(double level) => double.IsNaN(Lower)
        ? Written(Value)
        : $"{Written(Value)}, with {Wording.Percent(level)} interval {Written(Lower)} to {Written(Upper)}";

    /// <summary>Three digits, or as many more as show this interval's width. Without one, a level gets five.</summary>
    public string Written(double number)
    {
        const int PlainDigits = 3, DigitsWithoutInterval = 5, MostDigits = 15;
        var magnitude = Math.Floor(Math.Log10(Math.Abs(number)));
        var digits = double.IsNaN(Lower)
            ? (magnitude >= 0 ? DigitsWithoutInterval : PlainDigits)
            : 2 + magnitude - Math.Floor(Math.Log10(Upper - Lower));
        return digits is > PlainDigits and <= MostDigits
            ? number.ToString($"F{Math.Max(0, digits - 1 - magnitude)}", CultureInfo.InvariantCulture)
            : Wording.Number(number);
    }
}
