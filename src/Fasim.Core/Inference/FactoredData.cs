using Fasim.Core.Adequacy;
using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;
using Fasim.Core.Ranks;

namespace Fasim.Core.Inference;

/// <summary>Clean data with its factors and ranks: where every test and analysis starts.</summary>
internal sealed record FactoredData(string[] Names, double[] Y, FactorModel Factors, AnalysisOptions Options, IReadOnlyList<Notice> Notices)
{
    private const int FewRows = 30;
    private const int LongBlock = 4;

    public RankTransform Ranks { get; } = RankTransform.Of(Y);

    /// <summary>Checks that the data can be analysed, and estimates its factors. X is overwritten unless FabTest will need it.</summary>
    public static FactoredData Of(CleanData data, AnalysisOptions options, CancellationToken cancellation)
    {
        data.RequireUsable(options.Factors);
        if (ColumnSummary.Of(data.Y).IsConstant)
        {
            throw new InputException($"the response is constant: it is {Wording.Number(data.Y[0])} in every row. Choose a --target that varies.");
        }

        var factors = FactorModel.Estimate(data.X, options.Factors, options.Standardize, overwrite: options.Method != TestMethod.Fabtest, cancellation);
        if (factors.Count < options.Factors || factors.Spreads.Contains(0))
        {
            var explained = Wording.List(data.Names.Where((_, j) => factors.Spreads[j] == 0), most: 5);
            throw new InputException(
                $"with {Wording.Count(factors.Count, "factor")} nothing is left of {explained} to test. Pass fewer --factors{(options.Standardize ? "" : ", drop --no-standardize")}, or exclude those columns.");
        }

        return new(data.Names, data.Y, factors, options, [.. data.Notices, .. Doubts(data, factors)]);
    }

    public TestResult Conclude(MaxStatistic statistic, double[] draws)
    {
        var notices = Notices.ToList();
        if (Options.Dependence != Dependence.Serial && statistic.SuggestedBlockLength >= LongBlock)
        {
            notices.Add(new("serial-dependence", "Consecutive rows look dependent, which makes the test reject too often. If they are in time order, pass --dependence serial."));
        }
        else if (Options.Serial && Options.Method == TestMethod.Fabtest)
        {
            notices.Add(new("serial-dependence", "FabTest's bootstrap assumes independent rows; only its folds follow the time order. --method fast allows for dependence."));
        }

        return new()
        {
            N = Factors.Rows,
            P = Factors.Columns,
            Factors = Factors.Count,
            Eigenvalues = Factors.Components.Eigenvalues,
            Test = statistic.Conclude(draws, Options.Alpha),
            Warnings = notices,
        };
    }

    private static IEnumerable<Notice> Doubts(CleanData data, FactorModel factors)
    {
        if (factors.Rows < FewRows)
        {
            yield return new("few-rows", $"With only {factors.Rows} rows, p-values and intervals are rough.");
        }

        // A copy of the response has the same residual on the factors.
        var largest = Vectors.MaxMagnitude<double>(data.Y);
        var residual = factors.Regress(Array.ConvertAll(data.Y, value => value / largest)).Residual;
        var size = Vectors.RootMeanSquare(residual);
        var correlations = factors.Design.V.Dots(residual, 1 / (size * factors.Rows));
        string[] copies = [.. data.Names.Where((_, j) => Math.Abs(correlations[j]) > 1 - 1e-9)];
        if (copies.Length > 0)
        {
            yield return new("copy-of-response", $"Given the factors, the response is an exact multiple of {Wording.List(copies)}. Exclude it if it is a copy.") { Columns = copies };
        }
    }
}
