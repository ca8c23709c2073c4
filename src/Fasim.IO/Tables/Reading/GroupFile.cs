using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Syntax;
using Fasim.IO.Tables.Text;

namespace Fasim.IO.Tables.Reading;

/// <summary>A named set of predictors, as its file spells them.</summary>
internal sealed record NamedGroup(string Name, IReadOnlyList<string> Members);

/// <summary>Reads sets of predictors from a table with a row for each member, or from a GMT file.</summary>
internal static class GroupFile
{
    private const string Remedy = "Save it as CSV in UTF-8 with the two columns group,predictor, or as a GMT file.";

    /// <summary>A line of a GMT file has a name and a description before its members.</summary>
    private const int FirstGmtMember = 2;

    private static readonly HashSet<string> GroupHeadings =
    [
        "group", "groups", "groupname", "groupid", "set", "setname", "setid", "geneset", "gsname", "pathway", "pathwayid",
        "pathwayname", "term", "termid", "goterm", "goid", "module", "cluster", "category", "block", "region", "signature",
    ];

    private static readonly HashSet<string> MemberHeadings =
    [
        "predictor", "predictors", "member", "members", "variable", "column", "feature", "featureid", "probe", "probeid",
        "probeset", "snp", "snpid", "rsid", "variant", "variantid", "marker", "protein", "metabolite",
    ];

    /// <summary>Genes are the groups of variants, and the members of pathways.</summary>
    private static readonly HashSet<string> EitherHeadings =
        ["gene", "genes", "geneid", "genename", "genesymbol", "symbol", "name", "id"];

    /// <summary>The groups in order of first appearance, each with distinct members.</summary>
    public static IReadOnlyList<NamedGroup> Read(TableSource source, CancellationToken cancellation)
    {
        var context = new ReadContext(source.Name, new ReadOptions(), TableLimits.Default, cancellation)
        {
            RemedyWithoutFlags = Remedy,
        };
        if (source.Parts is not [var part])
        {
            throw context.Error($"groups are read from one text file. {Remedy}");
        }

        var groups = FileBytes.ReadText(part, context, open => Read(open, context));
        return groups.Count > 0 ? groups : throw context.Error($"it names no groups. {Remedy}");
    }

    private static List<NamedGroup> Read(Func<TextReader> open, ReadContext context)
    {
        var sample = TextFile.Sample(open, context);
        var isNamedGmt = context.Name.EndsWith(".gmt", StringComparison.OrdinalIgnoreCase)
            || context.Name.EndsWith(".gmt.gz", StringComparison.OrdinalIgnoreCase);
        var separator = isNamedGmt || sample.Contains('\t') ? '\t' : RecordSeparator.Detect(sample, context);
        var lines = ReadLines(open, separator, context);
        if (lines.Count == 0)
        {
            return [];
        }

        if (!isNamedGmt && FindHeadings(lines) is var (group, member))
        {
            return FromTable(lines[1..], group, member, lines[0].Cells.Length, context);
        }

        var hasSets = lines.Exists(line => line.Cells.Length > FirstGmtMember);
        var namesDiffer = lines.DistinctBy(line => line.Cells[0]).Count() == lines.Count;
        var isGmt = isNamedGmt || (separator == '\t' && hasSets && namesDiffer);
        return isGmt ? FromGmt(lines, context) : FromTable(lines, group: 0, member: 1, width: 2, context);
    }

    private static List<Line> ReadLines(Func<TextReader> open, char separator, ReadContext context)
    {
        var lines = new List<Line>();
        using var cursor = new DelimitedCursor(open(), separator, context);
        while (cursor.MoveNext())
        {
            var isComment = cursor.Extent() > 0 && (cursor[0] is "#" || cursor[0].StartsWith("# "));
            if (cursor.Extent() > 0 && !isComment && !HeaderSearch.IsSeparatorLine(cursor))
            {
                context.CheckSize(lines.Count + 1, 1);
                lines.Add(new Line(cursor.Line, Array.ConvertAll(cursor.ToArray(), ColumnNames.Clean)));
            }
        }

        return lines;
    }

    /// <summary>The columns of groups and of members, if the first line is a header.</summary>
    /// <remarks>A header in unknown words is read as a group, whose one member is then reported as unknown.</remarks>
    private static (int Group, int Member)? FindHeadings(List<Line> lines)
    {
        var headings = Array.ConvertAll(lines[0].Cells, ColumnNames.Simplify);
        var group = Array.FindIndex(headings, GroupHeadings.Contains);
        var member = Array.FindIndex(headings, MemberHeadings.Contains);
        var either = Array.FindIndex(headings, EitherHeadings.Contains);
        if (headings.Length != 2)
        {
            var columns = (Group: group < 0 ? either : group, Member: member < 0 ? either : member);
            return columns is { Group: >= 0, Member: >= 0 } && columns.Group != columns.Member ? columns : null;
        }

        var recurs = lines.Skip(1).Any(line => line.Cells[0] == lines[0].Cells[0]);
        if (recurs || (group < 0 && member < 0 && either < 0))
        {
            return null;
        }

        var isReversed = group != 0 && member != 1 && (group == 1 || member == 0);
        return isReversed ? (1, 0) : (0, 1);
    }

    private static List<NamedGroup> FromTable(List<Line> lines, int group, int member, int width, ReadContext context)
    {
        foreach (var (number, cells) in lines)
        {
            if (cells.Length > width)
            {
                throw context.ErrorAt($"line {number}", $"it has {Wording.Count(cells.Length, "cell")}, not {width}. {Remedy}");
            }

            if (cells.Length <= Math.Max(group, member) || cells[group].Length == 0 || cells[member].Length == 0)
            {
                throw context.ErrorAt($"line {number}", "it lacks the group or the predictor. Give both on every line.");
            }
        }

        var groups = lines.GroupBy(line => line.Cells[group], line => line.Cells[member]);
        return [.. groups.Select(members => new NamedGroup(members.Key, [.. members.Distinct()]))];
    }

    private static List<NamedGroup> FromGmt(List<Line> lines, ReadContext context)
    {
        var groups = new OrderedDictionary<string, NamedGroup>();
        var hasMembers = lines.Exists(line => line.Cells.Length > FirstGmtMember);
        foreach (var (number, cells) in lines)
        {
            if (!hasMembers || cells[0].Length == 0)
            {
                throw context.ErrorAt(
                    $"line {number}",
                    "a line of a GMT file needs a name, a description and members, with tabs between them. Complete the line.");
            }

            string[] members = [.. cells.Skip(FirstGmtMember).Where(member => member.Length > 0).Distinct()];
            var isNew = groups.TryAdd(cells[0], new NamedGroup(cells[0], members));
            if (!isNew && !groups[cells[0]].Members.ToHashSet().SetEquals(members))
            {
                throw context.ErrorAt($"line {number}", $"an earlier set is named {Quoting.Quote(cells[0])} too. Rename one.");
            }
        }

        return [.. groups.Values];
    }

    private sealed record Line(int Number, string[] Cells);
}
