using System.Text.RegularExpressions;

namespace Fasim.IO.Tables.SampleSheets;

/// <summary>Explains why sample names do not match, by trying the repair of each usual cause on both sides.</summary>
internal static partial class NameMismatch
{
    private const string Remedy = "Write the names alike in both files.";
    private const int LongestName = 200, MostPaired = 20;

    private static readonly Repair[] Repairs =
    [
        new(WithoutLeadingZeros, "one file has lost their leading zeros, as happens when names are read as numbers"),
        new(name => name.ToUpperInvariant(), "they differ in upper and lower case"),
        new(WithoutRChanges, "R has put an X before them or turned signs into dots (check.names = FALSE prevents that)"),
        new(WithoutPathAndSuffix, "one file has them with a folder, or with a suffix such as .bam or .CEL"),
        new(WithAllRepairs, "they differ in several of: a folder or suffix, R's X and dots, leading zeros, and case"),
    ];

    /// <summary>The cause and its remedy, if repairing it would match more than <paramref name="matched"/> names.</summary>
    public static OptionText? Explain(Table data, List<SampleKey> keys, SheetContents sheet, List<SampleKey> ids, int matched)
    {
        string[][] dataNames = [.. keys.Select(key => key.Names)];
        string[][] sheetNames = [.. ids.Select(key => key.Names)];
        var (repair, repaired) = Repairs
            .Select(repair => (Repair: repair, Count: MostInCommon(dataNames, sheetNames, repair.Apply)))
            .MaxBy(trial => trial.Count);
        string[] columnNames = [.. data.Columns.Select(column => column.Name), .. data.LeftOut.Select(column => column.Name)];
        var asColumns = MostInCommon([columnNames], sheetNames, WithAllRepairs);
        var asHeadings = MostInCommon(dataNames, [[.. sheet.Headings]], WithAllRepairs);
        var most = Math.Max(repaired, Math.Max(asColumns, asHeadings));
        if (most <= matched)
        {
            return matched > 0
                ? null
                : WithPrefix(dataNames, sheetNames) ?? WithPrefix(sheetNames, dataNames) ?? AsPair(dataNames, sheet);
        }

        if (most == repaired)
        {
            return $"{most:N0} would match, but {repair.Cause}. {Remedy}";
        }

        if (most == asHeadings)
        {
            return $"{most:N0} of them head the columns of {sheet.Name}. Save that file with a row for each sample.";
        }

        return data.IsTransposed
            ? OptionText.Of($"{most:N0} of the sheet's names are rows of {data.Name} as it stands. Leave out {Opt.Transpose}.")
            : $"{most:N0} of the sheet's names head the columns of {data.Name}. Pass {Opt.Transpose}.";
    }

    /// <summary>The commonest text that stands before the other file's names, if it does so for most of them.</summary>
    private static OptionText? WithPrefix(string[][] longer, string[][] shorter)
    {
        var names = shorter.SelectMany(column => column).ToHashSet();
        var prefixes = longer.SelectMany(column => column).Distinct().Where(name => name.Length <= LongestName).SelectMany(
            name => Enumerable.Range(1, Math.Max(0, name.Length - 2)).Where(at => names.Contains(name[at..])),
            (name, at) => name[..at]);
        var (prefix, count) = prefixes.CountBy(prefix => prefix).DefaultIfEmpty().MaxBy(pair => pair.Value);
        return count > 1 && shorter.Any(column => 2 * count > column.Length)
            ? OptionText.Of($"{count:N0} would match, but one file has {Quoting.Quote(prefix)} before them. {Remedy}")
            : (OptionText?)null;
    }

    /// <summary>Illumina names an array by its chip and its place on it, which a sheet has in two columns.</summary>
    private static OptionText? AsPair(string[][] dataNames, SheetContents sheet)
    {
        var names = dataNames.SelectMany(column => column).ToHashSet();
        var columns = sheet.Texts().Take(MostPaired).ToList();
        var pairs =
            from first in columns
            from second in columns
            from mark in "_-."
            let count = first.Names.Zip(second.Names, (one, other) => $"{one}{mark}{other}").Count(names.Contains)
            where 2 * count > sheet.RowCount
            select OptionText.Of(
                $"{count:N0} would match {Quoting.Quote(first.Column)} and {Quoting.Quote(second.Column)}, joined by \"{mark}\". "
                + $"Add a column that joins them.");
        return pairs.Select(text => (OptionText?)text).FirstOrDefault();
    }

    private static int MostInCommon(string[][] left, string[][] right, Func<string, string> repair)
    {
        var repaired = Array.ConvertAll(right, names => Repaired(names).ToHashSet());
        return left.SelectMany(names => repaired.Select(other => Repaired(names).Distinct().Count(other.Contains)))
            .DefaultIfEmpty()
            .Max();

        IEnumerable<string> Repaired(string[] names) => names.Select(repair).Where(name => name.Length > 0);
    }

    private static string WithoutLeadingZeros(string name) => LeadingZeros().Replace(name, "");

    private static string WithoutRChanges(string name) => PrefixOfR().Replace(Signs().Replace(name, "."), "");

    private static string WithoutPathAndSuffix(string name) =>
        FileSuffixes().Replace(name[(name.AsSpan().LastIndexOfAny('/', '\\') + 1)..], "");

    private static string WithAllRepairs(string name) =>
        WithoutLeadingZeros(WithoutRChanges(WithoutPathAndSuffix(name))).ToUpperInvariant();

    [GeneratedRegex("^0+(?=.)")]
    private static partial Regex LeadingZeros();

    [GeneratedRegex(@"[^\p{L}\p{N}_]")]
    private static partial Regex Signs();

    [GeneratedRegex(@"^X(?=[\d._])")]
    private static partial Regex PrefixOfR();

    [GeneratedRegex(
        @"([._]?Aligned\.sortedByCoord\.out|[._](sorted|dedup|markdup)|\.(bam|sam|cram|cel|idat|fastq|fq|txt|gz))+$",
        RegexOptions.IgnoreCase | RegexOptions.NonBacktracking)]
    private static partial Regex FileSuffixes();

    private sealed record Repair(Func<string, string> Apply, string Cause);
}
