namespace Fasim.Core;

/// <summary>How the test, the p-values and the intervals are computed. Both procedures estimate the same effects.</summary>
public enum Procedure
{
    /// <summary>
    /// The paper's: CLIME, a cross-validated lasso and normal p-values. Options stored without a procedure mean this.
    /// </summary>
    Paper,

    /// <summary>Square-root lassos, guarded p-values and clusters, which keep their level on real tables.</summary>
    Calibrated,
}

/// <summary>How rows depend on each other.</summary>
public enum Dependence
{
    /// <summary>Grouped for data with units, serial for a table with dates, and none otherwise.</summary>
    Auto,

    /// <summary>The rows are independent, as the paper assumes.</summary>
    None,

    /// <summary>The rows are in time order: scores are summed in blocks, and folds are consecutive.</summary>
    Serial,

    /// <summary>The rows come in independent units, such as patients: scores are summed within each.</summary>
    Grouped,
}

/// <summary>The distribution of the bootstrap's multipliers.</summary>
public enum Multiplier
{
    /// <summary>Standard normal, as in the paper.</summary>
    Gaussian,

    /// <summary>Random signs, which give more power and a slightly larger size.</summary>
    Rademacher,

    /// <summary>
    /// Signs under the calibrated procedure, except in FabTest and on the blocks of a time series. Otherwise normal.
    /// </summary>
    Auto,
}

/// <summary>The test of whether the factors alone explain the response.</summary>
public enum TestMethod
{
    /// <summary>The factor-adjusted score test on ranks.</summary>
    Fast,

    /// <summary>Fan, Lou and Yu's test in the linear model.</summary>
    Fabtest,
}

/// <summary>How the paper's procedure removes the lasso's bias.</summary>
public enum DebiasMethod
{
    /// <summary>Projects the selected predictors out of each score. It has the best worst-case coverage.</summary>
    Refit,

    /// <summary>The paper's formula with normalised scores, which reproduces the paper's coverage table.</summary>
    Scaled,

    /// <summary>The paper's formula as printed.</summary>
    Paper,
}

/// <summary>How the link is fitted.</summary>
public enum LinkLoss
{
    /// <summary>Huber's loss, which resists outliers in the response.</summary>
    Huber,

    /// <summary>Least squares, as in the paper.</summary>
    Ls,

    /// <summary>A logistic curve for a response with two values, and Huber's loss for any other.</summary>
    Auto,
}

/// <summary>What to do about missing predictor values.</summary>
public enum MissingPolicy
{
    /// <summary>Drop predictors missing in over a fifth of the rows, and fill the rest from the factor model.</summary>
    Impute,

    /// <summary>Drop every predictor that has a missing value.</summary>
    DropColumns,

    /// <summary>Drop every row that has a missing value.</summary>
    DropRows,

    /// <summary>Refuse the data.</summary>
    Error,
}

/// <summary>Whether signals are sought beside a background, which stands for hidden structure and many small effects.</summary>
public enum BackgroundRule
{
    /// <summary>Fit one, but not for variants on one chromosome, nor for fewer than 50 predictors without a factor.</summary>
    Auto,

    /// <summary>Fit none.</summary>
    None,

    /// <summary>Fit one for any table.</summary>
    Always,
}

/// <summary>Whether the factors and the background come from repeated passes over the table, with no n×n matrix.</summary>
public enum Approximation
{
    /// <summary>Only for a table of over 500 million cells and over 1,000 rows.</summary>
    Auto,

    /// <summary>For no table.</summary>
    Never,

    /// <summary>For any table.</summary>
    Always,
}

/// <summary>How the predictors are weighted in the factors.</summary>
public enum FactorScores
{
    /// <summary>Principal components, unless their errors would show as effects; then weighted scores.</summary>
    Auto,

    /// <summary>Principal components, which weight all predictors alike.</summary>
    Principal,

    /// <summary>Maximum-likelihood scores, which weight a predictor by the inverse of its own variance.</summary>
    Weighted,
}

/// <summary>The kind of link for which the model's index is estimated.</summary>
public enum IndexShape
{
    /// <summary>One that rises or falls throughout. The index is a lasso of the ranks.</summary>
    Monotone,

    /// <summary>One that falls and rises again, such as a square. The index is found up to its sign.</summary>
    Even,
}

/// <summary>How a covariate enters the model.</summary>
public enum CovariateForm
{
    /// <summary>Text is a category. Numbers are a line, unless predictors follow them by a curve or as a category.</summary>
    Auto,

    /// <summary>A straight line.</summary>
    Linear,

    /// <summary>A natural cubic spline, with knots at the extremes and quartiles.</summary>
    Spline,

    /// <summary>A category. Texts that differ only in case, spacing or Unicode form are one level.</summary>
    Factor,

    /// <summary>A category whose levels are exactly as written, such as the genotypes AA, Aa and aa.</summary>
    Exact,
}

/// <summary>How the number of factors is chosen.</summary>
internal enum FactorRule
{
    /// <summary>The paper's: the steepest relative drop of the eigenvalues, which always finds a factor.</summary>
    Ratio,

    /// <summary>The same, among the eigenvalues that are larger than pure noise would give.</summary>
    RatioAboveNoise,
}

/// <summary>The rank that tied responses share.</summary>
internal enum TiedRank
{
    /// <summary>The paper's: <c>F(y_i) = #{k: y_k ≤ y_i}/n</c>.</summary>
    Highest,

    /// <summary><c>F(y_i) = (#{k: y_k &lt; y_i} + ½·#{k: y_k = y_i})/n</c>, so that F(−y) = 1 − F(y).</summary>
    Middle,
}
