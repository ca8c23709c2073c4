using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Cells;

/// <summary>Settles the decimal mark and the unit of numeric columns, and finds the cells that do not fit them.</summary>
/// <param name="table">The cells. Their values are corrected in place.</param>
/// <param name="context">The flags, and where notices go.</param>
/// <param name="problems">Where cells that cannot be read are recorded.</param>
/// <param name="columns">The counts of every numeric column; 1,234 is read as the other cells of the file suggest.</param>
internal sealed class NumericColumns(RawTable table, ReadContext context, RowProblems problems, IReadOnlyList<CellCounts> columns)
{
    private readonly bool _fileHasPoint = columns.Any(counts => counts.Has(CellKind.Point));
    private readonly bool _fileHasComma = columns.Any(counts => counts.Has(CellKind.Comma));

    /// <summary>Whether the columns are responses or covariates, for which --exclude is no remedy.</summary>
    public bool AreSampleColumns { get; init; }

    /// <summary>Whether a column is text. One word, however often it is repeated, never makes a column of numbers text.</summary>
    public static bool IsText(RawColumn column, CellCounts counts) =>
        counts.Words > counts.Numbers && (counts.Numbers == 0 || HasSeveralWords(column));

    /// <summary>Gives the column. One that was set aside comes back into memory if its cells need correcting.</summary>
    public RawColumn Resolve(int index, string name, CellCounts counts)
    {
        var column = table.Columns[index];
        var mark = MarkOf(column, counts);
        var hasOnlyNumbers = counts.Words == 0 && !counts.Has(CellKind.Infinite) && !counts.Has(CellKind.Boolean);
        var isPlain = hasOnlyNumbers && !counts.HasUnits && AllCellsFit(mark, counts);
        if (!isPlain)
        {
            column = column.Aside is null ? column : column.Slice(0, table.RowCount);
            ResolveCells(column, index, name, mark, counts);
        }

        if (column.Aside is null or { MayHoldCode: true })
        {
            SuspectColumns.NoteMissingCode(name, column.Aside?.Column.Read() ?? column.Values, context.Notices);
        }

        return column;
    }

    private static IEnumerable<int> Rows(RawColumn column) => Enumerable.Range(0, column.Values.Length);

    private static bool HasSeveralWords(RawColumn column)
    {
        var words = Rows(column).Where(row => column.Kind(row) == CellKind.Word).Select(row => column.Values[row]);
        return words.Distinct().Skip(1).Any();
    }

    private static bool AllCellsFit(DecimalMark mark, CellCounts counts) => mark switch
    {
        DecimalMark.Auto => false,
        DecimalMark.Comma => !counts.Has(CellKind.Point) && !counts.Has(CellKind.PointOrGroup),
        _ => !counts.Has(CellKind.Comma) && !counts.Has(CellKind.CommaOrGroup),
    };

    private static char CommonestUnit(RawColumn column) =>
        column.Tags!.Where(tag => tag.IsNumber).CountBy(tag => tag.Unit).MaxBy(pair => pair.Value).Key;

    private static bool AllNumbersAreZeroOrOne(RawColumn column) =>
        Rows(column).All(row => column.Kind(row) is CellKind.Word or <= CellKind.Missing || column.Values[row] is 0 or 1);

    /// <summary>The value of a cell like 1,234 that was held as the fraction 1.234, or as 0.01234 with a percent sign.</summary>
    private static double AsThousands(double fraction, char unit) =>
        unit == '%' ? Math.Round(fraction * 100_000) / 100 : Math.Round(fraction * 1000);

