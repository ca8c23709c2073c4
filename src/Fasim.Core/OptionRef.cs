using System.Globalization;

namespace Fasim.Core;

/// <summary>An option of the method that a message names, with a value if the message gives one.</summary>
/// <param name="Name">The option's name as a C# property, such as <c>Alpha</c>.</param>
/// <param name="Value">A number, a truth value, a name or a member of an enum; null for the option alone.</param>
internal sealed record OptionRef(string Name, object? Value = null) : IOption
{
    public static OptionRef Coefficients { get; } = new(nameof(AnalysisOptions.Coefficients));

    public static OptionRef Factors { get; } = new(nameof(AnalysisOptions.Factors));

    public static OptionRef Lambda { get; } = new(nameof(AnalysisOptions.Lambda));

    public static OptionRef Leading { get; } = new(nameof(AnalysisOptions.Leading));

    public static OptionRef Missing { get; } = new(nameof(AnalysisOptions.Missing));

    public static OptionRef Outliers { get; } = new(nameof(AnalysisOptions.Outliers));

    public static OptionRef RobustFactors { get; } = new(nameof(AnalysisOptions.RobustFactors), true);

    public static OptionRef Studentize { get; } = new(nameof(AnalysisOptions.Studentize));

    public static OptionRef NoStandardizing { get; } = new(nameof(AnalysisOptions.Standardize), false);

    // These concern a file, so a message names them only within OptionText.ForFiles.
    public static OptionRef Target { get; } = new(nameof(Target));

    public static OptionRef From { get; } = new(nameof(From));

    public static OptionRef To { get; } = new(nameof(To));

    public static OptionRef ByUnitRoot { get; } = new("Transform", "unit-root");

    public static OptionRef LogCpm { get; } = new("Transform", "log-cpm");

    public static OptionRef Set(Approximation value) => new(nameof(AnalysisOptions.Approximate), value);

    public static OptionRef Set(BackgroundRule value) => new(nameof(AnalysisOptions.Background), value);

    public static OptionRef Set(Dependence value) => new(nameof(AnalysisOptions.Dependence), value);

    public static OptionRef Set(FactorScores value) => new(nameof(AnalysisOptions.FactorScores), value);

    public static OptionRef Set(IndexShape value) => new(nameof(AnalysisOptions.Index), value);

    public static OptionRef Set(LinkLoss value) => new(nameof(AnalysisOptions.Link), value);

    public static OptionRef Set(MissingPolicy value) => new(nameof(AnalysisOptions.Missing), value);

    public static OptionRef Set(Multiplier value) => new(nameof(AnalysisOptions.Multiplier), value);

    public static OptionRef Set(Procedure value) => new(nameof(AnalysisOptions.Procedure), value);

    public static OptionRef Set(TestMethod value) => new(nameof(AnalysisOptions.Method), value);

    public static OptionText NamingUnits(string? column = null) =>
        OptionText.ForFiles($"{new OptionRef("Unit", column)}", inMemory: "Dataset.WithUnits");

    public static OptionText Adjusting(string covariate) =>
        OptionText.ForFiles($"{new OptionRef("Adjust", covariate)}", inMemory: $"Dataset.WithCovariate for {covariate}");

    /// <summary>Refuses a value that breaks its option's rule.</summary>
    public static void Require(bool holds, string name, IFormattable? value, string rule)
    {
        if (!holds)
        {
            throw new InputException($"{new OptionRef(name, value)} is out of range: it must be {rule}.");
        }
    }

    /// <summary>As a C# program writes it: <c>Alpha</c>, <c>Alpha = 0.1</c> or <c>Link = LinkLoss.Ls</c>.</summary>
    public override string ToString() => Value switch
    {
        null => Name,
        bool truth => $"{Name} = {(truth ? "true" : "false")}",
        Enum choice => $"{Name} = {choice.GetType().Name}.{choice}",
        _ => string.Create(CultureInfo.InvariantCulture, $"{Name} = {Value}"),
    };
}

/// <summary>Writes an option as one sort of caller knows it: as a flag, as a key of a study file, or in C#.</summary>
internal delegate string OptionSpelling(OptionRef option);
