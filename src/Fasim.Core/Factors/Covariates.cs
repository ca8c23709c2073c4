using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Factors;

/// <summary>One column that a covariate adds to the model: the covariate itself, or the dummy of one of its levels.</summary>
/// <param name="Covariate">The covariate's position.</param>
/// <param name="Level">The level whose dummy this is; null for a covariate of numbers.</param>
internal sealed record CovariateTerm(int Covariate, string? Level);

/// <summary>How the covariates of a row become numbers.</summary>
/// <param name="Names">The covariates that have a term.</param>
/// <param name="Levels">For each, the levels that the model knows; none for a covariate of numbers.</param>
/// <param name="Terms">The columns that they add.</param>
internal sealed record CovariateCoding(string[] Names, string[][] Levels, CovariateTerm[] Terms)
{
    /// <summary>The terms of one row; null if a value is missing, or is a level that the model does not know.</summary>
    /// <param name="values">For each covariate a double, a string, or null.</param>
    public double[]? Encode(IReadOnlyList<object?> values) => Enumerable.Range(0, Names.Length).All(k => Knows(k, values[k]))
        ? Array.ConvertAll(Terms, term => Value(term, values[term.Covariate]!))
        : null;

    public bool Knows(int covariate, object? value) => Levels[covariate].Length == 0
        ? value is double number && double.IsFinite(number)
        : value is string level && Levels[covariate].Contains(level);

    private static double Value(CovariateTerm term, object value) =>
        term.Level is null ? (double)value : term.Level == (string)value ? 1 : 0;
}

/// <summary>The covariates of the rows in use.</summary>
internal sealed class Covariates
{
    private readonly OrthonormalBasis _basis;

    /// <param name="coding">What the columns are.</param>
    /// <param name="terms">One column for each of the coding's terms.</param>
    public Covariates(CovariateCoding coding, Matrix terms)
    {
        Coding = coding;
        Terms = terms;
        Means = new double[terms.Columns];
        var centred = Matrix.Uninitialized(terms.Rows, terms.Columns);
        for (var k = 0; k < terms.Columns; k++)
        {
            Means[k] = Vectors.Mean(terms.Column(k));
            Vectors.ShiftAndScale(terms.Column(k), Means[k], 1, centred.Column(k));
        }

        _basis = new OrthonormalBasis(centred);
    }

    public CovariateCoding Coding { get; }

    public Matrix Terms { get; }

    public double[] Means { get; }

    /// <summary>The degrees of freedom that they take.</summary>
    public int Rank => _basis.Rank;

    public MatrixView Directions => _basis.Q;

    /// <summary>One of <see cref="Rank"/> orthonormal vectors that span the centred terms.</summary>
    public ReadOnlySpan<double> Direction(int index) => _basis.Vector(index);

    /// <summary>Takes the covariates out of a centred vector.</summary>
    public void Residualize(Span<double> centred) => _basis.Residualize(centred);

    /// <summary>The least-squares slopes of a vector on the terms.</summary>
    public double[] Slopes(ReadOnlySpan<double> values) => _basis.Solve(values);

    /// <summary>What the covariates explain of a vector, around its mean.</summary>
    public double[] Fitted(ReadOnlySpan<double> values)
    {
        var rest = values.ToArray();
        Residualize(rest);
        var fitted = values.ToArray();
        Vectors.AddScaled(fitted, -1, rest);
        return fitted;
    }

    public Covariates SelectRows(int[] rows) => new(Coding, Terms.SelectRows(rows));
}

/// <summary>What the covariates explained of the predictors, and was taken out before the factors were estimated.</summary>
/// <param name="Covariates">The covariates.</param>
/// <param name="Slopes">A column for each predictor, with its slope on each term in original units.</param>
/// <param name="ExplainedVariances">The variance that they explain of each predictor.</param>
internal sealed record Adjustment(Covariates Covariates, Matrix Slopes, double[] ExplainedVariances)
{
    /// <summary>Takes the covariates out of a centred predictor, and records what they explained.</summary>
    public void TakeOut(int predictor, Span<double> centred)
    {
        Covariates.Slopes(centred).CopyTo(Slopes.Column(predictor));
        var before = Vectors.Dot(centred, centred);
        Covariates.Residualize(centred);
        ExplainedVariances[predictor] = Math.Max(0, before - Vectors.Dot(centred, centred)) / centred.Length;
    }

    /// <summary>A column for each predictor, with what was taken out of it along each of the covariates' directions.</summary>
    public Matrix OnDirections()
    {
        var centred = Covariates.Terms.Copy();
        centred.ForEach((k, term) => Vectors.ShiftAndScale(term, Covariates.Means[k], 1, term));
        return MatrixProduct.Multiply(MatrixProduct.Multiply(Covariates.Directions.Transposed, centred.View).View, Slopes.View);
    }

    /// <summary>The covariates' part in an index that estimates <paramref name="h"/>.</summary>
    public CovariateIndex IndexFor(double[] h) => new(Covariates.Coding, Covariates.Means, Covariates.Slopes(h), Slopes);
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
