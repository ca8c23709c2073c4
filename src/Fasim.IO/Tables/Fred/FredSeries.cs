namespace Fasim.IO.Tables;

/// <summary>A series of levels under one of McCracken and Ng's transformation codes.</summary>
/// <param name="code">1 x, 2 Δx, 3 Δ²x, 4 log x, 5 Δ log x, 6 Δ² log x, 7 Δ(xₜ/xₜ₋₁ − 1).</param>
/// <param name="levels">The levels, oldest first, with those before the table's first row.</param>
/// <param name="dates">The dates of the levels, if known.</param>
/// <param name="start">The position among the levels of the table's first row.</param>
internal sealed class FredSeries(int code, double[] levels, TableDates? dates, int start)
{
    public int Code => code;

    /// <summary>The scale of the transformed values, in words.</summary>
    public string Scale => code switch
    {
        1 => "level",
        2 => "first difference",
        3 => "second difference",
        4 => "logarithm",
        5 => "first difference of the logarithm",
        6 => "second difference of the logarithm",
        _ => "first difference of the growth rate",
    };

    /// <summary>How many earlier levels one transformed value needs.</summary>
    public int Lags => code switch { 1 or 4 => 0, 2 or 5 => 1, _ => 2 };

    private bool IsLogarithmic => code is >= 4 and <= 6;

    public static bool TryParseCode(string text, out int code)
    {
        code = NumberSyntax.TryParsePlain(text, out var value, out _) && double.IsInteger(value) && value is >= 1 and <= 7 ? (int)value : 0;
        return code != 0;
    }

    /// <summary>The published level at a row of the table.</summary>
    public double Level(int row) => start + row >= 0 ? levels[start + row] : double.NaN;

    /// <summary>The levels of the rows after <paramref name="row"/>, given their transformed values; NaN if a level that they build on is missing.</summary>
    /// <remarks>The row may be −1, for values that begin at the table's first row.</remarks>
    public double[] ToLevels(int row, ReadOnlySpan<double> transformed)
    {
        var (last, before) = (Level(row), Earlier(start + row, 1));
        var result = new double[transformed.Length];
        for (var h = 0; h < result.Length; h++)
        {
            var value = transformed[h];
            result[h] = code switch
            {
                1 => value,
                2 => last + value,
                3 => last + (last - before) + value,
                4 => Math.Exp(value),
                5 => last * Math.Exp(value),
                6 => last * (last / before) * Math.Exp(value),
                _ => last * ((last / before) + value),
            };
            (last, before) = (result[h], last);
        }

        return result;
    }

    /// <summary>The transformed values from the table's first row up to the level at <paramref name="end"/>.</summary>
    public double[] Transform(int end)
    {
        var values = new double[end - start];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = At(start + i);
        }

        return values;
    }

    /// <summary>The position of the first level, among those that the table's rows need, that makes the transformation undefined; or −1.</summary>
    public int FirstUndefined(int end)
    {
        for (var t = Math.Max(0, start - Lags); t < end; t++)
        {
            if (IsLogarithmic ? levels[t] <= 0 : (code == 7 && levels[t] == 0 && t < end - 1) || (t >= start && double.IsInfinity(At(t))))
            {
                return t;
            }
        }

        return -1;
    }

    private double At(int t)
    {
        var (now, last, before) = (levels[t], Earlier(t, 1), Lags == 2 ? Earlier(t, 2) : double.NaN);
        return code switch
        {
            1 => now,
            2 => now - last,
            3 => (now - last) - (last - before),
            4 => Math.Log(now),
            5 => Math.Log(now) - Math.Log(last),
            6 => (Math.Log(now) - Math.Log(last)) - (Math.Log(last) - Math.Log(before)),
            _ => (now / last) - (last / before),
        };
    }

    /// <summary>The level some rows before position t, or NaN if a gap in the dates lies between.</summary>
    private double Earlier(int t, int lag) =>
        t < lag || dates?.GapBefore(t) == true || (lag == 2 && dates?.GapBefore(t - 1) == true) ? double.NaN : levels[t - lag];
}
