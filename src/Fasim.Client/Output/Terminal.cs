using System.Text;
using Fasim.IO.Storage;

namespace Fasim.Client.Output;

/// <summary>Messages for people. Users' text passes through <see cref="Plain"/>, so it cannot control the terminal.</summary>
internal static class Terminal
{
    public static void Error(OptionText message)
    {
        if (Exchange.Current is { } package)
        {
            package.Error(message);
            return;
        }

        Console.Error.WriteLine("error: " + Plain(message.ToString()));
    }

    public static void Print(IEnumerable<string> lines) =>
        Console.Out.Write(string.Concat(lines.Select(line => Plain(line) + Environment.NewLine)));

    public static void Warn(IEnumerable<Notice> notices)
    {
        foreach (var notice in notices)
        {
            if (Exchange.Current is { } package)
            {
                package.Warn(notice);
                continue;
            }

            Console.Error.WriteLine("warning: " + Plain(notice.Message));
        }
    }

    /// <summary>Writes data to standard output: exactly as it is for a file or a pipe, and made plain for a terminal.</summary>
    public static void WriteData(Action<Stream> write)
    {
        using var output = Shell.Current.OpenRedirectedOutput() ?? new MemoryStream();
        write(output);
        if (output is MemoryStream shown)
        {
            Print(Encoding.UTF8.GetString(shown.ToArray()).TrimEnd('\n').Split('\n'));
        }
    }

    /// <summary>Puts a visible mark for each character that could move the cursor, start a line or reverse the text.</summary>
    public static string Plain(string text) =>
        string.Concat(text.Select(character => IsActive(character) ? '\uFFFD' : character));

    // After the control characters come the separators of lines and paragraphs, and the marks that set a direction.
    private static bool IsActive(char character) =>
        char.IsControl(character) || character is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
}
