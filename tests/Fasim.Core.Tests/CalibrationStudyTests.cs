using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;
using Fasim.Core.Ranks;
using Fasim.Core.Simulation;
using Fasim.Core.Steps;
using MathNet.Numerics.Statistics;

namespace Fasim.Core.Tests;

/// <summary>The designs that strain inference, their true effects, and small seeded versions of the calibration study.</summary>
public class CalibrationStudyTests
{
    /// <summary>With no factors x is u, so β_h is the least-squares slope of the middle ranks in a large sample.</summary>
    [Theory]
    [InlineData("normal(0.5)", 0.125, 0)]
    [InlineData("t(3)", 0.7, 0)]
    [InlineData("uniform(1.5)", 0, 0.5)]
    [InlineData("normal(0.5)", 0.2, 0.4)]
    public void True_effect_is_the_slope_of_the_middle_ranks(string noise, double prevalence, double volatility)
    {
        var response = new ResponseDesign { Noise = Noise.Parse(noise), Prevalence = prevalence };
        var design = new SimulationDesign(new(N: 300_000, P: 4, K: 0) { Volatility = volatility }, response);
        var predictors = new SimulatedPredictors(design.X, 1, 0);
        var ranks = RankedResponse.Of(predictors.Response(design.Y), TiedRank.Middle).Percentiles;
        var effect = 0.5 * TrueEffect.Kappa(design);
        AssertClose([effect, effect, effect, 0], predictors.X.Dense().QR().Solve(ranks.Dense() - 0.5), 0.002);
    }

    [Fact]
    public void Twins_rare_columns_and_white_noise_are_as_their_keys_say()
    {
        var design = new PredictorDesign(N: 20_000, P: 12, K: 0, Serial: 0.8) { Twin = 0.95, Twins = 3, Rare = 0.25 };
        var data = new SimulatedPredictors(design, 1, 0);
        double[][] columns = [.. data.X.Dense().EnumerateColumns().Select(column => column.ToArray())];
        var noise = data.Response(new(Omega: 0) { WhiteNoise = 0.5 });
        Assert.All([0, 1, 2], j => Assert.Equal(0.95, Correlation.Pearson(columns[j], columns[3 + j]), 0.01));
        Assert.Equal([9, 10, 11], Enumerable.Range(0, 12).Where(j => columns[j].Count(value => value != 0) is >= 1 and <= 5));
        Assert.Equal(0.4, Correlation.Pearson(noise[1..], noise[..^1]), 0.03);
    }

    /// <summary>The planted columns depend on the seed, so the noise is redrawn here, by another generator.</summary>
    [Theory]
    [InlineData("normal(0.5)", 0)]
    [InlineData("cauchy", 0)]
    [InlineData("normal(0.5)", 0.25)]
    public void A_planted_effect_is_the_mean_slope_of_the_ranks_over_the_noise(string noise, double prevalence)
    {
        var (table, design) = SkewedTable();
        var response = new ResponseDesign { Noise = Noise.Parse(noise), Prevalence = prevalence };
        var planted = new PlantedEffects(table.Table, design, 1, 0);
        var index = planted.Response(new() { Noise = new("normal", 1e-12) });
        var truth = planted.Effects(response, kappa: null);
        var random = new Random(2);
        var ranks = new double[index.Length];
        const int Draws = 3000;
        for (var draw = 0; draw < Draws; draw++)
        {
            double[] y = [.. index.Zip(random.Normals(index.Length), (own, z) => own + NoiseFrom(z))];
            var threshold = y.Order().ElementAt(y.Length - Math.Max(1, response.Cases(y.Length)));
            y = prevalence > 0 ? Array.ConvertAll(y, value => value >= threshold ? 1.0 : 0) : y;
            Vectors.AddScaled(ranks, 1.0 / Draws, RankedResponse.Of(y, TiedRank.Middle).Percentiles);
        }

        var factors = table.Table.Factors;
        var slopes = factors.Design.V.SelectColumns(truth.Columns).Dense().QR().Solve(ranks.Dense());
        AssertClose(truth.Columns.Zip(slopes, factors.PerUnit), truth.Effects, 0.002);

        // A ratio of two standard normals is Cauchy.
        double NoiseFrom(double z) => noise == "cauchy" ? z / random.Normals(1)[0] : z / 2;
    }

    /// <summary>Each coverage is the limit that docs/validation.md gives for that design.</summary>
    [Theory]
    [InlineData(0.5, 0, 0.93)]
    [InlineData(0, 0.8, 0.89)]
    public void Calibrated_p_values_keep_their_level_on_rare_variants_and_dependent_rows_where_refit_does_not(
        double rare,
        double serial,
        double coverage)
    {
        var design = new PredictorDesign(P: 60, Serial: serial) { Rare = rare };
        var calibrated = Means(design, new(), MonteCarlo.Replications, "calibrated");
        MonteCarlo.AssertErrorRate(0.05, calibrated["fwer_clusters"]);
        MonteCarlo.AssertCoverage(coverage, calibrated["cp_s"]);
        Assert.InRange(calibrated["cp_s"], 0.86, 0.99);
        Assert.InRange(calibrated["power"], 0.9, 1);
        Assert.InRange(Means(design, new(), 150, "refit")["fwer"], 0.10, 1);
    }

    [Fact]
    public void Clusters_find_the_effects_that_twins_hide()
    {
        var means = Means(new(P: 60) { Twin = 0.999, Twins = 3 }, new(), 40, "calibrated");
        Assert.InRange(means["power"], 0, 0.1);
        Assert.Equal((1, 2), (means["power_clusters"], means["cluster_size"]));
    }

    [Fact]
    public void Effects_planted_on_a_skewed_table_are_covered_and_found()
    {
        var (table, design) = SkewedTable();
        var means = Means(design, new(), MonteCarlo.Replications, "calibrated", table);
        MonteCarlo.AssertErrorRate(0.05, means["fwer_clusters"]);
        MonteCarlo.AssertCoverage(0.95, means["cp_s"]);
        Assert.InRange(means["cp_s"], 0, 0.99);
        Assert.InRange(means["power_clusters"], 0.8, 1);
    }

    private static (SharedTable Table, PredictorDesign Design) SkewedTable()
    {
        var x = new Random(1).Table(120, 40).X;
        var skewed = new Matrix(x.Rows, x.Columns, Array.ConvertAll(x.Data, value => Math.Exp(value / 3)));
        var data = new CleanData(skewed, [], [.. Dataset.DefaultNames(40)], [], Vectors.Range(0, 40), []);
        var table = RealTable.Of(data, mostColumns: null, dated: false, new(), default);
        var runner = new ParallelRunner(default);
        return (new SharedTable(table, new(), runner), new PredictorDesign(N: 120, P: 40, K: table.Factors.Count));
    }

    private static Dictionary<string, double> Means(
        PredictorDesign x,
        ResponseDesign y,
        int replications,
        string method,
        SharedTable table = null)
    {
        var kappa = TrueEffect.Kappa(new(x, y));
        var outcomes = Enumerable.Range(0, replications)
            .Select(replicate => new Replication(x, new(), replicate, default, table).Run(y, method, () => kappa))
            .ToList();
        Assert.All(outcomes, outcome => Assert.Null(outcome.Error));
        return CoverageMetrics.Names
            .Index()
            .ToDictionary(metric => metric.Item, metric => outcomes.Average(outcome => outcome.Values[metric.Index]));
    }
}
