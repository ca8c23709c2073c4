using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Preparation;

/// <summary>Finds columns that are equal once standardised, up to sign and the rounding of six written digits.</summary>
/// <remarks>
/// Equal columns have equal projections on a fixed direction, so only neighbours in that order are compared. Among a million
/// columns there are many neighbours, which two more directions tell apart.
/// </remarks>
internal static class Duplicates
{
    private const double Tolerance = 1e-5;
    private const int Directions = 3;

    // Sums of squares of values outside this range could underflow or overflow.
    private const double LeastMagnitude = 1e-100, GreatestMagnitude = 1e100;

    /// <summary>For each column, the earliest one that it repeats or else −1, and its slope on that one.</summary>
    /// <remarks>No column may be constant.</remarks>
    [MethodImpl(Hot.Loop)]
    public static (int[] Originals, double[] Slopes) Find(ColumnSource x, ColumnSummary[] summaries, Func<int, string> name)
    {
        var (n, p) = (x.Rows, x.Columns);
        if (Array.FindIndex(summaries, one => one.Magnitude is > GreatestMagnitude or < LeastMagnitude) is >= 0 and var extreme)
        {
            var size = Wording.Number(summaries[extreme].Magnitude);
            throw new InputException(
                $"column \"{name(extreme)}\" has values of size {size}, whose squares cannot be computed. "
                + "Rescale it, or exclude it.");
        }

        var directions = Matrix.Uninitialized(n, Directions);
        new RandomStream(0, Purpose.DuplicateSearch).FillNormal(directions.Entries);
        directions.ForEach((_, direction) => Vectors.Scale(direction, 1 / (Vectors.Norm(direction) * Math.Sqrt(x.Rows))));
        var marks = x.Summarize((directions, summaries), static (by, range) => Mark.OfEach(range, by.directions, by.summaries));
        var order = Vectors.Range(0, p);
        Array.Sort(Array.ConvertAll(marks, mark => mark.First), order);
        var sorted = Array.ConvertAll(order, j => marks[j]);
        int[] position = new int[p], originals = new int[p];
        var slopes = new double[p];
        var pair = Matrix.Uninitialized(n, 2);
        Array.Fill(originals, -1);
        for (var at = 0; at < p; at++)
        {
            position[order[at]] = at;
        }

        for (var j = 0; j < p; j++)
        {
            var own = marks[j];
            for (var step = -1; step <= 1 && originals[j] < 0; step += 2)
            {
                for (var at = position[j] + step; at >= 0 && at < p && AreNear(sorted[at].First, own.First); at += step)
                {
                    if (AreNear(sorted[at].Second, own.Second) && AreNear(sorted[at].Third, own.Third)
                        && order[at] is var other && other > j && originals[other] < 0)
                    {
                        x.Gather([j, other], pair.Entries);
                        var (mean, otherMean) = (summaries[j].Mean, summaries[other].Mean);
                        var sign = Match(pair.Column(0), mean, own.Scale, pair.Column(1), otherMean, sorted[at].Scale);
                        (originals[other], slopes[other]) = (sign == 0 ? -1 : j, sign * own.Scale / sorted[at].Scale);
                    }
                }
            }
        }

        return (originals, slopes);
    }

    private static bool AreNear(double a, double b) => Math.Abs(a - b) <= Tolerance;

    /// <summary>1 if two columns are equal once standardised, −1 if they are opposite, and else 0.</summary>
    [MethodImpl(Hot.Loop)]
    private static int Match(
        ReadOnlySpan<double> a,
        double meanA,
        double scaleA,
        ReadOnlySpan<double> b,
        double meanB,
        double scaleB)
    {
        var limit = Tolerance * Tolerance * a.Length;
        double squaredDifferences = 0, squaredSums = 0;
        for (var i = 0; i < a.Length; i++)
        {
            if (double.IsNaN(a[i]) && double.IsNaN(b[i]))
            {
                continue;
            }

            var u = (a[i] - meanA) * scaleA;
            var v = (b[i] - meanB) * scaleB;
            squaredDifferences += (u - v) * (u - v);
            squaredSums += (u + v) * (u + v);
            if (!(squaredDifferences <= limit || squaredSums <= limit))
            {
                return 0;
            }
        }

        return squaredDifferences <= limit ? 1 : -1;
    }

    /// <summary>What standardises a column, and the sizes of its projections then.</summary>
    private readonly record struct Mark(double Scale, double First, double Second, double Third)
    {
        public static Mark[] OfEach(ColumnSource x, Matrix directions, ColumnSummary[] summaries)
        {
            var z = new double[x.Rows];
            return x.Select((j, column) => new Mark(1 / summaries[j].Standardize(column, z), Along(0), Along(1), Along(2)));

            double Along(int direction) => Math.Abs(Vectors.Dot(z, directions.Column(direction)));
        }
    }
}
