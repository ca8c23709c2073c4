using System.Text.Json;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>Writes the result files of <c>analyze</c> or <c>scan</c> with several targets.</summary>
internal static class TraitsFiles
{
    public static string[] Names(AnalysisKind kind) => kind == AnalysisKind.Scan
        ? ResultFiles.Names(["traits", .. SignalFiles.Tables])
        : ResultFiles.Names(["findings", "traits", .. SignalFiles.Tables, "coefficients", "clusters"]);

    public static void Write(TraitsOutcome outcome, ResultWriter write, CancellationToken cancellation)
    {
        var kind = outcome.Kind.NameForTraits;
        var placed = outcome.Mapped.Length > 0;
        write.Result(kind, json => WriteResult(json, outcome));
        write.Table("traits", [[.. TraitColumns(outcome)]], cancellation);
        if (outcome.HasSignals)
        {
            var number = 0;
            var associations = ForEach(outcome.Traits, trait =>
            {
                // Each trait is loaded once for both files.
                SummaryStatistics.Write(write, trait, ++number);
                return SignalFiles.AssociationRows(trait.Scan!, placed);
            });
            write.Table(SignalFiles.Signals, outcome.Rows.SelectMany(row => SignalRows(row, placed)), cancellation);
            write.Table(SignalFiles.Associations, associations, cancellation);
        }

        if (outcome.HasTests)
        {
            WriteTests(outcome, write, cancellation);
        }

        write(ResultFiles.Report, stream => TraitsReport.Write(stream, outcome));
    }

    private static void WriteTests(TraitsOutcome outcome, ResultWriter write, CancellationToken cancellation)
    {
        write.Table("findings", ResultFiles.Batches(outcome.Findings, FindingColumns), cancellation);
        var coefficients = ForEach(outcome.Traits, trait =>
            [[.. CoefficientFields.Columns([.. trait.Analysis!.Coefficients], outcome.Mapped.Length > 0 ? trait.Loci : null)]]);
        write.Table("coefficients", coefficients, cancellation);
        var traits = outcome.Rows.Select(row => row.Trait).ToList();
        if (outcome.HasSignals)
        {
            var members = ForEach(traits, trait => AnalysisFiles.ClusterMembers(trait.Analysis!.Clusters));
            write.Table("clusters", members, cancellation);
        }

        if (traits[0].Analysis!.Groups.Count > 0)
        {
            write.Table("groups", ForEach(traits, trait => AnalysisFiles.GroupRows(trait.Analysis!.Groups)), cancellation);
        }
    }

    private static void WriteResult(Utf8JsonWriter json, TraitsOutcome outcome)
    {
        json.WriteString("procedure", ResultJson.Spell(outcome.Options.Procedure));
        json.Number("alpha", outcome.Options.Alpha);
        json.WriteString("conclusion", outcome.Conclusion);
        if (outcome.HasSignals)
        {
            var scans = outcome.Rows.ToDictionary(row => row.Trait.Target, row => row.Trait.Scan!);
            json.Texts("notes", outcome.Notes);
            json.Objects(SignalFiles.Signals, outcome.Signals, found =>
            {
                json.WriteString("trait", found.Trait);
                json.Number("p_across_traits", found.PAcrossTraits);
                SignalFiles.WriteSignal(json, found.Signal, scans[found.Trait].Loci);
            });
        }

        if (outcome.HasTests)
        {
            WriteFindings(json, outcome.Findings);
        }

        json.Objects("traits", outcome.Rows, row => WriteTrait(json, row));
        json.Objects("failures", outcome.Failures, failure =>
        {
            json.WriteString("trait", failure.Trait);
            json.WriteString("cause", failure.Cause.ToString());
        });
        json.Warnings(outcome.Warnings);
    }

    private static void WriteFindings(Utf8JsonWriter json, Finding[] findings) =>
        json.Objects("findings", findings, finding =>
        {
            json.WriteString("trait", finding.Trait);
            json.WriteString("kind", ResultJson.Spell(finding.Kind));
            json.WriteString("name", finding.Name);
            json.WriteNumber("size", finding.Size);
            json.Number("effect_per_sd", finding.EffectPerSd);
            json.Number("p_within_trait", finding.PWithinTrait);
            json.Number("p_across_traits", finding.PAcrossTraits);
        });

