using System.Reflection;
using Fasim.Core.Rows;
using Fasim.Core.Steps;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>The end of a report: how this run was done, in sentences for a paper, and what to cite.</summary>
internal static class MethodsParagraph
{
    private const string Paper =
        "Shi, Hao, Tang, Lian and Guo, \"High-dimensional inference for single-index model with latent factors\"";

    private const string MixedModelPaper =
        "Segura et al. (2012), \"An efficient multi-locus mixed-model approach for genome-wide association studies in "
        + "structured populations\", Nature Genetics 44, 825–830";

    private const string CredibleSetPaper =
        "Wang, Sarkar, Carbonetto and Stephens (2020), \"A simple new approach to variable selection in regression, with "
        + "application to genetic fine mapping\", Journal of the Royal Statistical Society B 82, 1273–1300";

    private const int CommitDigits = 7;

    private static string Version =>
        typeof(MethodsParagraph).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion
            .Split('+') switch
        {
            [var number, { Length: > CommitDigits } commit] => $"{number} (commit {commit[..CommitDigits]})",
            var parts => parts[0],
        };

    /// <summary>Writes the section.</summary>
    /// <param name="page">The report.</param>
    /// <param name="kind">What was computed.</param>
    /// <param name="traits">Each response's result.</param>
    public static void Write(ReportPage page, AnalysisKind kind, IReadOnlyList<AnalysisOutcome> traits)
    {
        var options = traits[0].Options;
        var hasSignals = traits[0].Scan is not null;
        string?[] sentences =
        [
            .. OfData(options, traits),
            .. hasSignals ? OfSignals(options, traits) : [],
            kind == AnalysisKind.Scan ? null : OfTest(options),
            kind == AnalysisKind.Analyze ? OfSingleTests(options) : null,
            traits[0].Analysis?.Shape is not { } shape ? null : OfShape(shape),
            traits.Count > 1 ? $"Adjustments across traits allow for all {traits.Count:N0}." : null,
            $"The level was {Wording.Percent(options.Alpha)}.",
        ];
        page.Heading("Methods");
        page.Paragraph(string.Join(' ', sentences.OfType<string>()));
        var forSignals = hasSignals ? $" For signals, cite {MixedModelPaper}; and {CredibleSetPaper}." : "";
        page.Paragraph($"Please cite {Paper}.{forSignals}");
    }

    /// <summary>A count that may differ between traits: "3 factors", or "0 to 3 factors".</summary>
    public static string Range(IEnumerable<AnalysisOutcome> traits, Func<IFactoredResult, int> count, string noun)
    {
        var counts = traits.Select(trait => count(trait.Result)).ToList();
        return (counts.Min() < counts.Max() ? $"{counts.Min():N0} to " : "") + Wording.Count(counts.Max(), noun);
    }

    private static string?[] OfData(AnalysisOptions options, IReadOnlyList<AnalysisOutcome> traits)
    {
        var responses = traits.Count == 1 ? traits[0].Subject : Wording.Count(traits.Count, "trait");
        var covariates = traits.SelectMany(trait => trait.Result.Design.Covariates).Select(Describe).Distinct().ToList();
        var design = traits[0].Result.Design;
        var weighted = traits.Count(trait => trait.Result.Design.HasWeightedFactors);
        var scores = options.RobustFactors ? "scores on the eigenvectors of the multivariate Kendall's tau"
            : weighted == 0 ? "principal components"
            : weighted == traits.Count ? "maximum-likelihood factor scores"
            : "principal components, or for some traits maximum-likelihood scores,";
        var scaling = options.Standardize ? "standardised" : "centred";
        var rule = options.Factors is null ? "by the eigenvalue ratio" : "in advance";
        var missing = options.Missing switch
        {
            MissingPolicy.DropColumns => "Predictors with missing values were dropped.",
            MissingPolicy.DropRows => "Rows with missing values were dropped.",
            _ when traits.Any(trait => trait.Warnings.Any(notice => notice.Code == "imputed")) => "Missing values were imputed.",
            _ => null,
        };
        return
        [
            $"We analysed {responses} with fasim {Version}, on {Range(traits, result => result.N, "row")} and "
                + $"{Range(traits, result => result.P, "distinct predictor")}, by the factor-augmented single-index model.",
            options.Method == TestMethod.Fabtest ? null
                : design.Event is null ? "The response enters through its ranks."
                : $"The response is a censored time with {Wording.Count(design.Events, "event")}, and enters through "
                    + "Peto and Prentice's scores.",
            traits[0].IsLogCpm ? "Counts were taken as log₂ counts per million, after adding 0.5." : null,
            options.Outliers ? "Predictor values over 10 interquartile ranges from their median counted as missing." : null,
            missing,
            covariates.Count > 0 ? $"We adjusted for {string.Join(", ", covariates)}." : null,
            traits.All(trait => trait.Result.Factors == 0)
                ? "The model had no factor."
                : $"The model had {Range(traits, result => result.Factors, "factor")}: {scores} of the {scaling} "
                    + $"predictors, whose number was set {rule}.",
            design.Unit is null ? null : $"The rows form {Wording.Count(design.Units, "unit")} by {design.Unit}.",
            $"The noise was taken to be {RowDependences.WordsOf(options.Dependence).Noise}.",
        ];
    }

