using Fasim.Core.Simulation;

namespace Fasim.Jobs.Simulation;

/// <summary>Reads a study file's methods, its procedure and its options.</summary>
internal static class StudyMethods
{
    private const string ProcedureKey = "procedure";

    private static readonly string[] CommonOptions =
        ["seed", "factors", "factor_scores", "robust_factors", "standardize", "no_standardize", "dependence", "lambda"];

    // In a study of coverage, only the paper's procedure uses these.
    private static readonly string[] PaperOptions = ["delta", "lambda"];

    private static readonly Dictionary<string, Func<AnalysisOptions, TomlEntry, AnalysisOptions>> Setters = new()
    {
        ["seed"] = (options, entry) => options with { Seed = entry.Int64() },
        ["factors"] = (options, entry) => options with { Factors = entry.Int32() },
        ["standardize"] = (options, entry) => options with { Standardize = entry.Boolean() },
        ["no_standardize"] = (options, entry) => options with { Standardize = !entry.Boolean() },
        ["dependence"] = (options, entry) => options with { Dependence = entry.Choice<Dependence>() },
        ["factor_scores"] = (options, entry) => options with { FactorScores = entry.Choice<FactorScores>() },
        ["robust_factors"] = (options, entry) => options with { RobustFactors = entry.Boolean() },
        ["lambda"] = (options, entry) => options with { Lambda = entry.Number() },
        ["delta"] = (options, entry) => options with { Delta = entry.Number() },
        ["alpha"] = (options, entry) => options with { Alpha = entry.Number() },
        ["background"] = (options, entry) => options with { Background = entry.Choice<BackgroundRule>() },
        ["bootstrap"] = (options, entry) => options with { Bootstrap = entry.Int32() },
        ["studentize"] = (options, entry) => options with { Studentize = entry.Boolean() },
        ["multiplier"] = (options, entry) => options with { Multiplier = entry.Choice<Multiplier>() },
    };

    public static string[] Keys { get; } = ["methods", ProcedureKey, .. Setters.Keys];

    /// <summary>Gives the methods, and the options that they run with.</summary>
    /// <param name="kind">What the study measures.</param>
    /// <param name="top">The entries above the grid.</param>
    /// <param name="defaults">The options before the file's own.</param>
    /// <param name="chosen">The procedure on the command line, which overrules the file.</param>
    public static (string[] Methods, AnalysisOptions Options) Read(
        StudyKind kind,
        Dictionary<string, TomlEntry> top,
        AnalysisOptions defaults,
        Procedure? chosen)
    {
        var options = WithOptions(kind, top, defaults);
        var listed = top.GetValueOrDefault("methods")?.DistinctValues(item => item.OneOf(kind.Methods));
        var stated = top.GetValueOrDefault(ProcedureKey)?.Choice<Procedure>();
        if (kind != StudyKind.Coverage)
        {
            return (listed ?? kind.Methods, options with { Procedure = chosen ?? stated ?? defaults.Procedure });
        }

        if (stated is not null && listed?.FirstOrDefault(method => ProcedureOf(method) != stated) is { } mismatched)
        {
            throw top[ProcedureKey].Error($"the method {mismatched} is not of this procedure. Remove one of the two.");
        }

        var paperOption = PaperOptions.Select(top.GetValueOrDefault).FirstOrDefault(entry => entry is not null);
        var procedure = chosen ?? stated ?? (paperOption is null ? defaults.Procedure : Procedure.Paper);
        string[] kept = [.. listed?.Where(method => chosen is null || ProcedureOf(method) == chosen) ?? []];
        var methods = kept.Length > 0 ? kept : DefaultMethods(procedure);
        if (paperOption is not null && methods is [StudyMethod.Calibrated])
        {
            throw paperOption.Error(
                $"{paperOption.Key} has no effect on calibrated intervals. Remove it, or use the paper's procedure.");
        }

        var anyCalibrated = methods.Contains(StudyMethod.Calibrated);
        if (!anyCalibrated && top.GetValueOrDefault("background") is { } background)
        {
            throw background.Error("background has no effect under the paper's procedure, which seeks no signals. Remove it.");
        }

        return (methods, options with { Procedure = anyCalibrated ? Procedure.Calibrated : Procedure.Paper });
    }

    private static string[] DefaultMethods(Procedure procedure) =>
        procedure == Procedure.Paper ? [StudyMethod.Refit, StudyMethod.Scaled] : [StudyMethod.Calibrated];

    private static Procedure ProcedureOf(string method) =>
        method == StudyMethod.Calibrated ? Procedure.Calibrated : Procedure.Paper;

    private static AnalysisOptions WithOptions(StudyKind kind, Dictionary<string, TomlEntry> top, AnalysisOptions options)
    {
        foreach (var entry in top.Values.Where(entry => Setters.ContainsKey(entry.Key)))
        {
            var isIdle = kind == StudyKind.Shape && entry.Key == "lambda";
            if (isIdle || (!CommonOptions.Contains(entry.Key) && !kind.Options.Contains(entry.Key)))
            {
                throw entry.Error($"{entry.Key} has no effect on a study of {kind.Name}. Remove it.");
            }

            options = Setters[entry.Key](options, entry);
        }

        try
        {
            // The paper's procedure takes every option but these. Which procedure runs is settled afterwards.
            var paper = options with { Procedure = Procedure.Paper, Background = default, FactorScores = default };
            paper.Validated(drawsBootstrap: kind.Options.Contains("bootstrap"));
            return options;
        }
        catch (InputException error) when (error.Option is { } option)
        {
            // Only α can put an option that the file leaves at its default out of range.
            var entry = top.GetValueOrDefault(StudySpelling.Key(option)) ?? top["alpha"];
            throw entry.Error(error.Spelled(StudySpelling.Of));
        }
    }
}