    private static void WriteTrait(Utf8JsonWriter json, TraitRow row)
    {
        var trait = row.Trait;
        json.WriteString("name", trait.Target);
        AnalysisFiles.WriteSetting(json, trait);
        json.WriteNumber("n", trait.Result.N);
        json.WriteNumber("p", trait.Result.P);
        json.WriteNumber("factors", trait.Result.Factors);
        if (trait.Test is { } test)
        {
            json.Object("test", () =>
            {
                json.Number("statistic", test.Statistic);
                json.Number("p_value", test.PValue);
                json.Number("p_across_traits", row.TestPAcrossTraits);
            });
            json.WriteNumber("findings_within_trait", row.Findings.Length);
            json.WriteNumber("findings_across_traits", row.Holding);
        }

        if (trait.Scan is { } scan)
        {
            SignalFiles.WriteBackground(json, scan.Background);
            json.WriteNumber("signals_within_trait", row.Signals.Length);
            json.WriteNumber("signals_across_traits", row.HoldingSignals);
        }

        if (trait.Analysis?.Shape is { } shape)
        {
            ShapeOutput.Write(json, shape);
        }

        json.Warnings(trait.Warnings);
    }

    private static IEnumerable<IReadOnlyList<OutputColumn>> SignalRows(TraitRow row, bool placed)
    {
        var across = row.Signals.ToDictionary(found => found.Signal.Lead, found => found.PAcrossTraits);
        return SignalFiles.SignalRows(row.Trait.Target, row.Trait.Scan!, placed, signal => across[signal.Lead]);
    }

    private static IEnumerable<OutputColumn> FindingColumns(Finding[] rows) =>
    [
        rows.Texts("trait", row => row.Trait),
        rows.Texts("kind", row => ResultJson.Spell(row.Kind)),
        rows.Texts("name", row => row.Name),
        rows.Integers("size", row => row.Size),
        rows.Numbers("effect_per_sd", row => row.EffectPerSd),
        rows.Numbers("p_within_trait", row => row.PWithinTrait),
        rows.Numbers("p_across_traits", row => row.PAcrossTraits),
    ];

    /// <summary>The traits that failed come last, with their names and causes alone.</summary>
    private static IEnumerable<OutputColumn> TraitColumns(TraitsOutcome outcome)
    {
        (string Name, TraitRow? Row, string? Error)[] rows =
        [
            .. outcome.Rows.Select(row => (row.Trait.Target, (TraitRow?)row, (string?)null)),
            .. outcome.Failures.Select(failure => (failure.Trait, (TraitRow?)null, (string?)failure.Cause.ToString())),
        ];
        return
        [
            rows.Texts("trait", entry => entry.Name),
            rows.Texts("case", entry => entry.Row?.Trait.Coding?.One),
            Numbers("n", row => row.Trait.Result.N),
            Numbers("p", row => row.Trait.Result.P),
            Numbers("factors", row => row.Trait.Result.Factors),
            .. outcome.HasTests ? OfTests() : [],
            rows.Texts("warnings", entry => WarningCodes(entry.Row)),
            rows.Texts("error", entry => entry.Error),
            .. outcome.HasSignals ? OfSignals() : [],
            .. outcome.Rows.Any(row => row.Trait.Analysis?.Shape is not null) ? OfShape() : [],
        ];

        OutputColumn[] OfShape() =>
        [
            Numbers("linear_p_value", row => row.Trait.Analysis!.Shape!.Linear?.PValue ?? double.NaN),
            Numbers("symmetric_p_value", row => row.Trait.Analysis!.Shape!.Symmetric?.PValue ?? double.NaN),
        ];

        OutputColumn[] OfTests() =>
        [
            Numbers("test_p_value", row => row.Trait.Test!.PValue),
            Numbers("test_p_across_traits", row => row.TestPAcrossTraits),
            Numbers("findings_within_trait", row => row.Findings.Length),
            Numbers("findings_across_traits", row => row.Holding),
        ];

        OutputColumn[] OfSignals() =>
        [
            Numbers("background_share", row => row.Trait.Scan!.Background.Share),
            Numbers("signals_within_trait", row => row.Signals.Length),
            Numbers("signals_across_traits", row => row.HoldingSignals),
        ];

        OutputColumn Numbers(string name, Func<TraitRow, double> value) =>
            rows.Numbers(name, entry => entry.Row is null ? double.NaN : value(entry.Row));
    }

    private static string WarningCodes(TraitRow? row) =>
        string.Join("; ", row?.Trait.Warnings.Select(notice => notice.Code) ?? []);

    /// <summary>Each trait's own table, with a first column that names the trait.</summary>
    private static IEnumerable<IReadOnlyList<OutputColumn>> ForEach(
        IEnumerable<AnalysisOutcome> traits,
        Func<AnalysisOutcome, IEnumerable<IReadOnlyList<OutputColumn>>> batches) =>
        traits.SelectMany(trait => batches(trait).Labelled("trait", trait.Target));
}
