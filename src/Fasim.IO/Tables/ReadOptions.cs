using System.Text.Json.Serialization;
using Fasim.Core.Forecasting;

namespace Fasim.IO.Tables;

/// <summary>How to read a table. Job specifications and schedules store this as JSON, so its names are permanent.</summary>
/// <remarks>The JSON source generator sets a list that the text lacks to null, which is why the lists guard against it.</remarks>
internal sealed record ReadOptions
{
    /// <summary>Columns to leave unread. Each value is a name, or a comma-separated list of names.</summary>
    public IReadOnlyList<string> Exclude { get; init => field = value ?? []; } = [];

    /// <summary>
    /// Whether <see cref="Exclude"/> may name columns that the table lacks, as when one list serves many panels.
    /// </summary>
    public bool AllowAbsentExcludes { get; init; }

    /// <summary>
    /// Columns that stay variables although they look like a row counter or like years, or hold two texts.
    /// Absent ones are no error.
    /// </summary>
    public IReadOnlyList<string> Keep { get; init => field = value ?? []; } = [];

    /// <summary>
    /// Responses and covariates, listed as in <see cref="Keep"/>. They are never taken for dates, counters or row labels, and
    /// their texts are not coded.
    /// </summary>
    [JsonIgnore]
    public IReadOnlyList<string> Variables { get; init => field = value ?? []; } = [];

    /// <summary>Whether a sample sheet will be joined, so that a column of ids names the rows even if it is numeric.</summary>
    [JsonIgnore]
    public bool NeedsRowNames { get; init; }

    /// <summary>With <see cref="NeedsRowNames"/>, the column of ids. The table need not have it, as the sheet may.</summary>
    [JsonIgnore]
    public string? IdColumn { get; init; }

    /// <summary>The column of dates; <c>none</c> for an undated table; null to find it.</summary>
    public string? DateColumn { get; init; }

    /// <summary>The first period to keep, such as <c>1992-02</c>.</summary>
    public string? From { get; init; }

    /// <summary>The last period to keep, inclusive.</summary>
    public string? To { get; init; }

    public TransformMode Transform { get; init; }

    [JsonIgnore]
    public Differencing Differencing => Transform switch
    {
        TransformMode.Difference => Differencing.Plain,
        TransformMode.LogDifference => Differencing.Logarithmic,
        TransformMode.UnitRoot => Differencing.UnitRoot,
        _ => Differencing.None,
    };

    /// <summary>A model's transformation code for each of its predictors, which takes the place of a rule's choice.</summary>
    [JsonIgnore]
    public IReadOnlyDictionary<string, int>? ModelCodes { get; init; }

    /// <summary>Whether the rows must be in order of time, so that a counter orders them if there are no dates.</summary>
    [JsonIgnore]
    public bool IsTimeSeries { get => field || Differencing != Differencing.None; init; }

    /// <summary>The ids of a long table, each of which becomes a series of one wide table; or null.</summary>
    public string? SeriesColumn { get; init; }

    /// <summary>A workbook's sheet, by name or by position from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>Whether the file holds variables in rows.</summary>
    public bool Transpose { get; init; }

    /// <summary>The name of a text file's encoding; null to detect it.</summary>
    public string? Encoding { get; init; }

    public Separator Separator { get; init; }

    public DecimalMark DecimalMark { get; init; }

    public DateOrder DateOrder { get; init; }

    /// <summary>Day 0 of dates that are plain numbers, such as <c>1960-01-01</c>; null to assume one.</summary>
    public string? DateOrigin { get; init; }

    /// <summary>The zone whose days timestamps stand for, such as <c>Europe/Berlin</c>; null to find it.</summary>
    public string? DateZone { get; init; }

    /// <summary>With <see cref="Transpose"/>, the column that names the variables; null to find it.</summary>
    public string? NameColumn { get; init; }

    /// <summary>The line or sheet row, from 1, that holds the names; null to find it.</summary>
    public int? HeaderRow { get; init; }

    /// <summary>Where names are stacked over several lines from <see cref="HeaderRow"/> on, the last of them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? LastHeaderRow { get; init; }

    /// <summary>The first and the last line of a sample sheet's names; null to find them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<int>? SamplesHeaderRows { get; init; }

    /// <summary>Whether every column of a sample sheet may be a response.</summary>
    [JsonIgnore]
    public bool UsesAllTraits { get; init; }

    /// <summary>The least frequency of a variant's rarer allele.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Maf { get; init; }

    /// <summary>The largest share of a variant's calls that may be missing.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? MaxMissing { get; init; }

    /// <summary>The ids of the only variants to use; null for all.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Extract { get; init; }

    /// <summary>The only chromosomes or stretches to use; null for all.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Regions { get; init; }

    /// <summary>The first option that only genotypes take, if any is set.</summary>
    [JsonIgnore]
    public Opt? VariantFilter =>
        Maf is not null ? Opt.Maf
        : MaxMissing is not null ? Opt.MaxMissing
        : Extract is not null ? Opt.Extract
        : Regions is not null ? Opt.Region
        : null;

    /// <summary>Whether the caller can work on columns that are not in memory, so that a wide table need not be.</summary>
    [JsonIgnore]
    public bool Streams { get; init; }

    /// <summary>The places and alleles of a model's variants, by name.</summary>
    [JsonIgnore]
    public IReadOnlyDictionary<string, Locus>? ModelPlaces { get; init; }

    /// <summary>Further spellings of a missing value, such as <c>-999</c>.</summary>
    public IReadOnlyList<string> MissingMarkers { get; init => field = value ?? []; } = [];
}

/// <summary>How levels become changes: by a FRED file's codes, not at all, or by a rule in place of any codes.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<TransformMode>))]
internal enum TransformMode
{
    Auto,
    None,
    Difference,
    LogDifference,
    UnitRoot,

    /// <summary>The predictors are sequencing counts. Cleaning transforms them, once it knows which are kept.</summary>
    LogCpm,
}

/// <summary>What stands between the cells of a text file.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<Separator>))]
internal enum Separator
{
    Auto,
    Comma,
    Semicolon,
    Tab,
    Bar,
    Space,
}

/// <summary>What stands before a number's fraction.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<DecimalMark>))]
internal enum DecimalMark
{
    Auto,
    Point,
    Comma,
}

/// <summary>The order of day, month and year in dates such as 01/02/03.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<DateOrder>))]
internal enum DateOrder
{
    Auto,
    Dmy,
    Mdy,
    Ymd,
}
