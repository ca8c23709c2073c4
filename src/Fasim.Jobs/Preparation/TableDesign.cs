using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Genetics;
using Fasim.IO.Tables.Syntax;

namespace Fasim.Jobs.Preparation;

/// <summary>A table with the roles of its columns that are no predictors.</summary>
/// <param name="Table">The table.</param>
/// <param name="Targets">The names of all responses.</param>
internal sealed record TableDesign(Table Table, string[] Targets)
{
    private const string RepeatedDate = "repeated-date";

    // An id among the numeric columns is sought in so many of the first, and possible units in so many other columns.
    private const int MostTried = 50;

    public RawCovariate[] Covariates { get; init; } = [];

    public RawCovariate? Unit { get; private init; }

    public RawCovariate? Event { get; private init; }

    /// <summary>The dates, where several rows have each.</summary>
    public RawCovariate? Periods { get; private init; }

    public Notice[] Notices { get; init; } = [];

    /// <summary>The columns that are no predictors.</summary>
    public string[] Variables =>
        [.. Targets, .. Covariates.Append(Unit).Append(Event).OfType<RawCovariate>().Select(one => one.Name)];

    /// <summary>The columns about the rows that have no role.</summary>
    public RawCovariate[] Annotations =>
        [.. Table.SampleColumns.ExceptBy(Variables, column => column.Name).Take(MostTried).Select(AsRaw)];

    /// <summary>A row's label. In a panel a date alone would not tell it from the others.</summary>
    public string Label(int row) => Unit is not null && Table.Dates is not null && !Unit.IsMissing(row)
        ? $"{Unit.Texts?[row] ?? CovariateCoding.LevelOf(Unit.Numbers![row])} {Table.Dates.Label(row)}"
        : PreparedTable.Label(Table, row);

    public static TableDesign Of(Table table, DesignColumns wanted, Dependence dependence, string[] targets)
    {
        var covariates = table.SplitNames(wanted.Adjust).Select(item => Covariate(table, item)).ToList();
        if (covariates.GroupBy(one => one.Name).FirstOrDefault(same => same.DistinctBy(one => one.Form).Count() > 1) is { } twice)
        {
            throw new InputException($"{Opt.Adjust} gives \"{twice.Key}\" in two forms. Keep one.");
        }

        var (events, eventNotices) = wanted.Event is null ? (null, []) : EventColumn.Read(table, wanted.Event);
        var design = new TableDesign(table, targets)
        {
            Covariates = [.. covariates.DistinctBy(covariate => covariate.Name)],
            Unit = wanted.Unit is null ? null : AsRaw(table.FindVariable(wanted.Unit, asCategory: true)),
            Event = events,
            Notices = eventNotices,
        };
        if (new[] { design.Unit, design.Event }.FirstOrDefault(column => targets.Contains(column?.Name)) is { } target)
        {
            throw new InputException(
                $"\"{target.Name}\" is a target, so it cannot be the units or the events too. Choose another.");
        }

        design = design with { Periods = design.FindPeriods() };
        design = design.Unit is null && dependence is Dependence.Auto or Dependence.Grouped
            ? design.WithUnitsFound(dependence)
            : design;
        return design.Unit is null
            ? design
            : design with { Table = new(table) { Notices = [.. table.Notices.Where(notice => notice.Code != RepeatedDate)] } };
    }

    private static RawCovariate AsRaw(SampleColumn column) => new(column.Name, column.Numbers, column.Texts);

    private static RawCovariate Dates(TableDates dates) => new(
        dates.ColumnName.Length > 0 ? dates.ColumnName : "date", null, [.. Enumerable.Range(0, dates.Count).Select(dates.Label)]);

    private static RawCovariate Covariate(Table table, string item)
    {
        var (name, form) = table.HasVariable(item) ? (item, CovariateForm.Auto) : DesignColumns.Parse(item);
        if (table.Dates is { } dates && dates.ColumnName.Equals(name, StringComparison.OrdinalIgnoreCase))
        {
            var days = dates.Values.Select(date => (date - DateTime.UnixEpoch).TotalDays);
            return form is CovariateForm.Linear or CovariateForm.Spline || (form == CovariateForm.Auto && !dates.HasRepeats)
                ? new(dates.ColumnName, [.. days], null) { Form = form }
                : Dates(dates);
        }

        var column = table.FindVariable(name, asCategory: form is CovariateForm.Factor or CovariateForm.Exact);
        var isDeclaredCategory = form == CovariateForm.Auto && column.IsCategory == true;
        return AsRaw(column) with
        {
            Form = isDeclaredCategory ? CovariateForm.Factor : form,
            IsQuantity = column.IsCategory == false,
        };
    }

    private static RowBlocks LevelsOf(RawCovariate column, int rows) =>
        RowBlocks.Of(Enumerable.Range(0, rows).Select(row => (column.Texts?[row], column.Numbers?[row])));

    /// <summary>Neither a covariate nor years that repeat are read as the dates, so a panel's may be among those.</summary>
    private RawCovariate? FindPeriods() => Table.Dates is { } dates
        ? dates.HasRepeats ? Dates(dates) : null
        : Covariates.Concat(FirstColumns()).FirstOrDefault(column =>
            !Table.HasSampleSheet && ColumnNames.SuggestsDates(column.Name) && !Targets.Contains(column.Name));

    private IEnumerable<RawCovariate> FirstColumns() =>
        Table.Columns.Take(Table.HoldsGenotypes ? 0 : MostTried)
            .Select(column => new RawCovariate(column.Name, column.Values, null));

    private TableDesign WithUnitsFound(Dependence dependence)
    {
        if (Periods is not null && FindPanelIds() is { } ids)
        {
            OptionText message =
                $"Each {Periods.Name} has a row for each of several values of {ids.Name}, so the table is a panel "
                + $"with {ids.Name} as its units. {Opt.Unit} names others, and {Opt.Dependence.Set("serial")} reads one time "
                + $"series.";
            return this with { Unit = ids, Notices = [.. Notices, new("panel", message) { Columns = [ids.Name] }] };
        }

        var families = Table.SampleColumns.FirstOrDefault(column => column is { IsOfPedigree: true, Name: PlinkSamples.Family });
        if (dependence == Dependence.Grouped)
        {
            return this with { Unit = families is null ? null : AsRaw(families) };
        }

        OptionText doubt = $"Several rows have one date, and no column tells them apart, yet they were taken as one time series. "
            + $"For a panel, name its units with {Opt.Unit}; for independent rows, pass {Opt.Dependence.Set("none")}.";
        return Table.Dates?.HasRepeats == true ? this with { Notices = [.. Notices, new("unknown-panel", doubt)] } : this;
    }

    /// <summary>The column of the fewest repeated values that makes the dates unique.</summary>
    private RawCovariate? FindPanelIds()
    {
        var rows = Table.RowCount;
        var periods = LevelsOf(Periods!, rows);
        return Covariates.Concat(Table.SampleColumns.Select(AsRaw)).Concat(FirstColumns())
            .Where(column => !Targets.Contains(column.Name) && column.Numbers?.All(double.IsInteger) != false)
            .Select(column => (Column: column, Levels: LevelsOf(column, rows)))
            .Where(one => 2 * one.Levels.Count <= rows && 2 * periods.Count <= rows)
            .Where(one => one.Levels.BlockOf.Zip(periods.BlockOf).Distinct().Count() == rows)
            .OrderBy(one => one.Levels.Count)
            .Select(one => one.Column)
            .FirstOrDefault();
    }
}
