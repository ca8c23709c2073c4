using System.Globalization;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Syntax;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>A genome scan in GWAS-SSF, the GWAS Catalog's format, which LocusZoom reads too.</summary>
internal static class SummaryStatistics
{
    private const string Missing = "#NA";

    private const string Header =
        "chromosome\tbase_pair_location\teffect_allele\tother_allele\tbeta\tstandard_error\t"
        + "effect_allele_frequency\tp_value\trsid\tn";

    /// <summary>
    /// Writes the variants that have a position and alleles, in the order of the genome. Without any there is no file.
    /// </summary>
    /// <param name="write">Writes a file.</param>
    /// <param name="outcome">A trait's scan or analysis.</param>
    /// <param name="number">The trait's number, if there are several.</param>
    public static void Write(ResultWriter write, AnalysisOutcome outcome, int? number = null)
    {
        var chromosomes = outcome.Scan!.Rows
            .Where(row => row.Locus?.Allele is not null)
            .GroupBy(row => row.Locus!.Chromosome)
            .Select(rows => (Name: Numbered(rows.Key), Rows: rows))
            .OrderBy(one => int.TryParse(one.Name, CultureInfo.InvariantCulture, out var place) ? place : int.MaxValue)
            .ToList();
        if (chromosomes.Count == 0)
        {
            return;
        }

        write(number is null ? "gwas-ssf.tsv" : $"gwas-ssf-{number}.tsv", stream =>
        {
            using var text = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
            text.WriteLine(Header);
            foreach (var (chromosome, rows) in chromosomes)
            {
                foreach (var row in rows.OrderBy(row => row.Locus!.Position))
                {
                    text.WriteLine(Line(chromosome, row, outcome.Result.N));
                }
            }
        });
    }

    private static string Line(string chromosome, AssociationRow row, int samples)
    {
        var locus = row.Locus!;
        var effect = row.StdError > 0
            ? string.Create(CultureInfo.InvariantCulture, $"{row.Estimate:G6}\t{row.StdError:G6}")
            : $"{Missing}\t{Missing}";
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{chromosome}\t{locus.Position}\t{Text(locus.Allele!)}\t{Text(locus.OtherAllele!)}\t"
            + $"{effect}\t{row.Mean / 2:G6}\t{row.PMixed:G6}\t{RsId(row.Name)}\t{samples}");
    }

    private static string Numbered(string chromosome) => Locus.Canonical(chromosome) switch
    {
        "X" or "XY" => "23",
        "Y" => "24",
        "MT" => "25",
        var name => Text(name.All(char.IsAsciiDigit) ? name : chromosome),
    };

    private static string Text(string text) => FormulaGuard.IsNeeded(text) ? $"'{text}" : text;

    private static string RsId(string name) =>
        name.Split('_')[0] is ['r', 's', _, ..] and var id && id[2..].All(char.IsAsciiDigit) ? id : Missing;
}
