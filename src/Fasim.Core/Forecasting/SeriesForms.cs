using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;

namespace Fasim.Core.Forecasting;

/// <summary>A rule that turns a table's levels into changes.</summary>
internal enum Differencing
{
    None,
    Plain,
    Logarithmic,
    UnitRoot,
}

/// <summary>The form in which a series is modelled. Its number is FRED's transformation code.</summary>
internal enum SeriesForm
{
    Level = 1,
    Difference = 2,
    LogDifference = 5,
}

/// <summary>Chooses the form of a series from its levels.</summary>
internal static class SeriesForms
{
    private const int MostLags = 12, RowsForEachLag = 10;

    // With fewer levels, Dickey and Fuller's regression has too little left to estimate its noise.
    private const int FewestTested = 8;

    /// <summary>A series of zeros and ones marks events, and is left as it is. Missing levels are skipped.</summary>
    public static SeriesForm Choose(Differencing rule, double[] levels)
    {
        var known = Array.FindAll(levels, double.IsFinite);
        if (rule == Differencing.None || known.All(level => level is 0 or 1) || ColumnSummary.Of(known).IsConstant)
        {
            return SeriesForm.Level;
        }

        var isPositive = Array.TrueForAll(known, level => level > 0);
        if (rule != Differencing.UnitRoot)
        {
            return rule == Differencing.Logarithmic && isPositive ? SeriesForm.LogDifference : SeriesForm.Difference;
        }

        // The geometric mean is the Jacobian that makes the two spreads comparable, as in Box and Cox's likelihood.
        var logs = isPositive ? Array.ConvertAll(known, Math.Log) : null;
        var prefersLogs = logs is not null && SpreadOfSteps(logs) * Math.Exp(Vectors.Mean(logs)) < SpreadOfSteps(known);
        return IsStationary(prefersLogs ? logs! : known) ? SeriesForm.Level
            : prefersLogs ? SeriesForm.LogDifference
            : SeriesForm.Difference;
    }

    /// <summary>One notice for each form, which names its series.</summary>
    public static IEnumerable<Notice> Describe(IEnumerable<(string Name, SeriesForm Form)> series, string where = "") =>
        series.GroupBy(each => each.Form, each => each.Name).OrderByDescending(names => names.Key).Select(names =>
        {
            var (code, opening) = names.Key switch
            {
                SeriesForm.Level => ("kept-in-levels", "Kept in levels"),
                SeriesForm.Difference => ("differenced", "Replaced by their differences"),
                _ => ("log-differenced", "Replaced by the differences of their logarithms"),
            };
            return new Notice(code, $"{opening}{where}: {Wording.List(names)}.") { Columns = [.. names] };
        });

    /// <summary>The augmented Dickey–Fuller statistic, with a constant, and with the lags that BIC chooses.</summary>
    /// <returns>The statistic, and the rows of that regression.</returns>
    private static (double Statistic, int Rows) DickeyFuller(double[] levels)
    {
        const int FixedTerms = 2, LevelTerm = 1;
        var most = Math.Min(MostLags, levels.Length / RowsForEachLag);
        var steps = Steps(levels);
        var n = steps.Length - most;
        var terms = Matrix.Uninitialized(n, FixedTerms + most);
        terms.Column(0).Fill(1);
        Vectors.ShiftAndScale(levels.AsSpan(most, n), levels[most], 1, terms.Column(LevelTerm));
        for (var lag = 1; lag <= most; lag++)
        {
            steps.AsSpan(most - lag, n).CopyTo(terms.Column(LevelTerm + lag));
        }

        var residual = steps[most..];
        var count = NestedFits.BestCount(terms, residual, FixedTerms, penalty: Math.Log(n));
        var basis = new OrthonormalBasis(terms.SelectColumns(Indices.Below(count)));
        var score = Vectors.Dot(basis.UniqueDirection(LevelTerm), residual);
        basis.Residualize(residual);
        return (score * Math.Sqrt(n - basis.Rank) / Vectors.Norm(residual), n);
    }

    /// <summary>
    /// Two tests must reject a unit root. Dickey and Fuller's alone is misled by growth that slows, and von Neumann's ratio alone
    /// by noise or seasons on top of a walk.
    /// </summary>
    private static bool IsStationary(double[] levels)
    {
        if (levels.Length < FewestTested || RandomWalks.Wanders(levels))
        {
            return false;
        }

        // The 5% critical value, from MacKinnon's response surface of 2010.
        var (statistic, n) = DickeyFuller(levels);
        return statistic < -2.86154 - (2.8903 / n) - (4.234 / n / n) - (40.04 / n / n / n);
    }

    private static double[] Steps(double[] levels)
    {
        var steps = levels[1..];
        Vectors.AddScaled(steps, -1, levels);
        return steps;
    }

    private static double SpreadOfSteps(double[] levels)
    {
        var steps = Steps(levels);
        Vectors.ShiftAndScale(steps, Vectors.Mean(steps), 1, steps);
        return Vectors.SumOfMagnitudes(steps);
    }
}
