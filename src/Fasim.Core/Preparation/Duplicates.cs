using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Preparation;

/// <summary>Finds columns that are equal once standardised, up to sign and the rounding of six written digits.</summary>
/// <remarks>Equal columns have equal projections on a fixed direction, so only neighbours in that order are compared.</remarks>
internal static class Duplicates
{
    private const double Tolerance = 1e-5;

    /// <summary>For each column that is not constant, the earliest one that it repeats, or −1.</summary>
    public static int[] Find(Matrix x, Func<int, string> name)
    {
        var (n, p) = (x.Rows, x.Columns);
        double[] direction = new double[n], column = new double[n], projections = new double[p], means = new double[p], scales = new double[p];
        new RandomStream(0, Purpose.DuplicateSearch).FillNormal(direction);
        Vectors.Scale(direction, 1 / (Vectors.Norm(direction) * Math.Sqrt(n)));
        for (var j = 0; j < p; j++)
        {
            var summary = ColumnSummary.Of(x.Column(j));
            if (summary.Magnitude is > 1e100 or < 1e-100)
            {
                throw new InputException($"column \"{name(j)}\" has values of size {Wording.Number(summary.Magnitude)}, whose squares cannot be computed. Rescale it, or exclude it.");
            }

            (means[j], scales[j]) = (summary.Mean, 1 / summary.Standardize(x.Column(j), column));
            projections[j] = Math.Abs(Vectors.Dot(column, direction));
        }

        int[] order = Vectors.Range(0, p), position = new int[p], originals = new int[p];
        Array.Sort(projections, order);
        Array.Fill(originals, -1);
        for (var at = 0; at < p; at++)
        {
            position[order[at]] = at;
        }

        for (var j = 0; j < p; j++)
        {
            for (var way = -1; way <= 1 && originals[j] < 0; way += 2)
            {
                for (var at = position[j] + way; at >= 0 && at < p && Math.Abs(projections[at] - projections[position[j]]) <= Tolerance; at += way)
                {
                    var other = order[at];
                    if (other > j && originals[other] < 0 && Same(x.Column(j), means[j], scales[j], x.Column(other), means[other], scales[other]))
                    {
                        originals[other] = j;
                    }
                }
            }
        }

        return originals;
    }

    [MethodImpl(Hot.Loop)]
    private static bool Same(ReadOnlySpan<double> a, double meanA, double scaleA, ReadOnlySpan<double> b, double meanB, double scaleB)
    {
        double apart = 0, opposed = 0, limit = Tolerance * Tolerance * a.Length;
        for (var i = 0; i < a.Length; i++)
        {
            if (double.IsNaN(a[i]) && double.IsNaN(b[i]))
            {
                continue;
            }

            var (u, v) = ((a[i] - meanA) * scaleA, (b[i] - meanB) * scaleB);
            (apart, opposed) = (apart + ((u - v) * (u - v)), opposed + ((u + v) * (u + v)));
            if (!(apart <= limit || opposed <= limit))
            {
                return false;
            }
        }

        return true;
    }
}
