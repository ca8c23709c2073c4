using System.CommandLine;

namespace Fasim.Client.Output;

/// <summary>What sort of value a flag takes, in the words that the Python and R packages are told.</summary>
internal static class FlagKinds
{
    public const string Switch = "switch", Number = "number", Choice = "choice", Text = "text", Texts = "texts";

    public static string Of(Option flag) =>
        flag.Arity.MaximumNumberOfValues == 0 || flag.ValueType == typeof(bool) ? Switch
        : flag.ValueType == typeof(string[]) ? Texts
        : flag.ValueType == typeof(object) ? Choice
        : Nullable.GetUnderlyingType(flag.ValueType) is { IsPrimitive: true } ? Number
        : Text;
}
