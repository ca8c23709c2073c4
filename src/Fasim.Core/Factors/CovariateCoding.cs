using System.Globalization;
using Fasim.Core.Sampling;

namespace Fasim.Core.Factors;

/// <summary>One column that a covariate adds to the model: itself, the dummy of a level, or a function of a spline.</summary>
/// <param name="Covariate">The covariate's position.</param>
/// <param name="Level">The level whose dummy this is; null for a covariate of numbers.</param>
/// <param name="Function">Its place in the basis of a spline, from 1; 0 for any other term.</param>
internal sealed record CovariateTerm(int Covariate, string? Level, int Function = 0);

/// <summary>How the covariates of a row become numbers.</summary>
/// <param name="Names">The covariates that have a term.</param>
/// <param name="Levels">For each, the levels that the model knows, in ordinal order; none for a covariate of numbers.</param>
/// <param name="Knots">For each, the knots of its spline; none for a line or a category.</param>
/// <param name="Terms">The columns that they add, in the order of the covariates.</param>
internal sealed record CovariateCoding(string[] Names, string[][] Levels, double[][] Knots, CovariateTerm[] Terms)
{
    public static string LevelOf(double number) => (number + 0.0).ToString(CultureInfo.InvariantCulture);

    public CovariateForm FormOf(int covariate) =>
        Levels[covariate].Length > 0 ? CovariateForm.Factor
        : Knots[covariate].Length > 0 ? CovariateForm.Spline
        : CovariateForm.Linear;

    /// <summary>The terms of one row; null if a value is missing, or is a level that the model does not know.</summary>
    /// <param name="values">For each covariate a double, a string, or null.</param>
    public double[]? Encode(IReadOnlyList<object?> values)
    {
        object?[] known = [.. values.Select((value, covariate) => Known(covariate, value))];
        return known.Contains(null) ? null : Array.ConvertAll(Terms, term => Value(term, known[term.Covariate]!));
    }

    public bool Knows(int covariate, object? value) => Known(covariate, value) is not null;

    private double Value(CovariateTerm term, object value) =>
        term.Level is not null ? (term.Level == (string)value ? 1 : 0)
        : term.Function > 0 ? NaturalSpline.Basis(Knots[term.Covariate], term.Function, (double)value)
        : (double)value;

    /// <summary>A finite number, or the level that a value is, or else the only one that it is another spelling of.</summary>
    private object? Known(int covariate, object? value) => (Levels[covariate], value) switch
    {
        ([], double number) => double.IsFinite(number) ? value : null,
        (_, double number) => Known(covariate, LevelOf(number)),
        (var levels, string level) when Array.BinarySearch(levels, level, StringComparer.Ordinal) >= 0 => level,
        (var levels, string level) =>
            Array.FindAll(levels, other => Spelling.Key(other) == Spelling.Key(level)) is [var only] ? only : null,
        _ => null,
    };
}