    private static string Describe(CovariateUse covariate) => covariate.Name + covariate switch
    {
        { Form: CovariateForm.Spline } => " (a natural cubic spline)",
        { Levels.Count: > 2 and var levels } => $" ({levels:N0} levels)",
        _ => "",
    };

    private static string?[] OfSignals(AnalysisOptions options, IReadOnlyList<AnalysisOutcome> traits)
    {
        var background = traits[0].Scan!.Background;
        var fitted = traits.Count == 1 ? $" (share {background.Share}, power {background.Power})" : "";
        var isRegion = traits[0].IsRegion && options.Factors is null;
        var model = traits.Any(trait => trait.HasBackground)
            ? $"in a mixed model, whose random effect follows the rows' kinship and was fitted by restricted likelihood{fitted}"
            : "with no random effect";
        return
        [
            $"Signals were found by forward selection with exchanges, {model}.",
            traits.Any(trait => trait.IsApproximate)
                ? "That model was solved by Lanczos iterations, with its determinant estimated from 15 random vectors. "
                    + "Predictors that are not near a lead were tested with their mean variance, as in GRAMMAR-Gamma."
                : null,
            isRegion ? "As the variants are one region, no factor was held fixed in that search." : null,
            "A signal's p-value is the larger of Student's and a sign-flip test's, given the other leads, times the number of "
                + "predictors. Its candidates are a 95% credible set, and its lead's effect is given the other leads only.",
        ];
    }

    private static string OfTest(AnalysisOptions options) =>
        $"Whether the factors suffice was tested by {(options.Method == TestMethod.Fabtest ? "FabTest" : "FAST")}"
        + $"{(options.Studentize ? ", studentised," : "")} "
        + $"under the {Procedures.RulesOf(options).Name}, "
        + $"with {options.Bootstrap:N0} draws of {Procedures.TestRules(options).Multiplier} multipliers (seed {options.Seed}).";

    private static string? OfShape(ShapeResult shape)
    {
        string?[] tests =
        [
            shape.Linear is null ? null : "a straight link by a score test of the square and cube of a Huber regression",
            shape.Symmetric is null ? null : "U-shaped effects by the largest score of the predictors' squares",
        ];
        return tests.Any(test => test is not null) ? $"We tested {string.Join(", and ", tests.OfType<string>())}." : null;
    }

    private static string OfSingleTests(AnalysisOptions options)
    {
        var which = options.Leading is { } count ? $"The selected predictors and the {count:N0} next likeliest were each"
            : options.Coefficients is null ? "Each predictor was"
            : "Each chosen predictor was";
        var how = Procedures.Of(options).Describe(options);
        var penalty = options.Lambda is { } lambda ? $"the penalty {lambda}" : "a cross-validated penalty";
        return $"{which} tested given all others, {how}, with Holm's adjustment. The predictive lasso had {penalty}.";
    }
}
