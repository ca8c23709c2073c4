using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Transposing;

/// <summary>What the names of its columns say about a table with genes or variants in rows.</summary>
internal static class Annotations
{
    private static readonly string[] Chromosomes =
        ["chr", "chrom", "chromosome", "chromosomename", "chrname", "seqname", "seqnames"];

    /// <summary>The earlier is preferred.</summary>
    private static readonly string[] Positions =
    [
        "pos", "position", "bp", "basepair", "physicalposition", "mapinfo",
        "start", "startposition", "startpos", "chromstart", "genestart", "genestartbp", "txstart", "tss",
    ];

    private static readonly HashSet<string> Ids =
    [
        "entrez", "entrezid", "entrezgene", "entrezgeneid", "geneid", "ncbigeneid", "hgncid", "probeid", "id",
        "ensemblid", "ensemblgeneid", "proteinids",
    ];

    private static readonly HashSet<string> Names =
    [
        .. Chromosomes,
        .. Positions,
        "end", "stop", "endposition", "endpos", "chromend", "geneend", "geneendbp", "txend", "strand", "cm", "maf",
        "length", "len", "width", "genelength", "exonlength", "transcriptlength", "effectivelength", "efflength",
        "gc", "gccontent", "genegccontent", "gcpercent", "percentgc", "pctgc", "percentagegenegccontent",
        .. Ids,
        "taxid",
        "gweight", "basemean", "aveexpr", "logfc", "log2foldchange", "pvalue", "padj", "adjpval", "fdr",
    ];

    public static bool IsNamedAsOne(string column) => Names.Contains(ColumnNames.Simplify(column));

    public static bool HoldsIds(RawColumn column) =>
        column is { UnreadType: null, Aside: null } && Ids.Contains(ColumnNames.Simplify(column.Name));

    /// <summary>Each row's locus, or null if the columns that are no samples lack a chromosome or a position.</summary>
    public static Locus?[]? Loci(RawTable table, int[] samples)
    {
        var others = Enumerable.Range(0, table.Columns.Count)
            .Except(samples)
            .Select(j => table.Columns[j])
            .Where(column => column.UnreadType is null)
            .ToLookup(column => ColumnNames.Simplify(column.Name));
        if (Find(Chromosomes) is not { } chromosome || Find(Positions) is not { } position)
        {
            return null;
        }

        return [.. Enumerable.Range(0, table.RowCount).Select(LocusOf)];

        RawColumn? Find(string[] names) => names.SelectMany(name => others[name]).FirstOrDefault();

        Locus? LocusOf(int row)
        {
            var start = First(position, row);
            var isPlain = !start.Contains(',', StringComparison.Ordinal);
            return Locus.Of(First(chromosome, row), isPlain ? NumberSyntax.PlainOrNaN(start) : double.NaN);
        }
    }

    /// <summary>featureCounts lists a gene's exons, with semicolons between them.</summary>
    private static string First(RawColumn column, int row) => column.IsMissing(row) ? "" : column.Text(row).Split(';', 2)[0];
}
