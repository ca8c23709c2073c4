namespace Fasim.Core;

/// <summary>Predictors and a response as they come, with NaN for a missing value.</summary>
/// <param name="Names">The predictors' names.</param>
/// <param name="Columns">The predictors' values. Each is asked for once, so it may be unpacked only then.</param>
/// <param name="Response">The response, if there is one.</param>
/// <param name="DescribeRow">Names a row in messages.</param>
internal record RawData(
    IReadOnlyList<string> Names,
    IReadOnlyList<double[]> Columns,
    double[]? Response,
    Func<int, string> DescribeRow)
{
    public IReadOnlyList<RawCovariate> Covariates { get; init; } = [];

    /// <summary>What names each row's unit.</summary>
    public RawCovariate? Unit { get; init; }

    /// <summary>For a censored time, 1 where the event was seen and 0 where it was not.</summary>
    public RawCovariate? Event { get; init; }

    /// <summary>The dates of a panel.</summary>
    public RawCovariate? Periods { get; init; }

    /// <summary>Further columns about the rows. They are in no model, but may reveal units.</summary>
    public IReadOnlyList<RawCovariate> Annotations { get; init; } = [];

    /// <summary>Whether the predictors are sequencing counts, to be analysed as log counts per million.</summary>
    public bool HoldsCounts { get; init; }

    /// <summary>Whether the predictors count alleles. A missing call then gets its variant's mean, in one pass.</summary>
    public bool HoldsGenotypes { get; init; }
}

/// <summary>
/// A variable that describes the rows, such as one that is always in the model. It holds either numbers or texts.
/// </summary>
/// <param name="Name">Its name.</param>
/// <param name="Numbers">Its values, with NaN for a missing one.</param>
/// <param name="Texts">Its levels, with null for a missing one.</param>
internal sealed record RawCovariate(string Name, double[]? Numbers, string?[]? Texts)
{
    public CovariateForm Form { get; init; }

    /// <summary>Whether its file declares that its numbers are no codes.</summary>
    public bool IsQuantity { get; init; }

    /// <summary>Whether it is an earlier value of the response, whose form is not in question.</summary>
    public bool IsOwnLag { get; init; }

    public bool IsMissing(int row) => Numbers is null ? Texts![row] is null : double.IsNaN(Numbers[row]);
}

/// <summary>A named set of predictors, as it was given.</summary>
internal sealed record RawGroup(string Name, IReadOnlyList<string> Members);
