using System.CommandLine;

namespace Fasim.Client.Flags;

/// <summary>The flags for missing values and outlying predictors.</summary>
internal sealed class CleaningFlags
{
    private readonly Choice<MissingPolicy> _missing =
        new("--missing", "What to do about missing predictor values.", MissingPolicy.Impute);
    private readonly Option<bool> _outliers =
        Flag.Switch("--outliers", "Treat predictor values over 10 interquartile ranges from the median as missing.");
    private readonly Option<int?> _factors =
        Flag.Number<int>("--factors", "The number of factors; 0 is allowed. [default: by eigenvalue ratio]", "K");

    public CleaningFlags(Command command) => command.AddOptions(_missing, _outliers, _factors);

    public AnalysisOptions Read(ParseResult parsed)
    {
        var options = new AnalysisOptions
        {
            Missing = _missing.Read(parsed),
            Outliers = parsed.GetValue(_outliers),
            Factors = parsed.GetValue(_factors),
        };
        return options.Validated();
    }
}
