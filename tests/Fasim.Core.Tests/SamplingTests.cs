using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Sampling;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Fasim.Core.Tests;

public class SamplingTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(1_000_000)]
    public void The_median_is_that_of_the_sorted_values(int distinct)
    {
        var random = new Random(distinct);
        for (var count = 1; count < 300; count++)
        {
            double[] values = [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(distinct))];
            Assert.Equal(MathNet.Numerics.Statistics.Statistics.Median(values), Quantiles.Median(values));
        }
    }

    [Fact]
    public void Normal_numbers_fill_every_bin_as_expected_out_into_the_tails()
    {
        // The first and the last bin take in the tails.
        const int BinsPerUnit = 10;
        const int BinsBelowZero = 46;
        const int LastBin = (2 * BinsBelowZero) - 1;
        var values = new double[4_000_000];
        new RandomStream(1, Purpose.Noise).FillNormal(values);
        var counts = new int[LastBin + 1];
        foreach (var value in values)
        {
            var bin = (int)Math.Floor(value * BinsPerUnit) + BinsBelowZero;
            counts[Math.Clamp(bin, 0, LastBin)]++;
        }

        var chiSquare = counts.Select((count, bin) =>
        {
            var expected = values.Length * (ProbabilityBelow(bin + 1) - ProbabilityBelow(bin));
            return (count - expected) * (count - expected) / expected;
        }).Sum();
        Assert.InRange(ChiSquared.CDF(counts.Length - 1, chiSquare), 0.0005, 0.9995);

        static double ProbabilityBelow(int bin) => bin switch
        {
            0 => 0,
            > LastBin => 1,
            _ => Normal.CDF(0, 1, (bin - BinsBelowZero) / (double)BinsPerUnit),
        };
    }

    [Fact]
    public void Streams_whose_keys_differ_in_any_part_are_uncorrelated()
    {
        RandomStream[] streams =
        [
            new(1, Purpose.Noise),
            new(2, Purpose.Noise),
            new(1, Purpose.Factors),
            new(1, Purpose.Noise, design: 1),
            new(1, Purpose.Noise, replicate: 1),
        ];
        var draws = streams.Select(stream => Enumerable.Range(0, 40_000).Select(_ => stream.NextNormal()).ToArray()).ToArray();
        var correlations = draws.SelectMany((a, i) => draws.Skip(i + 1).Select(b => Correlation.Pearson(a, b)));
        Assert.All(correlations, correlation => Assert.InRange(correlation, -0.02, 0.02));
    }

    [Theory]
    [InlineData(Multiplier.Gaussian)]
    [InlineData(Multiplier.Rademacher)]
    public void Draws_are_the_same_however_they_are_split(Multiplier multiplier)
    {
        var w = new Random(1).Matrix(70, 45);
        var packed = new PackedColumns(w.Rows, w.Columns);
        for (var j = 0; j < w.Columns; j++)
        {
            packed.Set(j, w.Column(j), 1);
        }

        var bootstrap = new MultiplierBootstrap(packed, multiplier, 5, Purpose.AdequacyDraw);
        Assert.Equal(bootstrap.Draw(0, 700, default), bootstrap.Draw(0, 11, default).Concat(bootstrap.Draw(11, 689, default)));
    }

    [Fact]
    public void Rademacher_draws_of_a_column_of_ones_are_binomial()
    {
        var packed = new PackedColumns(100, 1);
        packed.Set(0, [.. Enumerable.Repeat(1.0, 100)], 1);
        var draws = new MultiplierBootstrap(packed, Multiplier.Rademacher, 1, Purpose.AdequacyDraw).Draw(0, 40_000, default);
        Assert.All(draws, draw => Assert.Equal(0, draw % 2));
        Assert.Equal(Binomial.PMF(0.5, 100, 50), draws.Count(draw => draw == 0) / 40_000.0, 0.005);
        Assert.Equal(100, draws.Average(draw => draw * draw), 3.0);
    }

    [Fact]
    public void Critical_value_is_the_least_draw_that_reaches_the_level()
    {
        double[] draws = [.. Enumerable.Range(1, 2000).Reverse().Select(value => (double)value)];
        Assert.Equal(1900, Quantiles.Empirical(draws, 1 - 0.05));
    }

    [Theory]
    [MemberData(nameof(Seeds), 10, MemberType = typeof(Samples))]
    public void Influence_equals_its_quadratic_definition_with_ties(int seed)
    {
        var random = new Random(seed);
        var n = random.Next(5, 60);
        var y = random.Normals(n).Select(value => Math.Round(2 * value)).ToArray();
        var z = random.Normals(n);
        var e = random.Normals(n);
        var share = SharesAtOrBelow(y);
        var ranks = RankedResponse.Of(y);
        var actual = new double[n];
        ranks.Influence(z, e, actual, new double[n]);
        Assert.Equal(share, ranks.Percentiles);
        AssertClose(y.Select((own, k) => (z[k] * e[k]) + RankTerm(own)), actual, 1e-13);

        double RankTerm(double own) => z.Select((value, i) => value * ((y[i] >= own ? 1 : 0) - share[i])).Average();
    }

    [Fact]
    public void Differences_that_only_rounding_separates_are_tied() =>
        Assert.Equal([0.5, 0.5, 0.75, 1], RankedResponse.Of([5.3 - 5.2, 1.2 - 1.1, 0.1000001, 3]).Percentiles);

    [Theory]
    [InlineData(1e9)]
    [InlineData(-3e9)]
    public void A_large_offset_ties_nothing_even_beside_an_outlier(double offset)
    {
        double[] y = [.. new Random(1).Normals(200).Select(noise => offset + noise), 0];
        Assert.Equal(SharesAtOrBelow(y), RankedResponse.Of(y).Percentiles);
    }
}
