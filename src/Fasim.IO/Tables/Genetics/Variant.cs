using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Genetics;

/// <summary>A variant, with the allele that is counted.</summary>
internal sealed record Variant(string Id, string Allele, Locus? Locus)
{
    public const string NoId = ".";

    /// <summary>Its name in a .raw file, with its position in place of a missing id.</summary>
    public string Name => (Id == NoId && Locus is not null ? Locus.Label : Id) + (Allele.Length == 0 ? "" : $"_{Allele}");

    public bool HasCalls { get; init; } = true;

    /// <summary>Whether its position is negative, which tells PLINK to skip it.</summary>
    public bool IsSkipped { get; init; }
}

/// <summary>Makes the variants of a file, which share the texts of their chromosomes and alleles.</summary>
internal sealed class VariantMaker
{
    private readonly HashSet<string> _texts = [];

    public Variant Make(
        ReadOnlySpan<char> chromosome,
        ReadOnlySpan<char> position,
        string id,
        ReadOnlySpan<char> allele,
        ReadOnlySpan<char> otherAllele,
        int line,
        ReadContext context)
    {
        if (!NumberSyntax.TryParsePlain(position, out var basePairs, out _) || !double.IsInteger(basePairs))
        {
            throw context.ErrorAt($"line {line}", $"{Quoting.Quote(position.ToString())} is not a position. Correct the field.");
        }

        return new(id, Shared(allele), Locus.Of(Shared(chromosome), basePairs, Shared(allele), Shared(otherAllele)));
    }

    private string Shared(ReadOnlySpan<char> text)
    {
        if (!_texts.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out var known))
        {
            _texts.Add(known = text.ToString());
        }

        return known;
    }
}
