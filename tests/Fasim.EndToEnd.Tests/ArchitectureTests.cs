using System.CommandLine;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Fasim.Client.Commands;
using Fasim.Core;
using Fasim.IO.Messages;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Fasim.EndToEnd.Tests;

/// <summary>Checks the compiled assemblies against the rules in docs/architecture.md.</summary>
public partial class ArchitectureTests
{
    // This class calls the steps, and they use the options and results in its namespace. So it counts as a node of its own.
    private const string EntryPoint = "Fasim.Core.Analysis";

    private static readonly string[] Layers = ["Fasim.Core", "Fasim.IO", "Fasim.Jobs", "Fasim.Grains", "Fasim.Silo", "fasim"];
    private static readonly string[] JobFolders = ["Fasim.Jobs.Analysis", "Fasim.Jobs.Forecasting", "Fasim.Jobs.Simulation"];
    private static readonly CompiledCode Code = new(Layers);

    [Fact]
    public void References_between_projects_run_one_way()
    {
        foreach (var (level, layer) in Layers.Index())
        {
            Assert.Empty(Code.AssembliesUsedBy(layer).Intersect(Layers.Skip(level)));
        }
    }

    [Theory]
    [InlineData("Fasim.IO")]
    [InlineData("Fasim.Jobs")]
    public void The_lower_layers_know_no_Orleans(string layer) =>
        Assert.DoesNotContain(Code.AssembliesUsedBy(layer), name => name.StartsWith("Orleans", StringComparison.Ordinal));

    [Fact]
    public void The_library_needs_one_package() => Assert.Equal(
        ["MathNet.Numerics"],
        Code.AssembliesUsedBy("Fasim.Core").Where(name => !name.StartsWith("System.", StringComparison.Ordinal)));

    [Fact]
    public void No_namespace_depends_on_itself_through_another()
    {
        var edges = Code.Uses
            .Where(use => IsOurs(use.User) && IsOurs(use.Used))
            .Select(use => (From: Node(use.User), To: Node(use.Used), Use: use))
            .Where(edge => edge.From != edge.To)
            .DistinctBy(edge => (edge.From, edge.To))
            .ToList();
        Assert.Contains(edges, edge => edge is { From: EntryPoint, To: "Fasim.Core.Steps" });

        // An edge into a namespace that uses nothing, or out of one that nothing uses, is in no cycle.
        while (edges.RemoveAll(edge => UsesNothing(edge.To) || IsUnused(edge.From)) > 0)
        {
        }

        Assert.True(edges.Count == 0, "These uses form cycles:\n" + string.Join('\n', edges.Select(edge => edge.Use)));

        bool UsesNothing(string node) => edges.All(edge => edge.From != node);

        bool IsUnused(string node) => edges.All(edge => edge.To != node);

        static bool IsOurs(TypeName type) => type.Namespace.StartsWith("Fasim.", StringComparison.Ordinal);

        static string Node(TypeName type) => type.ToString() == EntryPoint ? EntryPoint : type.Namespace;
    }

    [Fact]
    public void Each_folder_of_the_readers_and_stores_is_a_namespace()
    {
        var sources = Path.Combine(TestData.Repository, "src");
        var files = Directory.GetFiles(Path.Combine(sources, "Fasim.IO"), "*.cs", SearchOption.AllDirectories)
            .Select(file => (Path: file, Folders: Path.GetRelativePath(sources, file).Split(Path.DirectorySeparatorChar)[..^1]))
            .Where(file => !file.Folders.Contains("obj"))
            .ToList();
        Assert.NotEmpty(files);
        Assert.All(files, file => Assert.Contains($"namespace {string.Join('.', file.Folders)};", File.ReadLines(file.Path)));
    }

