using Fasim.IO.Tables;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs.Results;
using Field = (string Name, System.Converter<Fasim.Core.Coefficient, double> Get);

namespace Fasim.Jobs.Analysis;

/// <summary>The one list of a coefficient's numbers, for result.json and the tables.</summary>
internal static class CoefficientFields
{
    /// <summary>In the order of the table's columns.</summary>
    public static IReadOnlyList<Field> All { get; } =
    [
        ("lasso", c => c.Lasso),
        ("estimate", c => c.Estimate),
        ("std_error", c => c.StdError),
        ("lower", c => c.Lower),
        ("upper", c => c.Upper),
        ("p_value", c => c.PValue),
        ("p_holm", c => c.PHolm),
        ("q_bh", c => c.QBh),
        ("simultaneous_lower", c => c.SimultaneousLower),
        ("simultaneous_upper", c => c.SimultaneousUpper),
        ("delta", c => c.Delta),
        ("effect_per_sd", c => c.EffectPerSd),
        ("sd", c => c.Sd),
    ];

    /// <summary>The columns of a table. Without <paramref name="loci"/> it has none for places.</summary>
    public static IEnumerable<OutputColumn> Columns(Coefficient[] rows, Dictionary<string, Locus>? loci) =>
    [
        rows.Texts("name", c => c.Name),
        .. All.Select(field => rows.Numbers(field.Name, field.Get)),
        .. loci is null ? [] : LocusColumns(Array.ConvertAll(rows, c => loci.GetValueOrDefault(c.Name))),
    ];

    /// <summary>The columns that follow those where any predictor's place is known. An unknown position is 0.</summary>
    public static IEnumerable<OutputColumn> LocusColumns(Locus?[] loci) =>
        [loci.Texts("chromosome", locus => locus?.Chromosome), loci.Integers("position", locus => locus?.Position ?? 0)];
}
