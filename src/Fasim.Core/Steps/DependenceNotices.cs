using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;
using Fasim.Core.Sampling;
using MathNet.Numerics.Distributions;

namespace Fasim.Core.Steps;

/// <summary>Warns where rows depend on each other in a way that the analysis does not allow for.</summary>
internal static class DependenceNotices
{
    public const string SerialCode = "serial-dependence", GroupedCode = "grouped-rows", CommonShockCode = "common-shocks";

    private const int LongBlock = 4, MostSampled = 1000;

    // With fewer values, a column is rather a covariate than the units.
    private const int LeastUnits = 8;

    // A grouping matters if it explains the residual at this level, and multiplies the variance of scores by so much.
    private const double Level = 0.01, HarmfulRatio = 1.1;

    // Demeaning alone raises that ratio, and units that wander make it vary, so a covariate and the dates need more.
    private const double LargeRatio = 1.5;

    private static readonly Notice Serial = new Notice(
        SerialCode,
        $"Consecutive rows look dependent, which makes the test reject too often. "
        + $"If they are in time order, pass {OptionRef.Set(Dependence.Serial)}.");

    /// <param name="data">The data, with its response.</param>
    /// <param name="residual">What the analysis leaves of the ranks.</param>
    /// <param name="blockLength">The blocks that serial dependence would call for.</param>
    public static Notice[] Of(FactoredData data, double[] residual, int blockLength)
    {
        var v = data.Factors.Design.Source;
        var sample =
            new Lazy<Matrix>(() => v.SelectColumns(Indices.Spread(v.Columns, Math.Min(MostSampled, (1 << 22) / v.Rows))));
        if (data.Dependence is GroupedRows)
        {
            return data.Design.Periods is { } periods && Harm(periods, tried: 1) >= LargeRatio ? [CommonShocks(periods)] : [];
        }

        var groupings = data.Design.Groupings;
        var harmful = groupings.Select(grouping => (Grouping: grouping, Ratio: Harm(grouping, groupings.Length)))
            .Where(one => one.Ratio > 0)
            .OrderByDescending(one => one.Ratio)
            .Select(one => one.Grouping)
            .ToList();

        // Stretches of a time series, such as its years, are covered by its serial dependence.
        harmful.RemoveAll(grouping => data.Dependence.InTimeOrder && AreRuns(grouping.Levels));
        if (harmful.Find(grouping => grouping.Levels.Count >= LeastUnits) is { } units)
        {
            return [Grouped(units)];
        }

        var looksSerial = data.Dependence is IndependentRows && blockLength >= LongBlock;
        return !looksSerial || IsSortedByClass(data.Y) ? []
            : harmful.Find(grouping => AreRuns(grouping.Levels)) is { } batches ? [Sorted(batches)]
            : [Serial];

        // How much a grouping multiplies the variance of the usual score; 0 where that does not matter.
        double Harm(Grouping grouping, int tried)
        {
            var isDemeaned = grouping.IsAdjusted && grouping.Levels.SquaresRatio(residual, new double[v.Rows]) < Level;
            if (!isDemeaned && PValue(grouping, residual) * tried > Level)
            {
                return 0;
            }

            var ratio = grouping.Levels.ScoreRatios(sample.Value, residual).Average();
            return ratio >= (isDemeaned ? LargeRatio : HarmfulRatio) ? ratio : 0;
        }
    }

    /// <summary>The analysis of variance. Numbers lose a smooth curve first, so that an age is not taken for an id.</summary>
    private static double PValue(Grouping grouping, double[] residual)
    {
        var (levels, rest) = (grouping.Levels, (double[])residual.Clone());
        if (grouping.Numbers is { } numbers && levels.Count >= LeastUnits && !Vectors.HasNaN(numbers))
        {
            new OrthonormalBasis(NaturalSpline.Basis(NaturalSpline.Knots(numbers), numbers)).Residualize(rest);
        }

        var total = Vectors.Dot(rest, rest);
        new Categories(levels).Demean(rest);
        var within = Math.Min(1, Vectors.Dot(rest, rest) / total);
        return total > 0 ? Beta.CDF((rest.Length - levels.Count) / 2.0, (levels.Count - 1) / 2.0, within) : 1;
    }

    private static bool AreRuns(RowBlocks levels) =>
        levels.BlockOf.Zip(levels.BlockOf.Skip(1)).All(pair => pair.First <= pair.Second);

    private static bool IsSortedByClass(double[] y) => RowBlocks.Of(y) is { Count: < LeastUnits } classes && AreRuns(classes);

    private static Notice Grouped(Grouping units) => new(
        GroupedCode,
        $"Rows with the same {units.Name} ({Wording.Count(units.Levels.Count, "value")}) are alike, in the response and in the "
        + $"predictors, which can give false findings. If {units.Name} names the patient, family, cage or country, "
        + $"use {OptionRef.NamingUnits(units.Name)}.")
    { Columns = [units.Name] };

    private static Notice Sorted(Grouping batches) => new(
        GroupedCode,
        $"The rows are sorted by {batches.Name}, which goes with the response and with the predictors. "
        + $"Unless it is part of what you study, use {OptionRef.Adjusting($"factor({batches.Name})")}.")
    { Columns = [batches.Name] };

    private static Notice CommonShocks(Grouping periods) => new(
        CommonShockCode,
        $"The units move together from one {periods.Name} to the next, so they are not independent, which can give false "
        + $"findings. Add {OptionRef.Adjusting($"factor({periods.Name})")}.")
    { Columns = [periods.Name] };
}
