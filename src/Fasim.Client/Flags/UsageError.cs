using System.CommandLine;
using System.CommandLine.Parsing;
using Fasim.IO.Locations;

namespace Fasim.Client.Flags;

/// <summary>Describes a mistake on the command line as one message with its remedy.</summary>
internal static class UsageError
{
    private static readonly string[] GenotypeEndings = [".bed", ".bim", ".fam", ".vcf", ".vcf.gz", ".vcf.bgz"];

    /// <summary>Parses a command line, and gives the message for its mistake, or null if it is valid.</summary>
    public static OptionText? Find(Command command, IReadOnlyList<string> words, out ParseResult parsed)
    {
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        parsed = command.Parse(words, configuration);
        if (WithFilesJoined(words, parsed.UnmatchedTokens) is { } joined)
        {
            parsed = command.Parse(joined, configuration);
        }

        return Describe(parsed, words);
    }

    /// <summary>
    /// A shell turns chr*.bed into several words. They become one list, with chr2 before chr10; other files do not.
    /// </summary>
    public static string? AsOneList(string[] files) =>
        files.Length > 0 && files.All(file => GenotypeEndings.Any(end => file.EndsWith(end, StringComparison.Ordinal)))
            ? string.Join(',', TableFinder.InNumberOrder(files, file => file))
            : null;

    private static string[]? WithFilesJoined(IReadOnlyList<string> words, IReadOnlyList<string> unmatched)
    {
        string[] all = [.. words];
        var first = unmatched.Count == 0 ? -1 : all.AsSpan().IndexOf([.. unmatched]) - 1;
        var files = first < 0 ? [] : all[first..(first + unmatched.Count + 1)];
        return AsOneList(files) is { } list ? [.. all[..first], list, .. all[(first + files.Length)..]] : null;
    }

    private static OptionText? Describe(ParseResult parsed, IReadOnlyList<string> words)
    {
        var command = parsed.CommandResult.Command;
        var help = Opt.Words($" See '{string.Join(' ', Path(command).Prepend("fasim"))} --help'.", inPackage: "");
        if (UnknownOption(parsed, words) is { } flag)
        {
            var suggestion = NearestName.Suggest(flag, command.Options.Select(option => option.Name));
            return $"there is no option {flag}.{suggestion}{help}";
        }

        if (parsed.Errors.Count == 0)
        {
            return null;
        }

        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var word, ..])
        {
            var suggestion = NearestName.Suggest(word, command.Subcommands.Select(child => child.Name));
            return $"there is no command \"{word}\".{suggestion}{help}";
        }

        return $"{WithOption(parsed.Errors[0])}{help}";
    }

    /// <summary>The parser keeps only a text, in which the first mention of the faulty option is that option.</summary>
    private static OptionText WithOption(ParseError error)
    {
        if (error.SymbolResult is not OptionResult result)
        {
            return error.Message;
        }

        var option = new Opt(result.Option.Name);
        var mention = result.Tokens.Select(token => option.Quoted(token.Value)).Append(option)
            .FirstOrDefault(candidate => error.Message.Contains(candidate.Written, StringComparison.Ordinal));
        return mention is not null && error.Message.Split(mention.Written, 2) is [var before, var after]
            ? OptionText.Join([before, mention, after])
            : error.Message;
    }

    /// <summary>The parser takes an unknown option for an argument, such as a file name.</summary>
    /// <remarks>Only a whole word counts, since <c>--target=--x</c> names a column.</remarks>
    private static string? UnknownOption(ParseResult parsed, IReadOnlyList<string> words)
    {
        var unknown = parsed.Tokens
            .TakeWhile(token => token.Type != TokenType.DoubleDash)
            .Where(token => token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal))
            .FirstOrDefault(token => words.Contains(token.Value));
        return unknown?.Value.Split('=')[0];
    }

    private static IEnumerable<string> Path(Command command) =>
        command is RootCommand ? [] : command.Parents.OfType<Command>().Take(1).SelectMany(Path).Append(command.Name);
}
