using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Factors;

/// <summary>The covariates of the rows in use. One category may be absorbed, and all other terms are columns.</summary>
internal sealed class Covariates
{
    private readonly OrthonormalBasis _basis;

    // For each of the coding's terms, its column; or for the dummy of an absorbed level, the complement of that level's number.
    private readonly int[] _places;

    // The absorbed level that has no dummy.
    private readonly int _firstLevel;

    /// <param name="coding">What the terms are.</param>
    /// <param name="terms">A column for each of the coding's terms that is not absorbed.</param>
    /// <param name="absorbed">The position of the covariate that is absorbed, and each row's level of it.</param>
    public Covariates(CovariateCoding coding, Matrix terms, (int Covariate, string[] LevelOf)? absorbed = null)
        : this(coding, terms, absorbed is null ? null : new Categories(RowBlocks.Of(absorbed.Value.LevelOf)))
    {
        var numbers = (absorbed?.LevelOf ?? []).Distinct().Index().ToDictionary(level => level.Item, level => level.Index);
        var columns = 0;
        _places = Array.ConvertAll(
            coding.Terms, term => term.Covariate == absorbed?.Covariate ? ~numbers[term.Level!] : columns++);
        if (absorbed is var (covariate, _))
        {
            AbsorbedName = coding.Names[covariate];
            _firstLevel = numbers[coding.Levels[covariate][0]];
        }
    }

    private Covariates(CovariateCoding coding, Matrix terms, Categories? absorbed)
    {
        (Coding, Terms, Absorbed, _places) = (coding, terms, absorbed, []);
        Centred = terms.Copy();
        Centred.ForEach((_, term) =>
        {
            Vectors.ShiftAndScale(term, Vectors.Mean(term), 1, term);
            absorbed?.Demean(term);
        });
        _basis = new OrthonormalBasis(Centred);
    }

    public CovariateCoding Coding { get; }

    /// <summary>The terms that are not absorbed.</summary>
    public Matrix Terms { get; }

    /// <summary>Those terms without their means, or without those of the absorbed levels.</summary>
    public Matrix Centred { get; }

    public Categories? Absorbed { get; }

    public string? AbsorbedName { get; }

    /// <summary>The degrees of freedom that they take.</summary>
    public int Rank => _basis.Rank + (Absorbed?.Rank ?? 0);

    /// <summary>Orthonormal vectors that span <see cref="Centred"/>.</summary>
    public MatrixView Directions => _basis.Q;

    public ReadOnlySpan<double> Direction(int index) => _basis.Vector(index);

    /// <summary>Takes the covariates out of a centred vector.</summary>
    public void Residualize(Span<double> centred)
    {
        Absorbed?.Demean(centred);
        _basis.Residualize(centred);
    }

    /// <summary>The least-squares slopes of a vector on <see cref="Terms"/>.</summary>
    public double[] Slopes(ReadOnlySpan<double> values) => _basis.Solve(values);

    /// <summary>What the covariates explain of a vector, around its mean.</summary>
    public double[] Fitted(ReadOnlySpan<double> values)
    {
        var fitted = new double[values.Length];
        Vectors.ShiftAndScale(values, Vectors.Mean(values), 1, fitted);
        var rest = (double[])fitted.Clone();
        Residualize(rest);
        Vectors.AddScaled(fitted, -1, rest);
        return fitted;
    }

    /// <summary>The mean of each of the coding's terms.</summary>
    public double[] Means()
    {
        var sizes = Absorbed?.Levels.Sizes() ?? [];
        return Array.ConvertAll(_places, at => at >= 0 ? Vectors.Mean(Terms.Column(at)) : (double)sizes[~at] / Terms.Rows);
    }

    /// <summary>Some vectors' means in each absorbed level, a column for each.</summary>
    public Matrix LevelMeans(ColumnSource x) => Absorbed is not { } absorbed ? new(0, x.Columns) : new(
        absorbed.Levels.Count,
        x.Columns,
        x.Summarize(absorbed, static (by, range) =>
        {
            var means = new Matrix(by.Levels.Count, range.Columns);
            range.ForEach((j, column) => by.Means(column, means.Column(j - range.First)));
            return means.Data;
        }));

    /// <summary>Some vectors' slopes on all of the coding's terms, from their <see cref="Slopes"/> and level means.</summary>
    public Matrix AllSlopes(Matrix slopes, Matrix levelMeans)
    {
        if (Absorbed is null)
        {
            return slopes;
        }

        var (ofTerms, all) = (LevelMeans(Terms), Matrix.Uninitialized(_places.Length, slopes.Columns));
        all.ForEach((j, own) =>
        {
            var effects = levelMeans.Column(j).ToArray();
            ofTerms.AddCombination(Indices.Below(ofTerms.Columns), slopes.Column(j), effects, -1);
            for (var k = 0; k < own.Length; k++)
            {
                own[k] = _places[k] >= 0 ? slopes[_places[k], j] : effects[~_places[k]] - effects[_firstLevel];
            }
        });
        return all;
    }

    /// <summary>The covariates of some rows, to be projected out. They serve no model.</summary>
    public Covariates SelectRows(int[] rows) =>
        new(Coding, Terms.SelectRows(rows), Absorbed is null ? null : new Categories(Absorbed.Levels.SelectRows(rows)));
}
