using Fasim.Core.Calibrated;
using Fasim.Core.Factors;
using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Paper;
using Fasim.Core.Preparation;
using Fasim.Core.Ranks;
using Fasim.Core.Rows;

namespace Fasim.Core.Steps;

/// <summary>Clean predictors with their factors, and then a response: where every test and analysis starts.</summary>
/// <param name="Names">The predictors' names.</param>
/// <param name="Factors">The factors, and what they leave of the predictors.</param>
/// <param name="Reported">The columns that get intervals, ascending.</param>
/// <param name="X">The predictors themselves, which only FabTest needs.</param>
/// <param name="Options">The choices, with the dependence resolved.</param>
/// <param name="Notices">What was changed in the data, and reasons to doubt it.</param>
internal sealed record FactoredData(
    string[] Names,
    FactorModel Factors,
    int[] Reported,
    Matrix? X,
    AnalysisOptions Options,
    IReadOnlyList<Notice> Notices)
{
    private const int FewRows = 30;
    private const int NamesShown = 5;

    // A predictor whose correlation with the response is this close to ±1 counts as a copy of it.
    private const double CopyTolerance = 1e-9;

    /// <summary>The response, which the data that traits share does not have.</summary>
    public IResponse Response { get => field ?? throw new InvalidOperationException("The data has no response yet."); init; }

    public double[] Y => Response.Values;

    public IProcedure Procedure => Procedures.Of(Options);

    public IRowDependence Dependence => Design.DependenceUnder(Options.Dependence);

    public RowDesign Design { get; init; } = RowDesign.Plain;

    /// <summary>Whether the predictors were counts, and are now log counts per million.</summary>
    public bool IsLogCpm { get; init; }

    /// <summary>The named sets of predictors to test.</summary>
    public ColumnGroup[] Groups { get; init; } = [];

    /// <summary>The predictors that were dropped as copies. Each is found wherever its original is.</summary>
    public ColumnCopy[] Copies { get; init; } = [];

    /// <summary>Whether the predictors are variants that all lie on one chromosome.</summary>
    public bool IsRegion { get; init; }

    /// <summary>Whether passes over the table take the place of n×n matrices.</summary>
    public bool Iterates => Sizes.Iterates(Options, Factors.Rows, Factors.Columns);

    /// <summary>The predictors that look like random walks, for the warning that each response gets.</summary>
    private string[] RandomWalkNames { get; init; } = [];

    /// <summary>The warning about predictors that have a lone response's very ranks, which only X itself shows.</summary>
    private Notice? ResponseCopy { get; init; }

    /// <summary>Checks that the data can be analysed, and estimates its factors. It has no response yet.</summary>
    /// <param name="data">The rows on which some traits are known. X is overwritten unless FabTest will need it.</param>
    /// <param name="options">The choices.</param>
    /// <param name="groups">The named sets of predictors to test.</param>
    /// <param name="isLoneTrait">Whether the data's response is the only one, which is then checked before the long work.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static FactoredData Of(
        CleanData data,
        AnalysisOptions options,
        IReadOnlyList<RawGroup> groups,
        bool isLoneTrait,
        CancellationToken cancellation)
    {
        data.RequireUsable(options.Factors);
        if (isLoneTrait)
        {
            RequireVaried(data.Y);
        }

        if (groups.Count > 0 && !Procedures.RulesOf(options).SeeksSignals)
        {
            var calibrated = OptionRef.Set(Core.Procedure.Calibrated);
            throw new InputException($"the paper's procedure tests no groups. Use {calibrated}, or leave the groups out.");
        }

        RequireSuitable(options, data.Design);
        if (Sizes.WhyWhole(options, data.Table.Rows, data.Table.Columns) is { } why)
        {
            data = data with { Table = Streaming.StreamedColumns.Hold(data.Table, why) };
        }

        var responseCopy = isLoneTrait ? ResponseCopies.Find(data) : null;
        var reported = ReportedColumns(data, options.Coefficients);
        var (columnGroups, groupNotices) = ColumnGroups.Resolve(groups, data);
        var walks = data.Design.Grouped is null ? RandomWalks.Among(data) : [];
        var keepX = options.Method == TestMethod.Fabtest;
        var factors = EstimateFactors(data, options, overwrite: !keepX, cancellation);
        if (keepX)
        {
            RefittedVariance.RequireRows(factors);
        }

        var fewRows = RobustComponents.Warnings(factors.Components, row => data.DescribeRow(data.Rows[row]));
        Notice[] notices = [.. data.Notices, .. groupNotices, .. ScaleNotices(factors), .. fewRows];
        return new(data.Names, factors, reported, keepX ? data.X : null, options, notices)
        {
            Design = data.Design,
            IsLogCpm = data.IsLogCpm,
            Groups = columnGroups,
            Copies = data.Copies,
            IsRegion = data.IsRegion,
            RandomWalkNames = walks,
            ResponseCopy = responseCopy,
        };
    }

    /// <summary>Estimates the factors, and refuses those that leave nothing of a predictor.</summary>
    public static FactorModel EstimateFactors(
        CleanData data,
        AnalysisOptions options,
        bool overwrite,
        CancellationToken cancellation)
    {
        var rule = Procedures.RulesOf(options).Factors;
        var iterates = Sizes.Iterates(options, data.Table.Rows, data.Table.Columns);
        if (options.RobustFactors && data.Table.Rows > RobustComponents.MostRows)
        {
            throw new InputException(
                $"{OptionRef.RobustFactors} compares all pairs of rows, and takes at most {RobustComponents.MostRows:N0}. Leave "
                + $"it out.");
        }

        var factors = FactorModel.Estimate(
            data.Table,
            options.Factors,
            options.Standardize,
            overwrite,
            cancellation,
            rule,
            data.Covariates,
            iterates,
            data.Design.Grouped?.Units.Count,
            options.RobustFactors);
        if (factors.Count < options.Factors || factors.Spreads.Contains(0))
        {
            var explained = Wording.List(data.Names.Where((_, j) => factors.Spreads[j] == 0), NamesShown);
            var ownScales = options.Standardize ? "" : OptionText.Of($", drop {OptionRef.NoStandardizing}");
            throw new InputException(
                $"with {Wording.Count(factors.Count, "factor")} nothing is left of {explained} to test. "
                + $"Pass fewer {OptionRef.Factors}{ownScales}, or exclude those columns.");
        }

        return factors;
    }

    /// <summary>A response on these rows, which is censored if they have events.</summary>
    public IResponse ResponseOf(double[] y) =>
        Design.Events is { } events ? new CensoredResponse(y, events) : RankedResponse.Of(y, Procedure.Rules.Ties);

    /// <summary>The data with weighted factor scores if its response calls for them, and what is to be said of that.</summary>
    public FactoredData WithFactorsForResponse(CancellationToken cancellation)
    {
        var leaks = FactorLeak.IsPossible(Factors) && FactorLeak.Matters(
            Factors,
            Factors.Regress(Response.Percentiles).Gamma,
            noise: Vectors.RootMeanSquare(new Selection(Factors, Response, Dependence, cancellation).Controls.Residual),
            Options.Alpha);
        var mayWeight = Procedure.Rules.SeeksSignals
            && Options is { Method: TestMethod.Fast, FactorScores: FactorScores.Auto, RobustFactors: false };
        var weights = Factors is { Count: > 0, Design.Source: Matrix }
            && (Options.FactorScores == FactorScores.Weighted || (leaks && mayWeight));
        var independentRows = Math.Min(Factors.Rows - Factors.FixedCount, Design.Grouped?.Units.Count ?? int.MaxValue);
        var factors = weights ? Factors.Weighted(independentRows, cancellation) : Factors;

        // Predictors that are correlated beyond the factors would get large weights, and lose their effects to the factors.
        factors = factors.Uniquenesses is { Fits: false } && Options.FactorScores == FactorScores.Auto ? Factors : factors;
        return this with { Factors = factors, Notices = leaks ? [.. Notices, FactorLeak.Notice(factors)] : Notices };
    }

    /// <summary>Adds a response, with the warnings about it.</summary>
    public FactoredData With(IResponse response)
    {
        var y = response.Values;
        RequireVaried(y);
        RequireUnexplained(y);
        var walks = Design.Grouped is null ? RandomWalks.Notice(RandomWalkNames, Names.Length, y, Dependence) : null;
        Notice?[] notices = [.. Notices, walks, .. Warnings(y)];
        var copy = notices.Any(notice => notice?.Code == ResponseCopies.Code) ? null : ResponseCopy;
        return this with { Response = response, Notices = [.. notices.Append(copy).OfType<Notice>()] };
    }

    private static void RequireSuitable(AnalysisOptions options, RowDesign design)
    {
        var ofResponse = options.Method == TestMethod.Fabtest ? OptionRef.Set(options.Method)
            : options.Link != LinkLoss.Auto ? OptionRef.Set(options.Link)
            : options.Index != IndexShape.Monotone ? OptionRef.Set(options.Index)
            : null;
        if (design.Events is not null && ofResponse is not null)
        {
            throw new InputException(
                $"{ofResponse} fits the response itself, which a censored time does not allow. Leave it out.");
        }

        if (options is { Method: TestMethod.Fabtest, FactorScores: FactorScores.Weighted })
        {
            throw new InputException($"FabTest has principal components. Leave out {OptionRef.Set(options.FactorScores)}.");
        }
    }

    private static Notice[] ScaleNotices(FactorModel factors) =>
        factors.Adjustment is { SpreadsAreWithinLevels: true, Covariates.AbsorbedName: var name }
            ? [new("within-levels", $"The predictors vary mostly between the levels of {name}. Their SDs are those within one.")]
            : [];

    private static void RequireVaried(double[] y)
    {
        if (ColumnSummary.Of(y).IsConstant)
        {
            var response = OptionText.ForFiles($"{OptionRef.Target}", inMemory: "response");
            throw new InputException(
                $"the response is constant: it is {Wording.Number(y[0])} in every row. Choose a {response} that varies.");
        }
    }

    private static int[] ReportedColumns(CleanData data, IReadOnlyList<string>? names) => names switch
    {
        null => Vectors.Range(0, data.Names.Length),
        [] => throw new InputException(
            $"{OptionRef.Coefficients} names no predictor. Name at least one, or leave it out for all."),
        _ => [.. names.Select(name => Find(data, name)).Distinct().Order()],
    };

    private static int Find(CleanData data, string name)
    {
        var column = Array.IndexOf(data.Names, name);
        if (column >= 0)
        {
            return column;
        }

        var why = data.Notices.FirstOrDefault(notice => notice.Columns.Contains(name)) is { } dropped
            ? OptionText.Of($"not among the predictors. {dropped.Text}")
            : $"not a predictor.{NearestName.Suggest(name, data.Names)}";
        throw new InputException($"{OptionRef.Coefficients} names \"{name}\", which is {why}");
    }

    /// <summary>Ranks bend a response, so even a covariate's copy leaves a residual that predictors could explain.</summary>
    private void RequireUnexplained(double[] y)
    {
        if (Factors.Covariates is not { } covariates)
        {
            return;
        }

        var ranks = RankedResponse.Of(y, TiedRank.Middle).Percentiles;
        var hasTheirOrder = Enumerable.Range(0, covariates.Terms.Columns)
            .Select(k => RankedResponse.Of(covariates.Terms.Column(k), TiedRank.Middle).Percentiles)
            .Any(other => IsMultiple(ranks, other));
        if (hasTheirOrder || IsMultiple(y, covariates.Fitted(y)))
        {
            var names = Wording.List(covariates.Coding.Names);
            throw new InputException(
                $"the covariates ({names}) determine the response, so nothing is left to explain. Adjust for fewer.");
        }

        static bool IsMultiple(double[] a, double[] b) =>
            Math.Abs(MathNet.Numerics.Statistics.Correlation.Pearson(a, b)) > 1 - CopyTolerance;
    }

    private IEnumerable<Notice> Warnings(double[] y)
    {
        if (Factors.Rows < FewRows)
        {
            yield return new("few-rows", $"With only {Factors.Rows} rows, p-values and intervals are rough.");
        }

        // A copy of the response has the same residual on the factors.
        var largest = Vectors.MaxMagnitude<double>(y);
        var residual = Factors.Regress(Array.ConvertAll(y, value => value / largest)).Residual;
        var size = Vectors.RootMeanSquare(residual);
        var correlations = Factors.Design.Source.Dots(residual, 1 / (size * Factors.Rows));
        string[] copies = [.. Names.Where((_, j) => Math.Abs(correlations[j]) > 1 - CopyTolerance)];
        if (copies.Length > 0)
        {
            var names = Wording.List(copies);
            var message = $"Given the factors, the response is an exact multiple of {names}. Exclude it if it is a copy.";
            yield return new(ResponseCopies.Code, message) { Columns = copies };
        }
    }
}
