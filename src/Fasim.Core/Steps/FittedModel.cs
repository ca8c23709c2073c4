using Fasim.Core.Factors;
using Fasim.Core.Link;
using Fasim.Core.Preparation;

namespace Fasim.Core.Steps;

/// <summary>The parts of a <see cref="FasimModel"/>.</summary>
/// <param name="Predictors">The predictors' names.</param>
/// <param name="Index">From a row of predictors, with any covariates taken out, to its index.</param>
/// <param name="Link">From the index to the response.</param>
/// <param name="Covariates">The covariates' part; null without any.</param>
internal sealed record FittedModel(
    IReadOnlyList<string> Predictors,
    IndexFunction Index,
    SplineLink Link,
    CovariateIndex? Covariates = null)
{
    /// <summary>Whether a row holds sequencing counts, which become log counts per million.</summary>
    public bool TakesCounts { get; init; }

    public IReadOnlyList<string> CovariateNames => Covariates?.Coding.Names ?? [];

    /// <summary>The index of a row; NaN if a covariate is missing, or has a level that the model does not know.</summary>
    public double IndexAt(ReadOnlySpan<double> row, IReadOnlyList<object?> covariates)
    {
        if (TakesCounts)
        {
            var counts = row.ToArray();
            LogCpm.Apply(counts, j => Predictors[j]);
            row = counts;
        }

        if (Covariates is null)
        {
            return Index.At(row);
        }

        if (Covariates.Coding.Encode(covariates) is not { } terms)
        {
            return double.NaN;
        }

        var adjusted = row.ToArray();
        return Covariates.Apply(terms, adjusted) + Index.At(adjusted);
    }

    public double Predict(ReadOnlySpan<double> row, IReadOnlyList<object?> covariates)
    {
        foreach (var (at, name) in CovariateNames.Index())
        {
            if (!Covariates!.Coding.Knows(at, covariates[at]))
            {
                var levels = Covariates.Coding.Levels[at];
                var expected = levels.Length == 0 ? "a finite number" : $"one of {Wording.List(levels)}";
                throw new InputException($"covariate \"{name}\" is \"{covariates[at]}\". Give {expected}.");
            }
        }

        return Link.At(IndexAt(row, covariates));
    }
}
