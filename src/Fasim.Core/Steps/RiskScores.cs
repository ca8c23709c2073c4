using Fasim.Core.Calibrated;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;

namespace Fasim.Core.Steps;

/// <summary>The model of a censored time, whose prediction is a risk score: minus the index.</summary>
internal static class RiskScores
{
    public static SplineLink Link(double[] index)
    {
        var (least, most) = (index.Min(), index.Max());
        return most > least ? new([least, most], [-least, least - most]) : new([least], [-least]);
    }

    /// <summary>
    /// Each row's risk from a lasso without its fold, and from the factors and covariates without the row itself.
    /// </summary>
    /// <remarks>The fitted risks would separate the rows even where nothing predicts.</remarks>
    public static double[] HeldOut(AnalysisSteps steps)
    {
        var (data, lasso) = (steps.Data, steps.Lasso);
        var (design, r) = (data.Factors.Design, lasso.Residual);
        var weights = Controls.Of(data.Factors, [], r).Weights;

        // The constant is left in: without a row it would move against that row, and so make noise look worse than chance.
        var mean = Vectors.Mean(data.Response.Percentiles);
        double[] risks = [.. r.Select((own, i) => mean - data.Response.Percentiles[i] + (own * Inflation(weights[i])))];
        var folds = Enumerable.Range(0, r.Length).ToLookup(row => data.Dependence.Fold(row, r.Length, CrossValidation.Folds));
        foreach (var held in lasso.Coefficients.Count > 0 ? folds : Enumerable.Empty<IGrouping<int, int>>())
        {
            int[] training = [.. Enumerable.Range(0, r.Length).Except(held)];
            var source = design.Source is Matrix v ? v.SelectRows(training) : (ColumnSource)new SomeRows(design.Source, training);
            var fit = LassoProblem.Of(new(source), Vectors.Gather(r, training)).Solve(lasso.Lambda, steps.Cancellation);
            var part = new double[r.Length];
            design.Add(fit.Coefficients, part, 1);
            held.ToList().ForEach(row => risks[row] -= part[row]);
        }

        // Rounding errors must not order rows that have the same risk.
        return Array.ConvertAll(risks, risk => Math.Round(risk, digits: 12));

        double Inflation(double weight) => 1 / ((1 / (weight * weight)) + (1.0 / r.Length));
    }

    private sealed class SomeRows(ColumnSource v, int[] rows) : ColumnSource(rows.Length, v.Columns)
    {
        public override void Gather(ReadOnlySpan<int> columns, Span<double> result) =>
            v.SelectColumns(columns).SelectRows(rows).Entries.CopyTo(result);

        public override ColumnSource Range(int first, int count) => new SomeRows(v.Range(first, count), rows);

        public override double[][] Multiply(IReadOnlyList<double[]> vectors, double scale = 1) =>
            v.Multiply([.. vectors.Select(x => Padded(x, 1))], scale);

        public override void Screen(IReadOnlyList<double[]> vectors, IProductSink<float> sink) =>
            v.Screen([.. vectors.Select(x => Padded(x, (double)v.Rows / Rows))], sink);

        public override double ScreeningError() => v.ScreeningError() * v.Rows / Rows;

        private double[] Padded(double[] x, double scale)
        {
            var all = new double[v.Rows];
            for (var at = 0; at < rows.Length; at++)
            {
                all[rows[at]] = scale * x[at];
            }

            return all;
        }
    }
}
