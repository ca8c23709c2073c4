using System.CommandLine.Parsing;
using Fasim.Core;

namespace Fasim.EndToEnd.Tests;

/// <summary>A refusal that names a flag must be mended by following it.</summary>
public sealed class AdviceTests : IDisposable
{
    private const string Rows = "y,a,b\n1.5,2,7\n2.5,1,3\n0.5,4,8\n";
    private const string Months = "date,y\n2020-01,1.5\n2020-02,0.5\n2020-03,2.5\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    /// <summary>Each case has a table, the flags of <c>prepare</c>, the advice, and the flags that follow it.</summary>
    [Theory]
    [InlineData(Rows + "1,x,2\n", "", "--na", "--na x")]
    [InlineData(Rows + "1,x,2\n", "", "--exclude \"a\"", "--exclude a")]
    [InlineData(Rows + "x,1,2\n", "--target y", "with --na.", "--target y --na x")]
    [InlineData("y,$a\n1.5,2\n2.5,x\n3,1\n", "", "--exclude '$a'", "--exclude $a")]
    [InlineData("y;a\n1,234;2\n5,678;4\n", "", "--decimal comma", "--decimal comma")]
    [InlineData("y;a\n1,234;2\n5,678;4\n", "", "--decimal point", "--decimal point")]
    [InlineData("900,902,906\n1.5,2,7\n2.5,1,3\n", "", "--header-row 1", "--header-row 1")]
    [InlineData("u,v,w\n" + Rows, "", "--header-row 2", "--header-row 2")]
    [InlineData("u,v,w\n" + Rows, "", "--header-row 1", "--header-row 1")]
    [InlineData(Rows, "--header-row 9", "line of the column names", "--header-row 1")]
    [InlineData(Rows, "--separator semicolon", "--separator", "--separator comma")]
    [InlineData(Rows, "--sheet 1", "Leave the flag out", "")]
    [InlineData(Rows, "--encoding latin", "windows-1252", "--encoding windows-1252")]
    [InlineData(Rows, "--name-column y", "--transpose", "--name-column y --transpose")]
    [InlineData(Rows, "--exclude y --target y", "Take it off", "--target y")]
    [InlineData("y,a\n1.5,\n2.5,3\n0.5,4\n", "--missing error", "another --missing", "--missing drop-rows")]
    [InlineData("y,a\n1.5,\n,3\n", "--missing drop-rows", "--as-read", "--as-read")]
    [InlineData("date,y\n01/02/2020,1.5\n03/04/2020,2\n05/06/2020,4\n", "", "--date-order dmy", "--date-order dmy")]
    [InlineData(Months + "soon,4\n2020-05,1\n", "", "--date-column none", "--date-column none")]
    [InlineData("when,y\n1990,1.5\n1991,2\n1993,1\n", "--from 1991", "--date-column", "--from 1990 --date-column when")]
    [InlineData(
        "when,y\n5,1.5\n6,2\n8,1\n",
        "--date-origin 1960-01-01",
        "--date-column",
        "--date-origin 1960-01-01 --date-column when")]
    [InlineData(Months, "--from 2021", "from 2020-01 to 2020-03", "--from 2020-01 --to 2020-03")]
    [InlineData(Months, "--from 2020-03 --to 2020-01", "Swap them", "--from 2020-01 --to 2020-03")]
    [InlineData(Months, "--date-zone Europe/Berlin", "Leave it out", "")]
    [InlineData(Months, "--date-origin 1960-01-01", "Leave it out", "")]
    [InlineData(
        "date,y,a\nTransform:,9,1\n2020-01,1.5,2\n2020-02,2,5\n",
        "--target y",
        "--transform none",
        "--target y --transform none")]
    [InlineData(
        "id,k,y\na,1,1.5\na,2,2\nb,1,3\nb,2,5\n",
        "--series-column id",
        "--date-column",
        "--series-column id --date-column k")]
    public void The_advice_for_a_table_works(string table, string flags, string advice, string followed)
    {
        _scratch.Write("t.csv", table);
        var refusal = Assert.Throws<InputException>(() => Prepare(flags));
        Assert.Contains(advice, Jobs.FlagSpelling.WithFlags(refusal.Text).ToString(), StringComparison.Ordinal);
        Assert.Equal(0, Prepare(followed));
    }

    /// <summary>Each case has a command, the advice, and the command that follows it.</summary>
    [Theory]
    [InlineData("test DATA --target y --lambda 0.1", "--method fabtest", "+ --method fabtest")]
    [InlineData("test DATA --target y --bootstrap 5", "at least 19", "test DATA --target y --bootstrap 19")]
    [InlineData("test DATA --target y --factors 60", "at most 59", "test DATA --target y --factors 59")]
    [InlineData(
        "analyze DATA --target y --procedure calibrated --delta 0.2",
        "--procedure paper",
        "analyze DATA --target y --procedure paper --delta 0.2")]
    [InlineData("analyze DATA --all-targets", "--target A,B", "analyze DATA --target y,x1")]
    [InlineData(
        "forecast DATA --target y --window 200 --compare none",
        "--window 74",
        "forecast DATA --target y --window 74 --compare none")]
    [InlineData(
        "forecast DATA --target y --window 140 --method mean --compare none --factors 2",
        "fasim to --compare",
        "forecast DATA --target y --window 140 --method mean --compare fasim --factors 2")]
    [InlineData("generate old.csv --p 5", "--force", "+ --force")]
    [InlineData("simulate --preset paper-coverage --replay 1", "--cell", "+ --cell 1")]
    [InlineData("test DATA --target y --out old.csv", "another --out", "test DATA --target y --out new")]
    [InlineData("test GENES --samples SHEET --target insulin", "--transpose", "+ --transpose")]
    [InlineData(
        "test GENES --transpose --samples SHEET --target insulin --case 1",
        "Leave --case out",
        "test GENES --transpose --samples SHEET --target insulin")]
    public async Task The_advice_for_a_command_works(string command, string advice, string followed)
    {
        _scratch.Write("old.csv", "");
        (await _scratch.Run(Words(command))).Refused(_scratch, advice);
        (await _scratch.Run(Words(followed.Replace("+", command, StringComparison.Ordinal)))).Succeeded();
    }

    private static string[] Words(string command) => Array.ConvertAll(command.Split(' '), word => word switch
    {
        "DATA" => Results.Sample,
        "GENES" => Path.Combine(Results.Study, "expression.tsv"),
        "SHEET" => Path.Combine(Results.Study, "samples.csv"),
        _ => word,
    });

    private int Prepare(string flags)
    {
        string[] words =
            ["prepare", _scratch["t.csv"], _scratch["out.csv"], "--quiet", .. CommandLineParser.SplitCommandLine(flags)];
        var parsed = Client.Commands.CommandTree.Build().Parse(words);
        Assert.Empty(parsed.Errors);
        return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    }
}
