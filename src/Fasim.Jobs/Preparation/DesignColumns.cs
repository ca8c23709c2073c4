using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Fasim.Jobs.Preparation;

/// <summary>The columns that a user names for a study's design. Jobs store this as JSON, so its names are permanent.</summary>
internal sealed partial record DesignColumns
{
    /// <summary>The values of --adjust: lists of names, of which any may stand within a form such as spline(age).</summary>
    public IReadOnlyList<string> Adjust { get; init => field = value ?? []; } = [];

    public string? Unit { get; init; }

    /// <summary>The column of events, or that column, an equals sign and the value that marks an event.</summary>
    public string? Event { get; init; }

    /// <summary>All that may be a column's name. A column may itself be named like a form.</summary>
    [JsonIgnore]
    public string[] Variables =>
    [
        .. Adjust,
        .. Adjust.SelectMany(list => list.Split(',').Append(list)).Select(item => Parse(item).Name),
        .. new[] { Unit, Event, Event?.Split('=')[0] }.OfType<string>(),
    ];

    public static (string Name, CovariateForm Form) Parse(string item) => WithForm().Match(item) is { Success: true } match
        ? (match.Groups["name"].Value.Trim(), Enum.Parse<CovariateForm>(match.Groups["form"].Value, ignoreCase: true))
        : (item, CovariateForm.Auto);

    [GeneratedRegex(@"^\s*(?<form>factor|spline|linear|exact)\((?<name>.+)\)\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex WithForm();
}
