using System.Text.Json;

namespace Fasim.Jobs;

/// <summary>Makes the method's options in a message options of the command, which its caller can still spell.</summary>
internal static class FlagSpelling
{
    /// <summary>With <paramref name="inFile"/>, the method's options are settled as the keys of that file instead.</summary>
    public static OptionText WithFlags(this OptionText text, OptionSpelling? inFile = null) =>
        text.Replace<OptionRef>(option => inFile?.Invoke(option) ?? (object)AsFlag(option));

    public static Notice[] WithFlags(this IEnumerable<Notice> notices, OptionSpelling? inFile = null) =>
        [.. notices.Select(notice => notice with { Text = notice.Text.WithFlags(inFile) })];

    /// <summary><c>--alpha</c>, <c>--alpha 0.1</c>, <c>--link ls</c> or <c>--no-standardize</c>.</summary>
    private static Opt AsFlag(OptionRef option)
    {
        var flag = new Opt((option.Value is false ? "--no-" : "--") + Kebab(option.Name));
        return option.Value switch
        {
            null or bool => flag,
            Enum choice => flag.Set(Kebab(choice.ToString())),
            string word when word.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_') => flag.Set(word),
            string name => flag.Naming(name),
            var value => flag.Set(value),
        };
    }

    private static string Kebab(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);
}
