using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Link;

/// <summary>Logistic regression on a few columns, by Newton's method.</summary>
/// <remarks>
/// The targets are Platt's: <c>(cases + 1)/(cases + 2)</c> for a case and <c>1/(controls + 2)</c> for a control. So the fit stays
/// finite where the index separates the two.
/// </remarks>
internal static class LogisticFit
{
    private const int MostRounds = 200;
    private const double Tolerance = 1e-9;

    // Keeps a row with an extreme index from getting no weight at all.
    private const double LeastVariance = 1e-12;

    public static double Probability(double logOdds) => 1 / (1 + Math.Exp(-logOdds));

    public static (double[] Coefficients, bool Converged) Solve(Matrix basis, bool[] isCase)
    {
        var cases = isCase.Count(value => value);
        var controls = isCase.Length - cases;
        var targets = Array.ConvertAll(isCase, value => value ? (cases + 1.0) / (cases + 2) : 1.0 / (controls + 2));
        double[] coefficients = new double[basis.Columns], logOdds = new double[basis.Rows], change = new double[basis.Rows];
        for (var round = 0; round < MostRounds; round++)
        {
            var step = NewtonStep(basis, targets, logOdds);
            basis.Combine(Indices.Below(basis.Columns), step, change);
            var largest = Vectors.MaxMagnitude<double>(change);
            if (largest < Tolerance * Math.Max(1, Vectors.MaxMagnitude<double>(logOdds)))
            {
                return (coefficients, true);
            }

            // The likelihood is concave along the step, so it has risen wherever it is still rising.
            var length = 1.0;
            while (length * largest > 1 && Ascent(length) < 0)
            {
                length /= 2;
            }

            Vectors.AddScaled(coefficients, length, step);
            Vectors.AddScaled(logOdds, length, change);
        }

        return (coefficients, false);

        double Ascent(double length) =>
            change.Select((rate, i) => rate * (targets[i] - Probability(logOdds[i] + (length * rate)))).Sum();
    }

    private static double[] NewtonStep(Matrix basis, double[] targets, double[] logOdds)
    {
        var fitted = Array.ConvertAll(logOdds, Probability);
        var spreads = Array.ConvertAll(fitted, p => Math.Sqrt(Math.Max(p * (1 - p), LeastVariance)));
        var weighted = Matrix.Uninitialized(basis.Rows, basis.Columns);
        for (var j = 0; j < basis.Columns; j++)
        {
            Vectors.Multiply(basis.Column(j), spreads, weighted.Column(j));
        }

        double[] pearsonResiduals = [.. targets.Select((target, i) => (target - fitted[i]) / spreads[i])];
        return new OrthonormalBasis(weighted).Solve(pearsonResiduals);
    }
}
