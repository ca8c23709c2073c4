using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Genetics;

/// <summary>
/// Finds a model's variants in another file: by position and alleles where both sides have them, and else by name.
/// </summary>
internal static class VariantMatch
{
    private const int NamesShown = 5;

    /// <summary>For each wanted variant, its place in the file, and whether the file counts its other allele.</summary>
    public static (int Variant, bool IsSwapped)[] Find(IReadOnlyList<Variant> variants, string[] names, ReadContext context)
    {
        var wanted = context.WantedColumns!;
        return context.Options.ModelPlaces is { } places && variants.Any(variant => variant.Locus is not null)
            ? ByPlace(variants, names, [.. wanted.Select(name => (name, places.GetValueOrDefault(name)))], context)
            : Array.ConvertAll(ByName(variants, names, wanted, context), j => (j, false));
    }

    private static (int, bool)[] ByPlace(
        IReadOnlyList<Variant> variants, string[] names, (string Name, Locus? Locus)[] wanted, ReadContext context)
    {
        var atPlace = Enumerable.Range(0, variants.Count).Where(j => variants[j].Locus is not null)
            .ToLookup(j => (Locus.Canonical(variants[j].Locus!.Chromosome), variants[j].Locus!.Position));
        var unplaced = wanted.Where(one => one.Locus is null).Select(one => one.Name).ToList();
        var byName = new Queue<int>(unplaced.Count == 0 ? [] : ByName(variants, names, unplaced, context));
        var found = Array.ConvertAll(wanted, one => one.Locus is null ? (byName.Dequeue(), false) : At(one.Name, one.Locus));
        string[] absent = [.. wanted.Where((_, at) => found[at].Item1 < 0).Select(one => $"{one.Name} at {one.Locus!.Label}")];
        if (absent.Length > 0)
        {
            throw context.Error(
                $"it lacks {absent.Length:N0} of the model's {Wording.Count(wanted.Length, "variant")}, by position and alleles: "
                + $"{Wording.List(absent, NamesShown)}. Check that both files use one genome build and strand, "
                + $"or fit the model with {Opt.Extract} on the variants that they share.");
        }

        foreach (var (one, _) in wanted.Zip(found).Where(pair => pair.Second.Item2))
        {
            const string Lead = "The file counts the other allele of these variants, so their counts were reversed";
            context.Notices.AddColumn("swapped-alleles", Lead, one.Name);
        }

        return found;

        // Of several records of one variant, that of the same name is taken.
        (int, bool) At(string name, Locus locus)
        {
            foreach (var j in atPlace[(Locus.Canonical(locus.Chromosome), locus.Position)].OrderBy(j => names[j] != name))
            {
                var here = variants[j].Locus!;
                var isSame = Same(here.Allele, locus.Allele) && Same(here.OtherAllele, locus.OtherAllele);
                if (isSame || (Same(here.Allele, locus.OtherAllele) && Same(here.OtherAllele, locus.Allele)))
                {
                    return (j, !isSame);
                }
            }

            return (-1, false);
        }
    }

    /// <summary>PLINK writes 0 or a dot for an allele that none of the file's samples has.</summary>
    private static bool Same(string? inFile, string? inModel) =>
        inFile is "0" or "." || string.Equals(inFile, inModel, StringComparison.OrdinalIgnoreCase);

    private static int[] ByName(
        IReadOnlyList<Variant> variants, string[] names, IReadOnlyList<string> wanted, ReadContext context)
    {
        // A model that has no places may name variants without an id by their allele and their order.
        if (wanted.Any(name => name.StartsWith($"{Variant.NoId}_", StringComparison.Ordinal)))
        {
            names = Syntax.ColumnNames.MakeDistinct([.. variants.Select(variant => $"{variant.Id}_{variant.Allele}")]);
            context.Notices.Add(
                "variants-by-order",
                "The model knows variants without an id only by their order. Unless this file lists exactly the variants "
                + "that were analysed, the predictions are wrong. Fit the model again on a .bed or VCF file.");
        }

        var index = new NameIndex(names);
        var byId = variants.ToLookup(variant => variant.Id);
        foreach (var name in wanted.Where(name => index.TryFind(name) < 0 && name.Contains('_')))
        {
            if (byId[name[..name.LastIndexOf('_')]].FirstOrDefault() is { } other)
            {
                throw context.Error(
                    $"{Quoting.Quote(name)} is needed, but the file counts another allele, as {Quoting.Quote(other.Name)}. "
                    + "Write it again with plink --a1-allele or plink2 --export-allele, naming the alleles that were analysed.");
            }
        }

        return index.FindEach(wanted, context.Name);
    }
}
