using System.Collections;
using System.Globalization;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Preparation;
using Fasim.Core.Streaming;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Dates;

namespace Fasim.Jobs.Preparation;

/// <summary>What its file said of a predictor, besides its values.</summary>
/// <param name="TransformCode">Its FRED code, or 0.</param>
/// <param name="Coding">The two texts that became 0 and 1, if it was text.</param>
/// <param name="Locus">Its place in the genome, if that is known.</param>
internal readonly record struct PredictorSource(int TransformCode, (string Zero, string One)? Coding, Locus? Locus);

/// <summary>A table as an analysis sees it.</summary>
/// <param name="Target">The response's name in the file; null if none was asked for.</param>
/// <param name="Data">The complete predictors and the response, with every notice from reading and cleaning.</param>
/// <param name="RowLabels">For each row that is kept, its date, its name, or its number from 1.</param>
/// <param name="Sources">One for each predictor that is kept.</param>
internal sealed record PreparedTable(string? Target, CleanData Data, string[] RowLabels, PredictorSource[] Sources)
{
    /// <summary>For each dropped copy of a predictor, its place in the genome if that is known.</summary>
    public Locus?[] CopyLoci { get; private init; } = [];

    public bool HoldsGenotypes { get; private init; }

    /// <summary>For rows that were sorted, each one's position in its file, from 1; otherwise null.</summary>
    public int[]? SourceRows { get; private init; }

    /// <summary>Prepares a table whose only variable besides the predictors is its response, if it has one.</summary>
    public static PreparedTable Of(Table table, string? target, AnalysisOptions options, CancellationToken cancellation)
    {
        var response = target is null ? null : Response.Of(table.FindVariable(target), caseValue: null);
        string[] variables = response is null ? [] : [response.Name];
        var prepared = Of(new TableDesign(table, variables), response?.Values, options, cancellation);
        return prepared.Noting(response?.Notices ?? []) with { Target = response?.Name };
    }

    /// <summary>Prepares a table without the columns that have another role.</summary>
    /// <remarks>With <paramref name="streams"/>, the predictors stay in their files.</remarks>
    public static PreparedTable Of(
        TableDesign design,
        double[]? response,
        AnalysisOptions options,
        CancellationToken cancellation,
        IPassHost? streams = null)
    {
        var (table, variables) = (design.Table, design.Variables.ToHashSet());
        TableColumn[] predictors = [.. table.Columns.Where(column => !variables.Contains(column.Name))];
        var raw = Raw(table, predictors, response) with
        {
            DescribeRow = row => RowWord(table) + design.Label(row),
            Covariates = design.Covariates,
            Unit = design.Unit,
            Event = design.Event,
            Periods = design.Periods,
            Annotations = design.Annotations,
            HoldsCounts = table.HoldsCounts,
            HoldsGenotypes = table.HoldsGenotypes,
        };
        if (streams is not null)
        {
            raw = new StreamedData(raw, StreamedColumns.Of(predictors.Select(one => one.Stored!.Value), streams));
        }

        var lost = Math.Min(table.FirstRowsLost, table.RowCount);
        var data = Cleaning.Run(raw, Vectors.Range(lost, table.RowCount - lost), options, cancellation);
        Notice[] firstRows = lost == 0 ? [] : [FirstRowsNotice(raw, lost)];
        var fromReading = table.WithoutNoticesAbout(variables).Notices;
        var counts = table.Dates is null && !table.HoldsGenotypes ? LogCpm.Warnings(data) : [];
        Notice[] notices = [.. fromReading, .. design.Notices, .. firstRows, .. data.Notices.WithFlags(), .. counts.WithFlags()];
        var placed = predictors.Where(column => column.Locus is not null).ToDictionary(column => column.Name);
        var isRegion = table.HoldsGenotypes
            && data.Columns.Select(j => predictors[j].Locus?.Chromosome).Distinct().ToList() is [not null];
        return new(
            Target: null,
            Data: data with { Notices = notices, IsRegion = isRegion },
            RowLabels: Array.ConvertAll(data.Rows, design.Label),
            Sources: Array.ConvertAll(data.Columns, j => SourceOf(predictors[j])))
        {
            SourceRows = table.SourceRows is { } source ? Array.ConvertAll(data.Rows, row => source[row] + 1) : null,
            CopyLoci = Array.ConvertAll(data.Copies, copy => placed.GetValueOrDefault(copy.Name)?.Locus),
            HoldsGenotypes = table.HoldsGenotypes,
        };
    }

    public PreparedTable Noting(IEnumerable<Notice> notices) =>
        this with { Data = Data with { Notices = [.. Data.Notices, .. notices] } };

    public static RawData Raw(Table table, IReadOnlyList<TableColumn> predictors, double[]? response) => new(
        [.. predictors.Select(column => column.Name)],
        new ColumnValues(predictors),
        response,
        row => RowWord(table) + Label(table, row));

    /// <summary>A row's date, its name, or its number from 1.</summary>
    public static string Label(Table table, int row) =>
        table.Dates?.Label(row) ?? table.RowLabels?[row] ?? (row + 1).ToString(CultureInfo.InvariantCulture);

    private static string RowWord(Table table) =>
        table.Dates is { Frequency: not Frequency.Counted } ? "" : table.HasSampleSheet ? "sample " : "row ";

    private static PredictorSource SourceOf(TableColumn column) => new(column.Fred?.Code ?? 0, column.Coding, column.Locus);

    private static Notice FirstRowsNotice(RawData raw, int lost)
    {
        var rows = string.Join(", ", Enumerable.Range(0, lost).Select(raw.DescribeRow));
        return new("leading-rows", $"Dropped {Wording.Count(lost, "leading row")} lost to differencing: {rows}.");
    }

    /// <summary>Asks a column for its values only when they are wanted, so that genotypes stay packed until then.</summary>
    private sealed class ColumnValues(IReadOnlyList<TableColumn> columns) : IReadOnlyList<double[]>
    {
        public int Count => columns.Count;

        public double[] this[int index] => columns[index].Values;

        public IEnumerator<double[]> GetEnumerator() => columns.Select(column => column.Values).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
