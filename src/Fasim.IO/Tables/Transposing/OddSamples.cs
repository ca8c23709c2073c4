using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Transposing;

/// <summary>Warns of columns that are about to become samples, but differ from the rest as annotations do.</summary>
internal static class OddSamples
{
    private const int FewestSamples = 5;
    private const int FewestRows = 10;
    private const int MostRows = 2000;

    /// <summary>A column is odd for a trait that at most this share of the others have.</summary>
    private const double RareShare = 0.25;

    /// <summary>A scale is odd if it is this many times larger or smaller than that of the middle half of the columns.</summary>
    private const double ScaleFactor = 10;

    // With this many rows, a column is odd if it hardly correlates with the rows' medians while most others do closely.
    private const int FewestRowsToCorrelate = 30;
    private const double CloseCorrelation = 0.8;
    private const double WeakCorrelation = 0.3;

    public static void Report(RawColumn[] columns, IReadOnlySet<string> kept, NoticeLog notices)
    {
        if (columns.Length < FewestSamples || columns[0].Values.Length < FewestRows || ArePeriods(columns))
        {
            return;
        }

        var values = Array.ConvertAll(columns, SpreadRows);
        var scales = Array.ConvertAll(values, column => Mean(column.Select(Math.Abs)));
        var least = Quantile(scales, RareShare) / ScaleFactor;
        var most = Quantile(scales, 1 - RareShare) * ScaleFactor;
        var whole = Array.ConvertAll(values, column => column.Where(double.IsFinite).All(double.IsInteger));
        var rising = Array.ConvertAll(values, column => column.Zip(column.Skip(1)).All(pair => pair.First < pair.Second));
        var correlations = CorrelationsWithRowMedians(values);
        var mostCorrelate = values[0].Length >= FewestRowsToCorrelate && Quantile(correlations, RareShare) > CloseCorrelation;
        var wholeCount = whole.Count(isWhole => isWhole);
        var fewRise = IsRare(rising.Count(rises => rises));
        foreach (var (j, column) in columns.Index().Where(entry => !kept.Contains(entry.Item.Name)))
        {
            var oddity = scales[j] < least || (most > 0 && scales[j] > most) ? "on another scale"
                : whole[j] && IsRare(wholeCount) ? "only whole numbers"
                : !whole[j] && IsRare(columns.Length - wholeCount) && wholeCount > 0 ? "fractions among counts"
                : rising[j] && fewRise ? "rising from row to row"
                : mostCorrelate && correlations[j] < WeakCorrelation ? "unrelated to the others"
                : null;
            if (oddity is not null)
            {
                OptionText lead = $"Read as samples, but unlike the others; if they are annotations, name them in {Opt.Exclude}";
                notices.AddColumn("odd-sample", lead, column.Name, oddity);
            }
        }

        bool IsRare(int count) => count <= RareShare * columns.Length;
    }

    /// <summary>The periods of a time series may well grow tenfold.</summary>
    private static bool ArePeriods(RawColumn[] columns) =>
        Array.TrueForAll(columns, column => (DateSyntax.Parse(column.Name) ?? DateSyntax.ParseNumber(column.Name)) is not null);

    /// <summary>The numbers in evenly spaced rows, and NaN for other cells.</summary>
    private static double[] SpreadRows(RawColumn column)
    {
        var step = 1 + (column.Values.Length / MostRows);
        var rows = Enumerable.Range(0, column.Values.Length / step).Select(i => i * step);
        return [.. rows.Select(row => column.Kind(row) == CellKind.Word ? double.NaN : column.Values[row])];
    }

    /// <summary>On the scale of asinh, which is a logarithm for large counts and takes any sign.</summary>
    private static double[] CorrelationsWithRowMedians(double[][] values)
    {
        var logs = Array.ConvertAll(values, column => Array.ConvertAll(column, Math.Asinh));
        double[] medians = [.. Enumerable.Range(0, logs[0].Length).Select(MedianOf)];
        return Array.ConvertAll(logs, column => Correlation(column, medians));

        double MedianOf(int row) => Quantile(Array.ConvertAll(logs, column => column[row]), share: 0.5);
    }

    private static double Correlation(double[] x, double[] y)
    {
        var meanX = Mean(x);
        var meanY = Mean(y);
        var covariance = Mean(x.Zip(y, (a, b) => (a - meanX) * (b - meanY)));
        var varianceX = Mean(x.Select(a => (a - meanX) * (a - meanX)));
        var varianceY = Mean(y.Select(b => (b - meanY) * (b - meanY)));
        return varianceX * varianceY > 0 ? covariance / Math.Sqrt(varianceX * varianceY) : 0;
    }

    private static double Mean(IEnumerable<double> values) => values.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    private static double Quantile(double[] values, double share) => values.Order().ElementAt((int)(share * (values.Length - 1)));
}
