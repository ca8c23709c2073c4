using Fasim.Core;
using Fasim.Core.Simulation;
using Fasim.IO.Locations;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Fasim.Benchmarks;

/// <summary>Error rates where no predictor has an effect: on grouped rows, and with few predictors.</summary>
internal static class PlaceboErrors
{
    private const int Replications = 400, Seed = 2702, VariantStep = 10;
    private const double Alpha = 0.05, CageShare = 0.4;

    private static readonly string[] Crimes = ["violent", "murder", "robbery"];

    /// <summary>Each state gets another state's series of one crime, and the model has state and year effects.</summary>
    public static void OfStates()
    {
        var table = Read("guns.csv", new() { Keep = ["law"], Variables = ["year", "state"] });
        var (states, years) = (table.FindVariable("state").Texts, table.Find("year").Values);
        var series = Enumerable.Range(0, table.RowCount).GroupBy(row => states[row]).Select(rows => rows.ToArray()).ToArray();
        var random = new Random(Seed);
        Measure(
            "Crime shuffled between states",
            [.. table.Columns.Where(column => column.Name != "year" && !Crimes.Contains(column.Name)).Select(one => one.Values)],
            at =>
            {
                var crime = table.Find(Crimes[at % Crimes.Length]).Values;
                return [.. series.SelectPermutation(random).SelectMany(rows => rows).Select(row => crime[row])];
            },
            data => data.WithCovariate("state", states).WithCovariate("year", years, CovariateForm.Factor),
            states);
    }

    /// <summary>Cage mates are mostly siblings, so an effect of the cage goes with the variants.</summary>
    public static void OfCages()
    {
        var mice = Read("genotypes/mice.bed", new());
        var cages = Read("genotypes/mice-traits.csv", new()).FindVariable("cage").Texts;
        var normal = new Normal(new Random(Seed));
        Measure(
            "Cage effects in the mice",
            [.. mice.Columns.Where((_, j) => j % VariantStep == 0).Select(column => column.Values)],
            _ =>
            {
                var effects = cages.Distinct().ToDictionary(cage => cage, _ => normal.Sample());
                return [.. cages.Select(
                    cage => (Math.Sqrt(CageShare) * effects[cage]) + (Math.Sqrt(1 - CageShare) * normal.Sample()))];
            },
            data => data,
            cages);
    }

    /// <summary>
    /// 40 countries over 20 years. Each of 10 predictors, and the response, wanders around its country's level.
    /// </summary>
    public static void OfCountries()
    {
        const int Countries = 40, Years = 20, Predictors = 10;
        const double Persistence = 0.9;
        var normal = new Normal(new Random(Seed));
        string[] countries = [.. Enumerable.Range(0, Countries * Years).Select(row => $"c{row / Years}")];
        Measure(
            "Simulated countries",
            [.. Enumerable.Range(0, Predictors).Select(Panel)],
            Panel,
            data => data.WithCovariate("country", countries),
            countries);

        double[] Panel(int _) => [.. Enumerable.Range(0, Countries).SelectMany(_ => Series(level: 3 * normal.Sample()))];

        IEnumerable<double> Series(double level)
        {
            var value = normal.Sample() / Math.Sqrt(1 - (Persistence * Persistence));
            return Enumerable.Range(0, Years).Select(_ => level + (value = (Persistence * value) + normal.Sample()));
        }
    }

    /// <summary>1,500 independent rows, whose response follows two factors that few predictors measure.</summary>
    public static void OfFewPredictors()
    {
        foreach (var (p, rho) in new[] { (12, 0), (25, 0), (50, 0), (25, 0.5), (50, 0.5) })
        {
            Report.Row($"p = {p}, rho = {rho}", Rates(FactorScores.Auto), $"principal: {Rates(FactorScores.Principal)}", "");

            string Rates(FactorScores scores)
            {
                var outcomes = Enumerable.Range(0, Replications).AsParallel().Select(at =>
                {
                    var drawn = new SimulatedPredictors(new(N: 1500, P: p, Rho: rho), Seed, at);
                    var x = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(1500, p, drawn.X.Data);
                    var options = new AnalysisOptions { FactorScores = scores, Bootstrap = 19, Shape = false, Lambda = 1 };
                    var result = Analysis.Run(new Dataset(x, drawn.Response(new(Omega: 0))), options);
                    var isWarned = result.Warnings.Any(notice => notice.Code == "factor-leak");
                    return (IsWrong: result.Coefficients.Any(one => one.PHolm <= Alpha), IsWarned: isWarned);
                }).ToList();
                return $"error {outcomes.Average(one => one.IsWrong ? 1.0 : 0):F3}, "
                    + $"warned {outcomes.Average(one => one.IsWarned ? 1.0 : 0):F3}, "
                    + $"error and no warning {outcomes.Average(one => one is (true, false) ? 1.0 : 0):F3}";
            }
        }
    }

    private static Table Read(string name, ReadOptions options) => TableReader.Read(
        TableFinder.Open(Path.Combine(Environment.GetEnvironmentVariable("FASIM_TEST_DATA"), name)), options, default);

    private static void Measure(
        string name, double[][] columns, Func<int, double[]> response, Func<Dataset, Dataset> adjust, string[] units)
    {
        var x = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfColumnArrays(columns).ToArray();
        var data = adjust(Dataset.OfTraits(x, Enumerable.Range(0, Replications).ToDictionary(at => $"y{at}", response)));
        Report.Row(name, Errors(data.WithUnits("unit", units)), $"without units: {Errors(data)}", "");
    }

    private static string Errors(Dataset data)
    {
        var results =
            Analysis.RunAll(data, new() { Bootstrap = 499, Shape = false }).Traits.Select(trait => trait.Result).ToList();
        var intervals = results.SelectMany(result => result.Coefficients).Where(one => !double.IsNaN(one.Estimate));
        return $"signal {Share(result => result.Signals.Count > 0)}, "
            + $"star {Share(result => result.Coefficients.Any(one => one.PHolm <= Alpha))}, "
            + $"test {Share(result => result.Test.Reject)}, "
            + $"coverage {intervals.Average(one => one.Lower > 0 || one.Upper < 0 ? 0.0 : 1):F3}, "
            + $"warned {Share(result => result.Warnings.Any(notice => notice.Code == "grouped-rows"))}";

        string Share(Func<AnalysisResult, bool> happened) => $"{results.Count(happened) / (double)results.Count:F3}";
    }
}
