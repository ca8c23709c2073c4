using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Factors;

/// <summary>What the covariates explained of the predictors, and was taken out before the factors were estimated.</summary>
/// <param name="Covariates">The covariates.</param>
/// <param name="Slopes">A column for each predictor, with its slope on each term that is not absorbed, in original units.</param>
/// <param name="ExplainedVariances">The variance that those terms explain of each predictor.</param>
/// <param name="AbsorbedVariances">The variance of each predictor between the absorbed levels.</param>
internal sealed record Adjustment(Covariates Covariates, Matrix Slopes, double[] ExplainedVariances, double[] AbsorbedVariances)
{
    /// <summary>Each predictor's means in the absorbed levels; null for a table whose files still have them.</summary>
    public Matrix? LevelMeans { get; init; }

    /// <summary>Whether the absorbed levels hold most of the predictors' variance, which then no effect is measured in.</summary>
    public bool SpreadsAreWithinLevels { get; init; }

    /// <summary>Takes the covariates out of a centred predictor, and records what they explained.</summary>
    public void TakeOut(int predictor, Span<double> centred)
    {
        var whole = Vectors.Dot(centred, centred);
        Covariates.Absorbed?.Demean(centred);
        var within = Vectors.Dot(centred, centred);
        Covariates.Slopes(centred).CopyTo(Slopes.Column(predictor));
        Covariates.Residualize(centred);
        AbsorbedVariances[predictor] = Math.Max(0, whole - within) / centred.Length;
        ExplainedVariances[predictor] = Math.Max(0, within - Vectors.Dot(centred, centred)) / centred.Length;
    }

    /// <summary>What a predictor's variance has beyond that which the covariates leave.</summary>
    public double Variance(int predictor) =>
        ExplainedVariances[predictor] + (SpreadsAreWithinLevels ? 0 : AbsorbedVariances[predictor]);

    /// <summary>A column for each predictor, with what was taken out of it along each of the covariates' directions.</summary>
    public Matrix OnDirections() => Slopes.Rows == 0
        ? Slopes
        : MatrixProduct.Multiply(
            MatrixProduct.Multiply(Covariates.Directions.Transposed, Covariates.Centred.View).View, Slopes.View);
}

/// <summary>The covariates' part in the index of a new row.</summary>
/// <param name="Coding">How the row's covariates become terms.</param>
/// <param name="Means">The terms' means.</param>
/// <param name="Effects">The slope of the response's ranks on each term.</param>
/// <param name="Slopes">A column for each predictor, with its slope on each term.</param>
internal sealed record CovariateIndex(CovariateCoding Coding, double[] Means, double[] Effects, Matrix Slopes)
{
    /// <summary>Takes the terms out of a row of predictors in place, and gives their own part of the index.</summary>
    public double Apply(double[] terms, Span<double> row)
    {
        double[] centred = [.. terms.Zip(Means, (term, mean) => term - mean)];
        Vectors.AddScaled(row, -1, Slopes.Dots(centred));
        return Vectors.Dot(centred, Effects);
    }
}
