using System.CommandLine;
using System.Reflection;
using Fasim.Client.Commands;

namespace Fasim.EndToEnd.Tests;

public class ProjectTests
{
    private static readonly string[] Layers = ["Fasim.Core", "Fasim.IO", "Fasim.Grains", "Fasim.Silo", "fasim"];

    [Fact]
    public void References_run_one_way_and_Orleans_stays_out_of_the_lower_layers()
    {
        foreach (var (level, layer) in Layers.Index())
        {
            string[] references = [.. Assembly.Load(layer).GetReferencedAssemblies().Select(reference => reference.Name)];
            Assert.Empty(references.Intersect(Layers.Skip(level)));
            Assert.DoesNotContain(references, name => level < 2 && name.StartsWith("Orleans", StringComparison.Ordinal));
            Assert.DoesNotContain(references, name => level == 0 && name != "MathNet.Numerics" && !name.StartsWith("System.", StringComparison.Ordinal));
        }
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
            Assert.Null(UsageError.Describe(root.Parse(example["fasim ".Length..])));
        }
    }

    [Fact]
    public void The_page_of_commands_names_every_flag()
    {
        var page = File.ReadAllText(Path.Combine(TestData.Repository, "docs", "commands.md"));
        Assert.DoesNotContain(Flags(CommandTree.Build()), flag => !page.Contains($"`{flag}`", StringComparison.Ordinal) && !page.Contains($"`{flag} ", StringComparison.Ordinal));

        static IEnumerable<string> Flags(Command command) => command.Options.Select(option => option.Name).Concat(command.Subcommands.SelectMany(Flags));
    }

    [Fact]
    public async Task The_version_is_printed()
    {
        using var scratch = new Scratch();
        Assert.StartsWith(typeof(Core.Analysis).Assembly.GetName().Version.ToString(3), (await scratch.Run("--version")).Succeeded().Output, StringComparison.Ordinal);
    }

    private static IEnumerable<string> Paths(Command command) => command.Subcommands.SelectMany(child => Paths(child).Select(path => $" {child.Name}{path}")).Prepend("");
}
