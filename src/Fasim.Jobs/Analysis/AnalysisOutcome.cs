using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;
using Fasim.Core.Signals;
using Fasim.Core.Steps;
using Fasim.IO.Tables;
using Fasim.Jobs.Preparation;

namespace Fasim.Jobs.Analysis;

/// <summary>What a table says of its rows and predictors, besides their values.</summary>
/// <param name="Rows">The label of each row that is used.</param>
/// <param name="Sources">One for each predictor.</param>
/// <param name="Copies">The predictors that were dropped as copies.</param>
/// <param name="HoldsGenotypes">Whether the predictors are variants.</param>
internal sealed record TableLabels(
    string[] Rows, PredictorSource[] Sources, (string Name, Locus? Locus)[] Copies, bool HoldsGenotypes)
{
    public static TableLabels Of(PreparedTable table) => new(
        table.RowLabels,
        table.Sources,
        [.. table.Data.Copies.Select(copy => copy.Name).Zip(table.CopyLoci)],
        table.HoldsGenotypes)
    { SourceRows = table.SourceRows };

    /// <inheritdoc cref="PreparedTable.SourceRows"/>
    public int[]? SourceRows { get; private init; }

    /// <summary>The place of each predictor or dropped copy that has one.</summary>
    public (string Name, Locus Locus)[] Places(IEnumerable<string> names) =>
    [
        .. names.Zip(Sources, (name, source) => (Name: name, source.Locus)).Concat(Copies)
            .Where(place => place.Locus is not null)
            .Select(place => (place.Name, place.Locus!)),
    ];
}

/// <summary>What only the files of a lone trait show.</summary>
/// <param name="Conclusion">The result in sentences.</param>
/// <param name="Rows">The rows' labels.</param>
/// <param name="Y">Their responses.</param>
/// <param name="Factors">Their factors.</param>
/// <param name="TestDraws">The draws of the adequacy test, if there is one.</param>
/// <param name="CloseUps">The surroundings of the strongest signals.</param>
/// <param name="Index">Each row's index, in an analysis.</param>
/// <param name="Model">The model, in an analysis.</param>
internal sealed record OutcomeDetail(
    Conclusion Conclusion,
    string[] Rows,
    double[] Y,
    Matrix Factors,
    double[] TestDraws,
    Neighbour[][] CloseUps,
    double[] Index,
    ModelFile? Model)
{
    /// <inheritdoc cref="PreparedTable.SourceRows"/>
    public int[]? SourceRows { get; init; }

    /// <summary>For a censored time, whether each row's event was seen.</summary>
    public bool[]? Events { get; init; }

    /// <summary>In an analysis of a censored time, each row's risk score from a fit without it.</summary>
    public double[]? HeldOutRisks { get; init; }

    /// <summary>The strongest predictors that act in a U shape, each with its column of V and the rows' percentiles.</summary>
    public (string Name, double[] Values, double[] Percentiles)[] UShapes { get; init; } = [];
}

