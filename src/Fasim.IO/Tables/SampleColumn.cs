using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables;

/// <summary>A column that can be a response or a covariate. It holds either numbers or texts.</summary>
/// <param name="Name">Its name in its file.</param>
/// <param name="File">The name of that file, for messages.</param>
/// <param name="Numbers">A finite value for each row, or NaN where it is missing; null for a column of text.</param>
/// <param name="Texts">Each row's text, or null where it is missing; null for a column of numbers.</param>
internal sealed record SampleColumn(string Name, string File, double[]? Numbers, string?[]? Texts)
{
    /// <summary>For a column of numbers, the error for each row whose cell is none; null if there is no such row.</summary>
    public OptionText?[]? Faults { get; init; }

    /// <summary>For a column of numbers, each cell as written or null where it is missing, if the reader kept them.</summary>
    public string?[]? Written { get; init; }

    /// <summary>Whether it is the family, sex or phenotype that every PLINK file has, whether they are known or not.</summary>
    public bool IsOfPedigree { get; init; }

    /// <summary>The order that its file gives its texts, if it gives one. Of two, the later is the case.</summary>
    public string[] LevelOrder { get; init; } = [];

    /// <summary>Whether its file declares it a category or a number; null if it declares neither.</summary>
    public bool? IsCategory { get; init; }

    public OptionText? FirstFault => Faults?.FirstOrDefault(fault => fault is not null);

    /// <summary>The column as text, unless all its cells are numbers. A model knows which of the two it needs.</summary>
    public SampleColumn TextUnlessNumeric() => FirstFault is null ? this : new(Name, File, Numbers: null, Written);

    public SampleColumn SelectRows(int[] rows) => this with
    {
        Numbers = Rows.Select(Numbers, rows),
        Texts = Rows.Select(Texts, rows),
        Faults = Rows.Select(Faults, rows),
        Written = Rows.Select(Written, rows),
    };
}

/// <summary>One way of naming a table's rows.</summary>
/// <param name="Column">The column that holds the names; empty if it has no name itself.</param>
/// <param name="Names">Each row's name as written, which may be empty.</param>
internal sealed record SampleKey(string Column, string[] Names)
{
    /// <summary>The share of a column's cells that must differ for it to be taken for names.</summary>
    private const double DistinctShare = 0.8;

    public bool IsNamedAsIds => ColumnNames.SuggestsSampleNames(Column);

    public static bool MostlyDiffer(string[] names)
    {
        var filled = Array.FindAll(names, name => name.Length > 0);
        return filled.Length > 0 && filled.Distinct().Count() >= DistinctShare * filled.Length;
    }

    public SampleKey SelectRows(int[] rows) => this with { Names = Rows.Select(Names, rows) };
}

/// <summary>Where a predictor lies in the genome.</summary>
/// <param name="Chromosome">The chromosome, as the file names it.</param>
/// <param name="Position">The position on it, in base pairs.</param>
internal sealed record Locus(string Chromosome, long Position)
{
    /// <summary>For a variant, the allele that its column counts.</summary>
    public string? Allele { get; init; }

    public string? OtherAllele { get; init; }

    public double Megabases => Position / 1e6;

    public string Label => $"{Chromosome}:{Position}";

    /// <summary>The locus that two cells give, or null if either is missing or 0, which means unknown.</summary>
    public static Locus? Of(string chromosome, double position, string? allele = null, string? otherAllele = null) =>
        chromosome is not ("" or "0") && position is >= 1 and < long.MaxValue
            ? new(chromosome, (long)position) { Allele = allele, OtherAllele = otherAllele }
            : null;

    /// <summary>One spelling for each chromosome: chr6 is 6. PLINK's numbers for X, Y and MT are taken as a human's.</summary>
    public static string Canonical(string chromosome) =>
        (chromosome.StartsWith("chr", StringComparison.OrdinalIgnoreCase) ? chromosome[3..] : chromosome)
            .ToUpperInvariant() switch
        {
            "23" => "X",
            "24" => "Y",
            "25" => "XY",
            "26" or "M" => "MT",
            var name => name,
        };
}
