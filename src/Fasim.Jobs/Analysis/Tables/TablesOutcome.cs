namespace Fasim.Jobs.Analysis;

/// <summary>What is kept of each of many tables.</summary>
/// <param name="Table">Its name.</param>
/// <param name="Error">Why it has no numbers, or null.</param>
/// <param name="Numbers">One for each of <see cref="Fields"/>; NaN where it does not apply.</param>
/// <param name="Warnings">All of its own.</param>
/// <param name="IsPlaced">Whether its predictors have places on a genome.</param>
/// <param name="HasGroups">Whether named groups were tested.</param>
internal sealed record TableRow(
    string Table, OptionText? Error, double[] Numbers, Notice[] Warnings, bool IsPlaced, bool HasGroups)
{
    public static readonly (string Name, Func<AnalysisOutcome, double?> Value)[] Fields =
    [
        ("n", outcome => outcome.Result.N),
        ("p", outcome => outcome.Result.P),
        ("factors", outcome => outcome.Result.Factors),
        ("statistic", outcome => outcome.Test?.Statistic),
        ("p_value", outcome => outcome.Test?.PValue),
        ("reject", outcome => outcome.Test is { } test ? (test.Reject ? 1 : 0) : null),
        ("background_share", outcome => outcome.Scan?.Background.Share),
        ("signals", outcome => outcome.Scan?.Signals.Count),
        ("findings", outcome => outcome.Analysis?.Coefficients.Count(each => each.PHolm <= outcome.Options.Alpha)),
        ("linear_p_value", outcome => outcome.Analysis?.Shape?.Linear?.PValue),
        ("symmetric_p_value", outcome => outcome.Analysis?.Shape?.Symmetric?.PValue),
    ];

    public double this[string field] => Numbers[Array.FindIndex(Fields, each => each.Name == field)];

    public static TableRow Of(TableOutcome table) => new(
        table.Table,
        table.Error,
        Array.ConvertAll(Fields, field => (table.Outcome is { } outcome ? field.Value(outcome) : null) ?? double.NaN),
        table.Outcome?.Warnings ?? [],
        IsPlaced: table.Outcome?.Loci.Count > 0,
        HasGroups: table.Outcome?.Analysis?.Groups.Count > 0);
}

/// <summary>The rows of all tables, and what they come to.</summary>
internal sealed record TablesOutcome(AnalysisKind Kind, TableRow[] Rows, AnalysisJob Job)
{
    public TableRow[] Done { get; } = Array.FindAll(Rows, row => row.Error is null);

    /// <summary>The fields that some table has.</summary>
    public string[] Fields =>
        field ??= [.. TableRow.Fields.Select(each => each.Name).Where(name => Done.Any(row => !double.IsNaN(row[name])))];

    public string Conclusion
    {
        get
        {
            string[] counts =
            [
                .. Share("reject", "the overall test rejects"),
                .. Share("signals", "there is a signal"),
                .. Share("findings", "a predictor passes given all others"),
            ];
            return $"Of {Wording.Count(Done.Length, "table")}, {string.Join("; ", counts)}. Each is judged on its own at "
                + $"{Wording.Percent(Job.Method.Alpha)}, so about that share would show something by chance.";
        }
    }

    /// <summary>One for the failures, and one for each kind of warning, however many tables have it.</summary>
    public IEnumerable<Notice> Warnings()
    {
        if (Rows.FirstOrDefault(row => row.Error is not null) is { } failed)
        {
            OptionText message = $"{Rows.Length - Done.Length:N0} of the tables could not be used; tables.csv gives each cause. "
                + $"The first: {failed.Error}";
            yield return new("failed-tables", message);
        }

        var notices = Done.SelectMany(row => row.Warnings.DistinctBy(each => each.Code), (row, notice) => (row.Table, notice));
        foreach (var kind in notices.GroupBy(each => each.notice.Code))
        {
            var (table, first) = kind.First();
            yield return first with { Text = $"In {Wording.Count(kind.Count(), "table")}, such as {table}: {first.Text}" };
        }
    }

    private string[] Share(string field, string words)
    {
        var count = Done.Count(row => row[field] > 0);
        return Fields.Contains(field) ? [$"{words} in {count:N0} ({100.0 * count / Done.Length:0.#}%)"] : [];
    }
}
