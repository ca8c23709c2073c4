using System.CommandLine;
using System.CommandLine.Parsing;
using Fasim.Client.Commands;
using Fasim.Client.Flags;

namespace Fasim.EndToEnd.Tests;

public class ProjectTests
{
    private const int LongestLine = 130;

    [Fact]
    public void No_line_of_code_is_longer_than_130_characters()
    {
        string[] folders = ["src", "tests", "examples"];
        var files = folders.SelectMany(folder => SourceFiles(Path.Combine(TestData.Repository, folder))).ToList();
        var tooLong = files.SelectMany(file => File.ReadLines(file)
            .Index()
            .Where(line => line.Item.Length > LongestLine)
            .Select(line => $"{Path.GetRelativePath(TestData.Repository, file)}:{line.Index + 1}"));

        Assert.Contains(files, file => Path.GetFileName(file) == "ProjectTests.cs");
        Assert.Empty(tooLong);
    }

    [Fact]
    public void Every_commands_help_ends_with_an_example_that_parses()
    {
        var root = CommandTree.Build();
        foreach (var path in Paths(root))
        {
            var help = new StringWriter();
            Assert.Equal(0, root.Parse(path + " --help").Invoke(new InvocationConfiguration { Output = help }));
            var example = help.ToString().Split("Example:")[^1].Trim();
            Assert.StartsWith("fasim" + path, example, StringComparison.Ordinal);
            string[] words = [.. CommandLineParser.SplitCommandLine(example["fasim ".Length..])];
            Assert.Null(UsageError.Find(root, words, out _));
        }
    }

    [Fact]
    public void The_page_of_commands_names_every_flag()
    {
        var page = File.ReadAllText(Path.Combine(TestData.Repository, "docs", "commands.md"));
        Assert.DoesNotContain(Flags(CommandTree.Build()), flag => !IsDocumented(flag));

        bool IsDocumented(string flag) =>
            page.Contains($"`{flag}`", StringComparison.Ordinal) || page.Contains($"`{flag} ", StringComparison.Ordinal);

        static IEnumerable<string> Flags(Command command) =>
            command.Options.Select(option => option.Name).Concat(command.Subcommands.SelectMany(Flags));
    }

    [Fact]
    public void The_python_and_r_packages_have_the_programs_version()
    {
        var version = typeof(Core.Analysis).Assembly.GetName().Version.ToString(fieldCount: 3);
        Assert.Contains($"Version: {version}", File.ReadLines(Path.Combine(TestData.Repository, "r", "DESCRIPTION")));
        var inPython = Path.Combine(TestData.Repository, "python", "src", "fasim", "_version.py");
        Assert.Contains($"VERSION = \"{version}\"", File.ReadLines(inPython));
    }

    [Fact]
    public async Task The_version_is_printed()
    {
        using var scratch = new Scratch();
        var version = typeof(Core.Analysis).Assembly.GetName().Version.ToString(fieldCount: 3);
        var outcome = (await FasimProcess.RunAsync(scratch, "--version")).Succeeded();
        Assert.StartsWith(version, outcome.Output, StringComparison.Ordinal);
    }

    /// <summary>The C#, project, Python and R files under a folder, without what builds and installers put there.</summary>
    private static IEnumerable<string> SourceFiles(string folder) =>
    [
        .. Directory.GetFiles(folder).Where(file => Path.GetExtension(file) is ".cs" or ".csproj" or ".props" or ".py" or ".R"),
        .. Directory.GetDirectories(folder)
            .Where(inner => Path.GetFileName(inner) is not ("bin" or "obj" or "node_modules"))
            .SelectMany(SourceFiles),
    ];

    private static IEnumerable<string> Paths(Command command) => command.Subcommands
        .SelectMany(child => Paths(child).Select(path => $" {child.Name}{path}"))
        .Prepend("");
}