    private void ResolveCells(RawColumn column, int index, string name, DecimalMark mark, CellCounts counts)
    {
        var unit = counts.HasUnits ? CommonestUnit(column) : '\0';
        var isBoolean = counts.Has(CellKind.Boolean) && AllNumbersAreZeroOrOne(column);
        var isNeeded = context.WantedColumns is not null || AreSampleColumns || context.NamesVariable(name);
        var groupedKind = mark == DecimalMark.Comma ? CellKind.PointOrGroup : CellKind.CommaOrGroup;
        var regrouped = false;
        for (var row = 0; row < column.Values.Length; row++)
        {
            var kind = column.Kind(row);
            var ownUnit = column.Tags?[row].Unit ?? '\0';
            var fault = kind switch
            {
                CellKind.Empty or CellKind.Missing => null,
                CellKind.Word when isNeeded =>
                    OptionText.Of($"is not a number. Correct the cell, or declare it missing with {Opt.Na}"),
                CellKind.Word => $"is not a number. Correct the cell, declare it missing with {Opt.Na}",
                CellKind.Boolean when !isBoolean => "is not a number. Correct the cell",
                CellKind.Infinite => "is not a finite number. Correct or empty the cell",
                CellKind.Point when mark == DecimalMark.Comma =>
                    $"does not fit a column with decimal commas. Correct the cell, set {Opt.Decimal}",
                CellKind.Comma when mark == DecimalMark.Point =>
                    $"does not fit a column with decimal points. Correct the cell, set {Opt.Decimal}",
                CellKind.PointOrGroup or CellKind.CommaOrGroup when mark == DecimalMark.Auto =>
                    $"could have a decimal mark or a thousands separator. "
                    + $"Name the file's decimal mark with {Opt.Decimal.Set("point")} or {Opt.Decimal.Set("comma")}",
                _ when ownUnit != unit && column.Values[row] != 0 =>
                    "differs from the rest of the column in its percent or currency sign. Correct the cell",
                _ => null,
            };
            if (fault is not null)
            {
                if (!problems.Has(row))
                {
                    var exclude = isNeeded ? "" : OptionText.Of($", or pass {Opt.Exclude.Naming(name)}");
                    problems.Add(row, index, name, column.Text(row), $"{fault}{exclude}");
                }

                column.Values[row] = double.NaN;
            }
            else if (kind == groupedKind)
            {
                column.Values[row] = AsThousands(column.Values[row], ownUnit);
                regrouped = true;
            }
        }

        if (regrouped && context.Options.DecimalMark == DecimalMark.Auto)
        {
            OptionText lead = $"A mark before three digits was read as a thousands separator (see {Opt.Decimal}) in";
            context.Notices.AddColumn("thousands-separator", lead, name);
        }

        if (unit == '%')
        {
            context.Notices.AddColumn("percent-column", "Percentages were read as fractions, 5% as 0.05, in", name);
        }
    }

    /// <summary>The flag decides, else the column's own cells, else the file's. Auto means that none of them does.</summary>
    private DecimalMark MarkOf(RawColumn column, CellCounts counts)
    {
        if (context.Options.DecimalMark != DecimalMark.Auto)
        {
            return context.Options.DecimalMark;
        }

        var hasPoint = counts.Has(CellKind.Point);
        var hasComma = counts.Has(CellKind.Comma);
        if (hasPoint && hasComma)
        {
            var points = column.Tags!.Count(tag => tag.Kind == CellKind.Point);
            var commas = column.Tags!.Count(tag => tag.Kind == CellKind.Comma);
            return commas > points ? DecimalMark.Comma : DecimalMark.Point;
        }

        if (hasPoint != hasComma)
        {
            return hasPoint ? DecimalMark.Point : DecimalMark.Comma;
        }

        if (_fileHasPoint != _fileHasComma)
        {
            return _fileHasPoint ? DecimalMark.Point : DecimalMark.Comma;
        }

        // Semicolons come from locales that group with points. Between tabs, 1.234 among whole numbers may be grouped too.
        var isAmongWholeNumbers = table.Separator is not (null or ',') && counts.Has(CellKind.Number);
        var pointMayGroup = _fileHasComma || table.Separator == ';' || isAmongWholeNumbers;
        var inDoubt = counts.Has(CellKind.CommaOrGroup) || (counts.Has(CellKind.PointOrGroup) && pointMayGroup);
        return inDoubt ? DecimalMark.Auto : DecimalMark.Point;
    }
}
