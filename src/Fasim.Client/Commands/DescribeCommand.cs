using System.CommandLine;
using System.Text.Json;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Core.Forecasting;
using Fasim.Grains.Store;
using Fasim.Jobs.Results;

namespace Fasim.Client.Commands;

/// <summary><c>fasim describe</c>, by which the Python and R packages check the program and learn its flags.</summary>
/// <remarks>The lists of options in those packages and in the manual are written from it too.</remarks>
internal static class DescribeCommand
{
    // With these flags a command prints text in place of results, so the packages' functions do not take them.
    private static readonly string[] Printing =
        ["--json", "--quiet", "--detach", "--print", "--dry-run", "--replay", "--cell", "--export", "--force"];

    public static Command Create()
    {
        var command = new Command("describe", "Print the version, and each command's flags, as JSON.") { Hidden = true };
        command.SetAction(parsed => Write(parsed.RootCommandResult.Command));
        return command.WithExample("fasim describe");
    }

    private static void Write(Command root) => Terminal.WriteData(output => ResultJson.Write(output, json =>
    {
        json.WriteString("version", ProgramVersion.Release);
        json.WriteNumber("protocol", Exchange.Protocol);
        var leaves = root.Subcommands.SelectMany(Leaves).ToList();
        json.Object("commands", () => leaves.ForEach(leaf => json.Object(leaf.Path, () =>
            leaf.Command.Options.ToList().ForEach(flag => json.WriteString(flag.Name, FlagKinds.Of(flag))))));

        // Commands share a flag if it has the same help in each.
        var uses = leaves.SelectMany(leaf => leaf.Command.Options, (leaf, flag) => (leaf.Path, Flag: flag));
        json.Objects("flags", uses.GroupBy(use => (use.Flag.Name, use.Flag.Description)), same =>
        {
            WriteFlag(json, same.First().Flag);
            json.Texts("commands", same.Select(use => use.Path));
        });
        json.Objects("forecasters", Forecasters.All, method =>
        {
            json.WriteString("name", method.Name);
            json.WriteString("help", method.Help);
            json.WriteBoolean("own_past", method.UsesOwnPast);
        });
    }));

    private static void WriteFlag(Utf8JsonWriter json, Option flag)
    {
        var parts = flag.Description!.Split(" [default: ");
        json.WriteString("name", flag.Name);
        json.WriteString("kind", FlagKinds.Of(flag));
        json.WriteString("value", flag.HelpName);
        json.WriteString("help", parts[0]);
        json.WriteString("default", parts is [_, var rest] ? rest[..^1] : null);
        json.WriteBoolean("integer", flag is Option<int?> or Option<long?>);
        json.WriteBoolean("printing", Printing.Contains(flag.Name));
    }

    private static IEnumerable<(string Path, Command Command)> Leaves(Command command) => command.Subcommands.Count == 0
        ? [(command.Name, command)]
        : command.Subcommands.SelectMany(Leaves).Select(leaf => ($"{command.Name} {leaf.Path}", leaf.Command));
}
