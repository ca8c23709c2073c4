using System.CommandLine;
using Fasim.Core;

namespace Fasim.Client.Commands;

/// <summary>Words a mistake on the command line as one message with its remedy.</summary>
internal static class UsageError
{
    public static string Describe(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var help = $"See '{string.Join(' ', Path(command))} --help'.";
        var flag = parsed.UnmatchedTokens.FirstOrDefault(token => token.StartsWith("--", StringComparison.Ordinal));
        if (flag is not null)
        {
            return $"there is no option {flag}.{Spelling.Suggest(flag, command.Options.Select(option => option.Name))} {help}";
        }

        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var word, ..])
        {
            return $"there is no command \"{word}\".{Spelling.Suggest(word, command.Subcommands.Select(child => child.Name))} {help}";
        }

        return $"{parsed.Errors[0].Message} {help}";
    }

    private static IEnumerable<string> Path(Command command) =>
        command.Parents.OfType<Command>().Take(1).SelectMany(Path).Append(command.Name);
}