    [Fact]
    public void Only_the_catalog_and_the_client_know_a_particular_job()
    {
        var outsiders = UsersOf(used => JobFolders.Contains(used.Namespace))
            .Where(user => !user.Namespace.StartsWith("Fasim.Client", StringComparison.Ordinal));
        Assert.Equal(["Fasim.Jobs.Catalog.BuiltInJobs"], outsiders.Select(user => user.ToString()));
        Assert.DoesNotContain(
            UsersOf(used => used.Namespace == "Fasim.Jobs.Catalog"),
            user => user.Namespace.StartsWith("Fasim.Grains", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("Amazon", "Fasim.IO.Storage.S3")]
    [InlineData("StackExchange", "Fasim.Silo.Membership")]
    public void A_services_library_is_known_to_one_namespace(string library, string owner) =>
        Assert.All(
            UsersOf(used => used.Namespace.StartsWith(library, StringComparison.Ordinal)),
            user => Assert.Equal(owner, user.Namespace));

    [Fact]
    public void Azure_is_known_to_its_store_its_membership_and_the_list_of_stores()
    {
        const string Store = "Fasim.IO.Storage.AzureBlobs";
        var users = UsersOf(used => used.ToString().Contains("Azure", StringComparison.Ordinal))
            .Where(user => user.Namespace.StartsWith("Fasim.", StringComparison.Ordinal) && user.Namespace != Store);
        Assert.Equal(["StoreKinds", "AzureMembership"], users.Select(user => user.Name));
    }

    [Fact]
    public void The_library_speaks_of_no_flag()
    {
        var texts = TextsIn("Fasim.Core");
        Assert.Contains(texts, text => text.Contains("is out of range", StringComparison.Ordinal));
        Assert.DoesNotContain(texts, text => FlagStart().IsMatch(text));
    }

    [Theory]
    [InlineData("Fasim.IO")]
    [InlineData("Fasim.Jobs")]
    [InlineData("Fasim.Grains")]
    [InlineData("Fasim.Silo")]
    public void No_message_has_a_flag_in_its_text(string layer)
    {
        var flags = Flags(CommandTree.Build()).ToHashSet();
        var sentences = TextsIn(layer).Where(text => !flags.Contains(text) && !text.Contains("plink2 --"));
        Assert.DoesNotContain(sentences, text => WholeFlag().Matches(text).Any(match => flags.Contains(match.Value)));
    }

    [Fact]
    public void The_options_that_messages_name_are_flags_of_commands()
    {
        var named = typeof(Opt).GetFields().Select(field => ((Opt)field.GetValue(null)).Flag).ToList();
        Assert.NotEmpty(named);
        Assert.Empty(named.Except(Flags(CommandTree.Build())));
    }

    [Fact]
    public void No_option_is_interpolated_into_a_plain_string()
    {
        string[] options = [nameof(Opt), nameof(OptionRef), nameof(OptionText)];
        var flattening =
            from layer in Layers
            from each in InstructionsIn(layer)
            let call = each.Instruction.Operand as GenericInstanceMethod
            where call?.DeclaringType.Name == nameof(DefaultInterpolatedStringHandler)
            where options.Contains(call.GenericArguments[0].Name)
            select each.Method;
        Assert.Empty(flattening.ToList());
    }

    private static IEnumerable<string> Flags(Command command) =>
        command.Options.Select(option => option.Name).Concat(command.Subcommands.SelectMany(Flags));

    private static List<string> TextsIn(string layer) =>
        [.. InstructionsIn(layer).Select(each => each.Instruction.Operand).OfType<string>()];

    private static IEnumerable<(string Method, Instruction Instruction)> InstructionsIn(string layer)
    {
        using var module = CompiledCode.Open(layer);
        foreach (var method in module.GetTypes().SelectMany(type => type.Methods).Where(method => method.HasBody))
        {
            foreach (var instruction in method.Body.Instructions)
            {
                yield return ($"{method.DeclaringType.Name}.{method.Name}", instruction);
            }
        }
    }

    /// <summary>The types that use a wanted type from outside its namespace.</summary>
    private static IEnumerable<TypeName> UsersOf(Func<TypeName, bool> isWanted) => Code.Uses
        .Where(use => use.User.Namespace != use.Used.Namespace && isWanted(use.Used))
        .Select(use => use.User)
        .Distinct();

    [GeneratedRegex("--([a-z]|$)")]
    private static partial Regex FlagStart();

    [GeneratedRegex("--[a-z][a-z-]*")]
    private static partial Regex WholeFlag();
}
