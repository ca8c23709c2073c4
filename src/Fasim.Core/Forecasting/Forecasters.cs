namespace Fasim.Core.Forecasting;

/// <summary>The methods of forecasting, in the order of the results.</summary>
internal static class Forecasters
{
    public static readonly Forecaster[] All =
    [
        FactorFits.Fasim,
        FactorFits.Farm,
        FactorFits.Factors,
        FactorFits.Sim,
        Baselines.Mean,
        Baselines.Ar,
        FactorFits.Combined,
        AugmentedForecast.Augmented,
        Baselines.ArBic,
        Baselines.NoChange,
    ];

    public static Forecaster Named(string name) => All.First(method => method.Name == name);
}
