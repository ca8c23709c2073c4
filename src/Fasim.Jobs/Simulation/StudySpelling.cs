using System.Globalization;
using System.Text.Json;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Simulation;

/// <summary>Options as a study file has them.</summary>
internal static class StudySpelling
{
    /// <summary><c>alpha</c>, <c>alpha = 0.1</c> or <c>dependence = "serial"</c>.</summary>
    public static string Of(OptionRef option) => option.Value switch
    {
        null => Key(option.Name),
        TestMethod method => $"methods = [\"{ResultJson.Spell(method)}\"]",
        Enum choice => $"{Key(option.Name)} = \"{ResultJson.Spell(choice)}\"",
        string name => $"{Key(option.Name)} = \"{name}\"",
        bool isOn => $"{Key(option.Name)} = {(isOn ? "true" : "false")}",
        var number => string.Create(CultureInfo.InvariantCulture, $"{Key(option.Name)} = {number}"),
    };

    public static string Key(string option) => JsonNamingPolicy.SnakeCaseLower.ConvertName(option);
}
