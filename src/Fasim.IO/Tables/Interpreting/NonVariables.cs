using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Interpreting;

/// <summary>Leaves out the columns that hold no variable, each with its reason.</summary>
internal sealed class NonVariables(
    RawTable raw,
    ReadContext context,
    ColumnRoles roles,
    int[] dataRows,
    SampleColumnReader sampleReader)
{
    /// <summary>Leaves out a column that is not a variable, with a notice; false if it is a variable.</summary>
    public bool TryLeaveOut(int j, CellCounts counts)
    {
        var column = raw.Columns[j];
        var name = roles.Names[j];
        if (column.UnreadType is { } type)
        {
            context.Notices.AddColumn("unread-column", "Left out because their type holds no single number", name, type);
            roles.LeaveOut(j, $"has the type {type}, which holds no single number. Save it as numbers.");
            return true;
        }

        if (column.Name.Length == 0 && (j > 0 || counts.Filled == 0))
        {
            if (counts.Filled > 0)
            {
                context.Notices.Add("unnamed-column", "Left out because the header gives them no name", $"column {j + 1}");
            }

            return true;
        }

        var holdsNumericIds = roles.IsId(j) && !NumericColumns.IsText(column, counts);
        if (holdsNumericIds || (!roles.IsKept(j) && NamesOrCountsRows(column, isFirst: j == 0)))
        {
            LeaveOutRowLabels(j);
            return true;
        }

        if (!roles.IsKept(j) && ColumnNames.MeansDates(column.Name) && counts.Numbers > 0)
        {
            const string Lead = "Left out because they are named as dates but are not read as the table's dates";
            context.Notices.AddColumn("unread-dates", Lead, name);
            roles.LeaveOut(j, $"is named as dates. To use it as a variable, pass {Opt.Keep.Naming(name)}.");
            return true;
        }

        // Beside a sample sheet, a last row "Total" sums genes. Among economic series it is one of them.
        var isTotal = context.Options is { Transpose: true, NeedsRowNames: true }
            && j == raw.Columns.Count - 1
            && ColumnNames.MeansTotal(column.Name);
        if (!roles.IsKept(j) && (isTotal || ColumnNames.MeansUnassignedReads(column.Name)))
        {
            context.Notices.AddColumn("summary-column", "Left out because they summarise a sample, and measure nothing", name);
            roles.LeaveOut(j, $"summarises a sample. To use it as a variable, pass {Opt.Keep.Naming(name)}.");
            return true;
        }

        if (NumericColumns.IsText(column, counts))
        {
            LeaveOutText(j);
            return true;
        }

        return false;
    }

    private bool NamesOrCountsRows(RawColumn column, bool isFirst) =>
        ColumnNames.IsRowName(column.Name) || (roles.Names.Length > 1 && RowCounter.IsCounter(column, dataRows, isFirst));

    private void LeaveOutRowLabels(int j)
    {
        const string Lead = "Left out because they only name or count the rows";
        var column = raw.Columns[j];
        roles.TakeLabels(column, dataRows);
        if (column.Name.Length > 0)
        {
            context.Notices.AddColumn("row-label-column", Lead, roles.Names[j]);
            var keeping = Opt.Keep.Naming(roles.Names[j]);
            roles.LeaveOut(j, $"only names or counts the rows. To use it as a variable, pass {keeping}.");
        }
        else if (!context.Options.Transpose && !raw.HasRowNames)
        {
            context.Notices.Add("row-label-column", Lead, "the unnamed first column");
        }
    }

    private void LeaveOutText(int j)
    {
        var column = raw.Columns[j];
        if (!roles.IsAsked(j))
        {
            roles.TakeLabels(column, dataRows);
        }

        roles.SampleColumns.Add(sampleReader.Read(j, roles.Names[j], isUsed: roles.IsAsked(j)));
        var levels = roles.IsKeptAsPredictor(j) ? TextColumns.Levels(column) : null;
        if (levels is not null)
        {
            var values = Wording.Count(levels.Length, "value");
            OptionText lead = $"Left out in spite of {Opt.Keep}, which codes text only if it has exactly two values";
            context.Notices.AddColumn("uncoded-column", lead, roles.Names[j], values);
        }

        TextColumnNotice.Add(roles.Names[j], context.Notices);
        var row = dataRows.First(row => column.Kind(row) == CellKind.Word);
        var example = Quoting.Quote(column.Text(row));
        var uncoded = levels is null
            ? ""
            : OptionText.Of($", with {Wording.Count(levels.Length, "value")} where {Opt.Keep} codes exactly two");
        OptionText reason = $"holds text, such as {example} in {raw.Place(row, j)}{uncoded}.";
        roles.LeaveOut(j, $"{reason} Recode it as numbers, or choose another column.");
    }
}
