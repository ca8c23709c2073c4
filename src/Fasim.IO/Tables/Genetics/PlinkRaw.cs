using System.Text;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Syntax;
using Fasim.IO.Tables.Text;

namespace Fasim.IO.Tables.Genetics;

/// <summary>Reads the allele counts that PLINK writes as text, with --recode A or with version 2's --export A.</summary>
internal static class PlinkRaw
{
    /// <summary>--recode AD follows each variant's column with one that ends so, and marks its heterozygotes.</summary>
    private const string DominanceAllele = "HET";
    private const double MostAlleles = 2;

    public static GenotypeFormat Format { get; } = new("PLINK .raw", BeginsWithHeader, Read);

    private static bool BeginsWithHeader(byte[] head)
    {
        var text = Encoding.UTF8.GetString(head).TrimStart('\uFEFF', '#');
        var names = text.Split([' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        return names.Select(name => name.Trim('"')).Take(PlinkSamples.Headings.Length).SequenceEqual(PlinkSamples.Headings);
    }

    private static Table Read(IReadOnlyList<TablePart> parts, ReadContext context) => TextFile.Decode(parts[0], context, open =>
    {
        using var cursor = new DelimitedCursor(open(), ' ', context);
        cursor.MoveNextFilled();
        return Read(cursor, context);
    });

    private static Table Read(RowCursor cursor, ReadContext context)
    {
        var header = cursor.ToArray();
        var (variants, fields) = FindVariants(header, context);
        Format.Refuse(context.Options.Regions is not null, Opt.Region, context);
        var samples = new PlinkSamples(context);
        var table = new GenotypeTable(variants, context, new(context, samples));
        var chosenFields = Array.ConvertAll(table.Chosen, j => fields[j]);
        var grid = new CellGrid(Math.Max(1, chosenFields.Length));
        while (cursor.MoveNextFilled())
        {
            if (cursor.Extent() != header.Length)
            {
                var widths = $"it has {Wording.Count(cursor.Extent(), "field")}, but the header has {header.Length:N0}";
                throw context.ErrorAt($"line {cursor.Line}", $"{widths}. Write the file again with plink --recode A.");
            }

            samples.Add(cursor);
            context.CheckSize(samples.Count, chosenFields.Length);
            var values = grid.Values(grid.AddRow());
            for (var i = 0; i < chosenFields.Length; i++)
            {
                values[i] = AlleleCount(cursor, chosenFields[i], header, context);
            }
        }

        if (samples.Count == 0)
        {
            throw context.Error("it has a header but no rows of data. Save or download it again.");
        }

        samples.NoteRepeats();
        var columns = grid.ToColumns(new string[Math.Max(1, chosenFields.Length)], [], samples.Count, context.Cancellation);
        var calls = table.Chosen.Index().ToDictionary(entry => entry.Item, entry => columns[entry.Index].Values);
        return table.Build(samples, j => new TableColumn("", calls[j]), (j, rows) => VariantFilter.Count(calls[j], rows));
    }

    /// <summary>The variants, and the field of each.</summary>
    private static (List<Variant> Variants, List<int> Fields) FindVariants(string[] header, ReadContext context)
    {
        var variants = new List<Variant>();
        var fields = new List<int>();
        for (var field = PlinkSamples.Headings.Length; field < header.Length; field++)
        {
            var variant = VariantOf(header[field]);
            if (variant.Allele == DominanceAllele && variants is [.., var previous] && previous.Id == variant.Id)
            {
                const string Lead = "Left out because they mark heterozygotes (--recode AD) and count no allele";
                context.Notices.AddColumn("dominance-column", Lead, header[field]);
                continue;
            }

            variants.Add(variant);
            fields.Add(field);
        }

        return (variants, fields);
    }

    /// <summary>A name is rs1_A, or rs1_A(/G) under PLINK's include-alt.</summary>
    private static Variant VariantOf(string name)
    {
        var otherAllele = name.EndsWith(')') ? name.LastIndexOf("(/", StringComparison.Ordinal) : -1;
        name = otherAllele > 0 ? name[..otherAllele] : name;
        var mark = name.LastIndexOf('_');
        var hasAllele = mark > 0 && mark < name.Length - 1;
        return hasAllele ? new Variant(name[..mark], name[(mark + 1)..], Locus: null) : new Variant(name, "", Locus: null);
    }

    /// <summary>A call, or one of PLINK 2's dosages.</summary>
    private static double AlleleCount(RowCursor cursor, int field, string[] header, ReadContext context)
    {
        var text = cursor[field];
        if (NumberSyntax.TryParsePlain(text, out var count, out _) && count is >= 0 and <= MostAlleles)
        {
            return count;
        }

        var cell = text.ToString();
        if (cell == "NA" || context.Options.MissingMarkers.Contains(cell))
        {
            return double.NaN;
        }

        var name = Quoting.Quote(header[field]);
        throw context.ErrorAt(
            $"line {cursor.Line}, column {name}",
            $"{Quoting.Quote(cell)} is no count of alleles from 0 to 2. "
            + $"Correct the cell, declare it missing with {Opt.Na}, or pass {Opt.Exclude.Given(header[field])}.");
    }
}
