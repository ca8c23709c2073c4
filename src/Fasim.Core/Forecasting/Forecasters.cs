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
    ];

    public static Forecaster Named(string name) => All.First(method => method.Name == name);

    public static Forecaster[] At(int horizon) => Array.FindAll(All, method => horizon > 0 || !method.UsesOwnPast);
}
