using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables;

/// <summary>A series of levels under one of McCracken and Ng's transformation codes.</summary>
/// <param name="code">1 x, 2 Δx, 3 Δ²x, 4 log x, 5 Δ log x, 6 Δ² log x, 7 Δ(xₜ/xₜ₋₁ − 1).</param>
/// <param name="levels">The levels, oldest first, with those before the table's first row.</param>
/// <param name="dates">The dates of the levels, if known.</param>
/// <param name="start">The position among the levels of the table's first row.</param>
/// <param name="period">The rows that a difference spans: 3 for a quarterly series in a monthly table.</param>
internal sealed class FredSeries(int code, double[] levels, TableDates? dates, int start, int period = 1)
{
    private readonly Transformation _transformation = (Transformation)code;

    private enum Transformation
    {
        Level = 1,
        Difference = 2,
        SecondDifference = 3,
        Log = 4,
        LogDifference = 5,
        LogSecondDifference = 6,
        GrowthDifference = 7,
    }

    public int Code => (int)_transformation;

    /// <summary>The scale of the transformed values, in words.</summary>
    public string Scale => ScaleOf(Code);

    /// <summary>How many earlier levels one transformed value needs.</summary>
    public int Lags => _transformation switch
    {
        Transformation.Level or Transformation.Log => 0,
        Transformation.Difference or Transformation.LogDifference => 1,
        _ => 2,
    };

    public bool IsLogarithmic =>
        _transformation is Transformation.Log or Transformation.LogDifference or Transformation.LogSecondDifference;

    public static string ScaleOf(int code) => (Transformation)code switch
    {
        Transformation.Level => "level",
        Transformation.Difference => "first difference",
        Transformation.SecondDifference => "second difference",
        Transformation.Log => "logarithm",
        Transformation.LogDifference => "first difference of the logarithm",
        Transformation.LogSecondDifference => "second difference of the logarithm",
        _ => "first difference of the growth rate",
    };

    public static bool TryParseCode(string text, out int code)
    {
        var value = NumberSyntax.PlainOrNaN(text);
        var isCode = double.IsInteger(value) && value is >= (int)Transformation.Level and <= (int)Transformation.GrowthDifference;
        code = isCode ? (int)value : 0;
        return isCode;
    }

    /// <summary>The published level at a row of the table.</summary>
    public double Level(int row) => start + row >= 0 ? levels[start + row] : double.NaN;

    /// <summary>The levels of the rows after <paramref name="row"/>, given their transformed values.</summary>
    /// <remarks>
    /// They are NaN if a level that they build on is missing. The row may be −1, for values that begin at the table's first row.
    /// </remarks>
    public double[] ToLevels(int row, ReadOnlySpan<double> transformed)
    {
        var last = Level(row);
        var beforeLast = Earlier(start + row, 1);
        var result = new double[transformed.Length];
        for (var h = 0; h < result.Length; h++)
        {
            var value = transformed[h];
            result[h] = _transformation switch
            {
                Transformation.Level => value,
                Transformation.Difference => last + value,
                Transformation.SecondDifference => last + (last - beforeLast) + value,
                Transformation.Log => Math.Exp(value),
                Transformation.LogDifference => last * Math.Exp(value),
                Transformation.LogSecondDifference => last * (last / beforeLast) * Math.Exp(value),
                _ => last * ((last / beforeLast) + value),
            };
            beforeLast = last;
            last = result[h];
        }

        return result;
    }

    /// <summary>The transformed values from the table's first row up to the level at <paramref name="end"/>.</summary>
    public double[] Transform(int end)
    {
        var values = new double[end - start];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = TransformedAt(start + i);
        }

        return values;
    }

    /// <summary>The position of the first level that the table's rows need and the transformation cannot take; or −1.</summary>
    public int FirstUndefined(int end)
    {
        for (var t = Math.Max(0, start - (Lags * period)); t < end; t++)
        {
            if (IsUndefinedAt(t, end))
            {
                return t;
            }
        }

        return -1;
    }

    private bool IsUndefinedAt(int t, int end)
    {
        if (IsLogarithmic)
        {
            return levels[t] <= 0;
        }

        var isZeroDivisor = _transformation == Transformation.GrowthDifference && levels[t] == 0 && t < end - 1;
        return isZeroDivisor || (t >= start && double.IsInfinity(TransformedAt(t)));
    }

    private double TransformedAt(int t)
    {
        var now = levels[t];
        var last = Earlier(t, 1);
        var beforeLast = Lags == 2 ? Earlier(t, 2) : double.NaN;
        return _transformation switch
        {
            Transformation.Level => now,
            Transformation.Difference => now - last,
            Transformation.SecondDifference => (now - last) - (last - beforeLast),
            Transformation.Log => Math.Log(now),
            Transformation.LogDifference => Math.Log(now) - Math.Log(last),
            Transformation.LogSecondDifference => (Math.Log(now) - Math.Log(last)) - (Math.Log(last) - Math.Log(beforeLast)),
            _ => (now / last) - (last / beforeLast),
        };
    }

    /// <summary>The level some periods before position t, or NaN if a gap in the dates lies between.</summary>
    private double Earlier(int t, int lag)
    {
        var earlier = t - (lag * period);
        if (earlier < 0)
        {
            return double.NaN;
        }

        var crossesGap = dates is not null && Enumerable.Range(earlier + 1, t - earlier).Any(dates.GapBefore);
        return crossesGap ? double.NaN : levels[earlier];
    }
}
