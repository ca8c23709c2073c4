using Fasim.Core.Factors;
using Fasim.Core.Forecasting;

namespace Fasim.Core;

/// <summary>A fitted model: the index of a row of predictors, and the link from that index to the response.</summary>
public sealed class FasimModel
{
    internal FasimModel(IReadOnlyList<string> predictors, IndexFunction index, SplineLink link) => (Predictors, Index, Link) = (predictors, index, link);

    /// <summary>The predictors that the model uses: those of the data, less any that were dropped.</summary>
    public IReadOnlyList<string> Predictors { get; }

    internal IndexFunction Index { get; }

    internal SplineLink Link { get; }

    /// <summary>Predicts the response of one row.</summary>
    /// <param name="row">A value for each of <see cref="Predictors"/>, in that order. NaN is filled from the factors.</param>
    /// <returns>The link at the row's index.</returns>
    public double Predict(ReadOnlySpan<double> row) => row.Length == Predictors.Count
        ? Link.At(Index.At(row))
        : throw new InputException($"the row has {Wording.Count(row.Length, "value")}, but the model has {Wording.Count(Predictors.Count, "predictor")}. Give one for each name in Predictors.");
}
