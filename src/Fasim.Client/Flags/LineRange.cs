using System.Globalization;

namespace Fasim.Client.Flags;

/// <summary>Reads the value of a flag that names one line of a file, or several in a row.</summary>
internal static class LineRange
{
    /// <summary>Null for no value. <c>Last</c> is null for one line.</summary>
    public static (int First, int? Last)? Parse(string? text, Opt flag) =>
        text?.Split("..").Select(Number).ToArray() switch
        {
            null => null,
            [>= 1 and var line] => (line, null),
            [>= 1 and var first, var last] when last >= first => (first, last > first ? last : null),
            _ => throw new InputException(
                $"{flag.Given(text!)} is not a line, nor a range such as 1..3. Lines are counted from 1."),
        };

    private static int Number(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : 0;
}