/// <summary>The conclusion of one trait's test, scan or analysis, as it is stored. The result files only format it.</summary>
/// <param name="Target">The trait's name.</param>
/// <param name="Coding">The two values that became 0 and 1, if any.</param>
/// <param name="Options">The choices.</param>
/// <param name="Result">What the steps come to.</param>
/// <param name="Warnings">Those of the trait and of the result.</param>
internal sealed record AnalysisOutcome(
    string Target, (string Zero, string One)? Coding, AnalysisOptions Options, IFactoredResult Result, Notice[] Warnings)
{
    private (string Name, Locus Locus)[] _places = [];
    private ColumnCopy[] _copies = [];
    private Kept _kept = new();

    /// <summary>How many periods ahead the target was taken; null if it was not.</summary>
    public int? Horizon { get; private init; }

    public bool IsLogCpm { get; private init; }

    public bool IsRegion { get; private init; }

    /// <summary>Whether a background was fitted, even if its share came out as 0.</summary>
    public bool HasBackground { get; private init; }

    /// <summary>Whether that background was fitted by passes, without the kinship itself.</summary>
    public bool IsApproximate { get; private init; }

    /// <summary>The rest, which one of several traits does not have.</summary>
    public OutcomeDetail Detail { get => field ?? throw new InvalidOperationException(); private init; }

    /// <summary>The target as sentences name it.</summary>
    public string Subject => SubjectOf(Target, Horizon);

    /// <summary>The adequacy test; null for a scan.</summary>
    public AdequacyTest? Test => (Result as TestResult)?.Test;

    public AnalysisResult? Analysis => Result as AnalysisResult;

    /// <summary>The signals and associations; null for a test, and under the paper's procedure.</summary>
    public PlacedScan? Scan => (Result as ScanResult ?? Analysis?.Scan) is { } scan
        ? _kept.Once(nameof(Scan), () => PlacedScan.Of(scan, _copies, Loci))
        : null;

    /// <summary>The places of the predictors that have one, by name.</summary>
    public Dictionary<string, Locus> Loci => _kept.Once(nameof(Loci), _places.ToDictionary);

    public static string SubjectOf(string target, int? horizon) =>
        horizon is { } periods ? $"{target} {Wording.Count(periods, "period")} ahead" : target;

    public static AnalysisOutcome Of(
        AnalysisKind kind, Response response, TableLabels table, AnalysisSteps steps, TraitSurvey survey, bool hasDetail)
    {
        // The close-ups come first, so that their scans are gone before each predictor gets its objects.
        var hasCloseUps = hasDetail && kind != AnalysisKind.Test && steps.Data.Procedure.Rules.SeeksSignals;
        var closeUps = hasCloseUps ? steps.Scan.CloseUps : [];
        var (data, result) = (steps.Data, kind.Conclude(steps));
        Notice[] warnings = [.. survey.IsSingle ? survey.Notices : [], .. response.Notices, .. result.Warnings.WithFlags()];
        var outcome = new AnalysisOutcome(response.Name, response.Coding, data.Options, result, warnings)
        {
            _places = table.Places(data.Names),
            _copies = data.Copies,
            Horizon = response.Lags?.Horizon,
            IsLogCpm = data.IsLogCpm,
            IsRegion = data.IsRegion,
            HasBackground = steps.Scan.HasBackground,
            IsApproximate = steps.Scan.IsApproximate,
        };
        return !hasDetail ? outcome : outcome with
        {
            Detail = new(
                outcome.Scan is null ? AnalysisConclusion.Of(outcome).Sentences : SignalConclusion.Of(outcome, steps, table),
                table.Rows,
                data.Y,
                data.Factors.Components.Values,
                TestDraws: outcome.Test is null ? [] : steps.Test.Draws,
                closeUps,
                Index: outcome.Analysis is null ? [] : steps.Index,
                Model: outcome.Analysis is null ? null : Model())
            {
                SourceRows = table.SourceRows,
                Events = data.Design.Events,
                UShapes = [.. (outcome.Analysis?.Shape?.Symmetric?.Predictors ?? []).Take(ShapeOutput.MostDrawn).Select(UShape)],
                HeldOutRisks = outcome.Analysis is null || data.Design.Events is null ? null : steps.HeldOutRisks,
            },
        };

        (string, double[], double[]) UShape(SymmetricEffect effect) =>
            (effect.Name, data.Factors.Design.Column(Array.IndexOf(data.Names, effect.Name)).ToArray(),
                data.Response.Percentiles);

        ModelFile Model() => new(response.Name, response.Coding, steps.Model, table.Sources)
        {
            Lags = response.Lags,
            Survival = data.Design.EventName is { } name ? (name, outcome.Analysis!.Concordance) : null,
        };
    }

    /// <summary>The outcome without what it has for each predictor, which is small enough to keep for every trait.</summary>
    public AnalysisOutcome Brief()
    {
        var named = (Scan?.Signals ?? []).Select(signal => signal.Lead).Concat(Scan?.Candidates ?? []).ToHashSet();
        var scan = (Result as ScanResult ?? Analysis?.Scan) is { } whole ? whole with { Associations = [] } : null;
        return this with
        {
            Result = Analysis is null ? scan! : Analysis with { Coefficients = [], Scan = scan },
            _places = [.. _places.Where(place => named.Contains(place.Name))],
            _copies = [],
            _kept = new(),
        };
    }
}
