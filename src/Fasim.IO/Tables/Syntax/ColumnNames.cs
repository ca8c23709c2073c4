namespace Fasim.IO.Tables.Syntax;

/// <summary>What a column's name says about its role.</summary>
internal static class ColumnNames
{
    private const char ByteOrderMark = '\uFEFF';
    private const char ZeroWidthSpace = '\u200B';

    private static readonly HashSet<string> Dates = new(StringComparer.OrdinalIgnoreCase)
    {
        "date", "dates", "sasdate", "observation_date", "datetime", "timestamp", "time_period",
        "yyyymm", "yyyymmdd", "yearmonth", "year_month", "yearmon",
        "yyyyq", "yyyyqq", "yearquarter", "year_quarter", "yearqtr", "yyyyww", "yearweek", "year_week",
        "datum", "fecha", "дата", "日期", "日付", "날짜",
    };

    private static readonly HashSet<string> Periods = new(StringComparer.OrdinalIgnoreCase)
    {
        "time", "period", "year", "yr", "quarter", "month", "week", "day", "ym", "yq", "qtr", "yyyy", "qdate", "mdate",
        "jahr", "monat", "année", "mois", "año", "mes", "anno", "ano",
    };

    private static readonly HashSet<string> Counters = new(StringComparer.OrdinalIgnoreCase)
    {
        "id", "index", "idx", "row", "rowid", "row_id", "rownum", "obs", "observation",
        "no", "no.", "nr", "#", "_n", "t", "time", "sample",
    };

    private static readonly HashSet<string> TimeCounters = new(StringComparer.OrdinalIgnoreCase)
    {
        "t", "ds", "time", "step", "timestep", "time_step", "time_idx", "time_index",
    };

    private static readonly HashSet<string> Totals = new(StringComparer.OrdinalIgnoreCase)
    {
        "total", "totals", "grand total", "sum", "mean", "average",
        "summe", "gesamt", "insgesamt", "totale", "totaal", "итого", "合計", "合计",
    };

    // The rows in which HTSeq and STAR count the reads of no gene.
    private static readonly HashSet<string> UnassignedReads =
    [
        "__no_feature", "__ambiguous", "__too_low_aQual", "__not_aligned", "__alignment_not_unique",
        "no_feature", "too_low_aQual", "not_aligned", "alignment_not_unique",
        "N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous",
    ];

    private static readonly HashSet<string> SampleNames =
    [
        "id", "ids", "iid", "fid", "eid", "name", "barcode", "geoaccession",
        "sample", "samples", "sampleid", "samplename", "sampleno", "samplenumber",
        "subject", "subjectid", "patient", "patientid", "participant", "participantid", "individual", "individualid",
    ];

    /// <summary>Whether R or pandas gives this name to the names of rows.</summary>
    public static bool IsRowName(string name) =>
        name is "" or "...1" or "row.names" or "rownames" or "Row.names"
        || name.StartsWith("Unnamed: 0", StringComparison.Ordinal)
        || name.StartsWith("__index_level_", StringComparison.Ordinal)
        || name == "__null_dask_index__";

    /// <summary>Whether a column of this name must hold dates.</summary>
    public static bool MeansDates(string name) => Dates.Contains(name);

    /// <summary>Whether numbers in a column of this name may be dates; "year" and "time" can as well be variables.</summary>
    public static bool SuggestsDates(string name) =>
        MeansDates(name)
        || Periods.Contains(name)
        || name == "ds"
        || name.EndsWith("_date", StringComparison.OrdinalIgnoreCase)
        || name.EndsWith(" date", StringComparison.OrdinalIgnoreCase);

    public static bool SuggestsCounter(string name) => Counters.Contains(name);

    /// <summary>Whether whole numbers under this name count time even if they repeat, as those under "month" need not.</summary>
    public static bool MeansTimeCounter(string name) => TimeCounters.Contains(name);

    public static bool MeansUnassignedReads(string name) => UnassignedReads.Contains(name);

    public static bool MeansTotal(string name) => Totals.Contains(name.TrimEnd(':', ' '));

    public static bool SuggestsSampleNames(string name) => SampleNames.Contains(Simplify(name));

    /// <summary>A name's letters and digits in lower case, so that "Sample ID" and "sample_id" are one.</summary>
    public static string Simplify(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>
    /// A name as the header has it, without the apostrophe that keeps a spreadsheet from taking it for a formula.
    /// </summary>
    public static string Clean(string name)
    {
        name = name.Trim().Trim(ByteOrderMark, ZeroWidthSpace);
        return name.StartsWith('\'') && FormulaGuard.IsNeeded(name.AsSpan(1)) ? name[1..] : name;
    }

    /// <summary>Gives the second column of a name the suffix " (2)", and so on.</summary>
    public static string[] MakeDistinct(IReadOnlyList<string> names)
    {
        var taken = new HashSet<string>(names, StringComparer.Ordinal);
        var distinct = names.ToArray();
        if (taken.Count == names.Count)
        {
            return distinct;
        }

        var copies = new Dictionary<string, int>(StringComparer.Ordinal);
        for (var j = 0; j < distinct.Length; j++)
        {
            if (names[j].Length > 0 && !copies.TryAdd(names[j], 1))
            {
                do
                {
                    distinct[j] = $"{names[j]} ({++copies[names[j]]})";
                }
                while (!taken.Add(distinct[j]));
            }
        }

        return distinct;
    }
}
