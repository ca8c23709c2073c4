using System.Text;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class GroupFileTests
{
    private const string Expected = "b: 007 x | a: NA";

    [Fact]
    public void A_set_may_be_empty() => Assert.Equal(
        [0, 1],
        GroupFile.Read(Sample.Source("a\t-\nb\t-\tx\n"u8.ToArray(), "g.gmt"), default).Select(group => group.Members.Count));

    [Theory]
    [InlineData("group,predictor\nb,007\na,NA\nb,x\nb,007\n")]
    [InlineData("b,007\na,NA\nb,x\n")]
    [InlineData("\uFEFF\"Pathway\";\"Gene\"\r\n\"b\";\"007\"\r\n\r\na;NA\r\nb;x\r\n")]
    [InlineData("gene\tset\n007\tb\nNA\ta\nx\tb\n")]
    [InlineData("# made up\ngene snp\nb 007\na  NA\nb x\n")]
    [InlineData(",group,predictor\n1,b,007\n2,a,NA\n3,b,x\n")]
    [InlineData("b\tabout b, briefly\t007\tx\t007\t\na\t\tNA\n")]
    public void Every_form_gives_the_same_groups(string text)
    {
        var bytes = Encoding.UTF8.GetBytes(text);
        Assert.Equal(Expected, Describe(Source(bytes)));
        Assert.Equal(Expected, Describe(Source(Gzip(bytes))));
    }

    [Theory]
    [InlineData("", "g.csv", "names no groups")]
    [InlineData("group,predictor\n", "g.csv", "names no groups")]
    [InlineData("a,x\nb,\n", "g.csv", "line 2: it lacks")]
    [InlineData("a\tx\t1\na\ty\t2\n", "g.tsv", "line 1: it has 3 cells")]
    [InlineData("a\tx\n", "g.gmt", "needs a name, a description and members")]
    [InlineData("a\t-\tx\na\t-\ty\n", "g.gmt", "line 2: an earlier set")]
    [InlineData("PK\u0003\u0004\u0014\0\0", "g.xlsx", "Save it as CSV in UTF-8")]
    public void A_file_that_is_neither_is_refused(string text, string name, string fault) =>
        Assert.Contains(fault, Refusal(() => Describe(Source(Encoding.UTF8.GetBytes(text), name))));

    private static string Describe(TableSource source) =>
        string.Join(" | ", GroupFile.Read(source, default).Select(group => $"{group.Name}: {string.Join(' ', group.Members)}"));
}
