using System.Text.RegularExpressions;

namespace Fasim.EndToEnd.Tests;

public class OptionListTests
{
    private const string Rewrite = "FASIM_REWRITE=1 dotnet test tests/Fasim.EndToEnd.Tests --filter OptionListTests";

    [Fact]
    public async Task The_lists_in_python_r_and_the_manual_are_those_of_fasim_describe()
    {
        using var scratch = new Scratch();
        var lists = new OptionLists((await scratch.Run("describe")).Succeeded().Output);
        foreach (var (file, region, lines) in lists.Regions())
        {
            var path = Path.Combine(TestData.Repository, file);
            var text = File.ReadAllText(path).ReplaceLineEndings("\n");
            var found = Regex.Match(text, $@"describe:{region}\b.*\n(?<list>(.*\n)*?).*/describe").Groups["list"];
            var wanted = string.Concat(lines.Select(line => line + "\n"));
            Assert.True(found.Success, $"{file} lacks the lines that mark describe:{region} and /describe.");
            if (found.Value != wanted)
            {
                Assert.True(Environment.GetEnvironmentVariable("FASIM_REWRITE") == "1", $"{file} is stale. Run: {Rewrite}");
                File.WriteAllText(path, text.Remove(found.Index, found.Length).Insert(found.Index, wanted));
            }
        }
    }
}
