using Fasim.Core.Factors;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Rows;

namespace Fasim.Core.Preparation;

/// <summary>A predictor that was dropped because it is equal or proportional to another.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Original">The column that stands for it.</param>
/// <param name="Slope">How much it rises where that column rises by 1.</param>
/// <param name="Mean">Its mean.</param>
internal sealed record ColumnCopy(string Name, int Original, double Slope, double Mean);

/// <summary>Complete predictors without constants or duplicates, and the raw rows and columns that they came from.</summary>
internal sealed record CleanData(
    ColumnTable Table, double[] Y, string[] Names, int[] Rows, int[] Columns, IReadOnlyList<Notice> Notices)
{
    public const int LeastRows = CrossValidation.Folds;

    /// <summary>The predictors of data that is held in memory.</summary>
    public Matrix X => (Matrix)Table;

    /// <summary>The covariates on these rows; null without any.</summary>
    public Covariates? Covariates { get; init; }

    public RowDesign Design { get; init; } = RowDesign.Plain;

    /// <summary>Whether the predictors were counts, and are now log counts per million.</summary>
    public bool IsLogCpm { get; init; }

    /// <summary>Names a raw row in messages.</summary>
    public Func<int, string> DescribeRow { get; init; } = row => $"row {row + 1}";

    public ColumnCopy[] Copies { get; init; } = [];

    /// <summary>Whether the predictors are variants that all lie on one chromosome.</summary>
    public bool IsRegion { get; init; }

    /// <summary>The most factors that leave something to fit.</summary>
    public static int MostFactors(int n, int p) => Math.Min(n - 3, p - 1);

    /// <summary>Refuses data that is too small for a fit with this many factors.</summary>
    public void RequireUsable(int? factors)
    {
        var (n, p) = (Table.Rows, Table.Columns);
        if (n < LeastRows)
        {
            var shortfall = $"too few rows: {n} can be used, and at least {LeastRows} are needed.";
            var widen = OptionText.ForFiles($" widen {OptionRef.From} and {OptionRef.To},", inMemory: "");
            throw new InputException($"{shortfall}{Changes()} Add rows,{widen} or change {OptionRef.Missing}.");
        }

        if (p == 0)
        {
            throw new InputException(
                $"no predictor is left.{Changes()} The table needs a numeric column, besides the response, that varies.");
        }

        var covariateTerms = Covariates?.Rank ?? 0;
        if (n - covariateTerms < LeastRows)
        {
            throw new InputException(
                $"too few rows: the covariates take {covariateTerms:N0} of the {n:N0} usable ones, and {LeastRows} must be left. "
                + "Adjust for fewer, or merge their levels.");
        }

        var most = MostFactors(n - covariateTerms, p);
        var rule = $"at most {most} for {Wording.Count(n, "row")} and {Wording.Count(p, "predictor")}";
        OptionRef.Require(factors is null || factors <= most, nameof(AnalysisOptions.Factors), factors, rule);
    }

    /// <summary>The notices without their lists of names. Those that only advise an option of the method are left out.</summary>
    private OptionText Changes() => OptionText.Join(Notices
        .Where(notice => !notice.Text.Parts.OfType<OptionRef>().Any())
        .Select(notice => OptionText.Of($" {notice.Text.SentenceBefore(": ")}")));
}
