using System.Text.Json;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;
using Field = (string Name, System.Converter<Fasim.Core.Signal, double> Get);

namespace Fasim.Jobs.Analysis;

/// <summary>Signals and associations as result.json and the tables have them, for one trait or several.</summary>
internal static class SignalFiles
{
    public const string Signals = "signals", Associations = "associations";

    // With more predictors, the associations are in their table only.
    private const int MostInJson = 50_000;

    // The lead's effect per original unit and for one standard deviation, given the other leads only.
    private static readonly Field[] EffectFields =
    [
        ("estimate", signal => signal.Estimate),
        ("lower", signal => signal.Lower),
        ("upper", signal => signal.Upper),
        ("effect_per_sd", signal => signal.EffectPerSd),
        ("sd", signal => signal.Sd),
    ];

    public static string[] Tables { get; } = [Signals, Associations];

    public static void WriteBackground(Utf8JsonWriter json, Background background) => json.Object("background", () =>
    {
        json.Number("share", background.Share);
        json.WriteNumber("power", background.Power);
        json.Number("p_value", background.PValue);
    });

    /// <summary>The members of a signal's object.</summary>
    public static void WriteSignal(Utf8JsonWriter json, Signal signal, Dictionary<string, Locus> loci)
    {
        json.WriteString("lead", signal.Lead);
        WritePlace(signal.Lead);
        json.Number("p_adjusted", signal.PAdjusted);
        foreach (var (name, value) in EffectFields)
        {
            json.Number(name, value(signal));
        }

        json.Number("lead_correlation", signal.LeadCorrelation);
        json.Objects("candidates", signal.Candidates, candidate =>
        {
            json.WriteString("name", candidate.Name);
            json.Number("probability", candidate.Probability);
            WritePlace(candidate.Name);
        });

        void WritePlace(string name)
        {
            if (loci.TryGetValue(name, out var locus))
            {
                json.WriteString("chromosome", locus.Chromosome);
                json.WriteNumber("position", locus.Position);
            }
        }
    }

    public static void WriteScan(Utf8JsonWriter json, PlacedScan scan)
    {
        WriteBackground(json, scan.Background);
        json.Objects(Signals, scan.Signals, signal => WriteSignal(json, signal, scan.Loci));
        json.Object("inflation", () =>
        {
            json.Number("marginal", scan.Inflation(row => row.PMarginal));
            json.Number("mixed", scan.Inflation(row => row.PMixed));
        });
        if (scan.Distinct.Length <= MostInJson)
        {
            json.Objects(Associations, scan.Distinct, row =>
            {
                json.WriteString("name", row.Name);
                json.Number("p_marginal", row.PMarginal);
                json.Number("p_mixed", row.PMixed);
            });
        }
    }

    /// <summary>One row for each candidate of each of a trait's signals.</summary>
    /// <param name="trait">The response's name.</param>
    /// <param name="scan">Its signals.</param>
    /// <param name="placed">Whether the table has the columns of a place.</param>
    /// <param name="acrossTraits">With several traits, a signal's p-value across them.</param>
    public static IEnumerable<IReadOnlyList<OutputColumn>> SignalRows(
        string trait,
        PlacedScan scan,
        bool placed,
        Func<Signal, double>? acrossTraits = null)
    {
        var candidates = scan.Signals.SelectMany((signal, at) =>
            signal.Candidates.Select(candidate => (Number: at + 1, Signal: signal, Candidate: candidate)));
        return ResultFiles.Batches(candidates, rows =>
        [
            rows.Texts("trait", _ => trait),
            rows.Integers("signal", row => row.Number),
            rows.Texts("lead", row => row.Signal.Lead),
            rows.Numbers("p_adjusted", row => row.Signal.PAdjusted),
            rows.Texts("name", row => row.Candidate.Name),
            rows.Numbers("probability", row => row.Candidate.Probability),
            .. Places(placed, rows.Select(row => scan.Loci.GetValueOrDefault(row.Candidate.Name))),
            .. EffectFields.Select(field => rows.Numbers("lead_" + field.Name, row => field.Get(row.Signal))),
            .. acrossTraits is null ? [] : new[] { rows.Numbers("p_across_traits", row => acrossTraits(row.Signal)) },
        ]);
    }

    public static IEnumerable<IReadOnlyList<OutputColumn>> AssociationRows(PlacedScan scan, bool placed) =>
        ResultFiles.Batches(scan.Rows, rows =>
        [
            rows.Texts("name", row => row.Name),
            rows.Numbers("p_marginal", row => row.PMarginal),
            rows.Numbers("p_mixed", row => row.PMixed),
            rows.Numbers("effect_per_sd", row => row.EffectPerSd),
            .. Places(placed, rows.Select(row => row.Locus)),
            rows.Texts("copy_of", row => row.CopyOf),
        ]);

    private static IEnumerable<OutputColumn> Places(bool placed, IEnumerable<Locus?> loci) =>
        placed ? CoefficientFields.LocusColumns([.. loci]) : [];
}
