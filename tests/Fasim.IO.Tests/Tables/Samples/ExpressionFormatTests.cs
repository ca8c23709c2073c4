using System.Text;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.SampleSheets;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class ExpressionFormatTests
{
    private const string SeriesHead = """
        !Series_title|"Made up"

        !Sample_title|"1"|"2"|"3"
        !Sample_geo_accession|"GSM1"|"GSM2"|"GSM3"
        !Sample_source_name_ch1|"blood"|"blood"|"skin"
        !Sample_characteristics_ch1|"age: 51"|"sex: F"|"age: 7.125"
        !Sample_characteristics_ch1|"sex: M"|""|"sex: F"
        !Sample_characteristics_ch1|"dose: 1"|"dose: high"|"dose: 2"
        !series_matrix_table_begin
        "ID_REF"|"GSM1"|"GSM2"|"GSM3"

        """;

    private const string SeriesEnd = "!series_matrix_table_end\n";
    private const string Series = SeriesHead + "\"id\"|1|2|3\n\"007\"|1.234|null|5\n" + SeriesEnd;
    private const string Gct12 = "#1.2\n2|3\nName|Description|GSM1|GSM2|GSM3\nid|780|1|2|3\n007|5982|1.234||5\n";
    private const string Gct13 = "#1.3\n2|3|2|2\nid|chr|pos|GSM1|GSM2|GSM3\nage|na|na|51|-666|7.125\nsex|na|na|M|F|F\n"
        + "id|X|100|1|2|3\n007|2|200|1.234|NaN|5\n";

    private const string Counts = "Geneid|Chr|Start|End|Strand|Length|level|GSM1|GSM2|GSM3\n"
        + "id|X;X|100;300|200;400|+;+|202|2|1|2|3\n007|2|200|300|-|101|1|1.234|NA|5\n";

    private const string FeatureCounts = "# Program:featureCounts v2.0.1; Command:\"--extraAttributes\" \"level\"\n" + Counts;

    [Theory]
    [InlineData(Series)]
    [InlineData(Gct12)]
    [InlineData(Gct13)]
    [InlineData(FeatureCounts)]
    public void Samples_are_rows_with_or_without_transpose(string text)
    {
        foreach (var table in new[] { Read(Tabs(text)), Read(Gzip(Tabs(text)), new() { Transpose = true }) })
        {
            Assert.Equal(["GSM1", "GSM2", "GSM3"], table.RowLabels);
            Assert.Equal(["id", "007"], table.ColumnNames());
            Assert.Equal([[1, 2, 3], [1.234, double.NaN, 5]], table.ColumnValues());
        }

        var chosen = TableReader.ReadColumns(Source(Tabs(text)), new() { Exclude = ["GSM2"] }, ["007"]);
        Assert.Equal([[1.234, 5]], chosen.ColumnValues());
        Assert.Equal(["GSM1", "GSM3"], chosen.RowLabels);
    }

    [Theory]
    [InlineData(Series)]
    [InlineData(Gct13)]
    public void Lines_about_the_samples_are_sample_columns(string text)
    {
        var table = Read(Tabs(text));
        Assert.True(table.HasSampleSheet);
        Assert.Equal([51, double.NaN, 7.125], table.FindVariable("age").Numbers);
        Assert.Equal(["M", "F", "F"], table.FindVariable("sex").Texts);
        Assert.Equal(["F", "F"], Read(Tabs(text), new() { Exclude = ["GSM1"] }).FindVariable("sex").Texts);
    }

    [Fact]
    public void A_series_has_titles_as_text_and_a_stray_word_fails_its_own_key()
    {
        var table = Read(Tabs(Series));
        Assert.Equal(["1", "2", "3"], table.FindVariable("title").Texts);
        Assert.Contains("line 8, sample 2, column \"dose\": \"high\"", Refusal(() => table.FindVariable("dose")));
    }

    [Fact]
    public void A_series_without_values_serves_as_a_sample_sheet()
    {
        var empty = Tabs(SeriesHead + SeriesEnd);
        Assert.Contains("give this file as --samples", Refusal(empty));
        var table = SampleSheet.Join(Read("sample,x\nGSM3,5\nGSM1,2\n"), Source(empty), new(), null, default);
        Assert.Equal([7.125, 51], table.FindVariable("age").Numbers);
    }

    [Theory]
    [InlineData(Series, SeriesEnd, "", "incomplete")]
    [InlineData(Series, "REF\"|\"GSM1\"|\"GSM2\"", "REF\"|\"GSM2\"|\"GSM1\"", "in the same order")]
    [InlineData(Series, "|null", "", "line 12: it has 3 cells")]
    [InlineData(Gct12, "2|3\nName", "3|3\nName", "promises 3 rows of values, but it has 2")]
    [InlineData(Gct12, "2|3\nName", "2|2\nName", "promises 2 samples, but it has 3")]
    [InlineData(Gct13, "2|3|2|2", "2|3", "line 2")]
    public void A_damaged_file_is_refused(string text, string part, string damaged, string fault) =>
        Assert.Contains(fault, Refusal(Tabs(text.Replace(part, damaged))));

    [Theory]
    [InlineData(Gct13)]
    [InlineData(FeatureCounts)]
    [InlineData("gene|Chromosome|Position|a|b\nid|X|100|1|5\n007|2|200|3|4\n")]
    public void Chromosome_and_position_give_the_locus(string text)
    {
        var table = Read(Tabs(text), new() { Transpose = true });
        Assert.Equal([new Locus("X", 100), new Locus("2", 200)], table.Columns.Select(column => column.Locus));
    }

    [Fact]
    public void An_annotation_is_known_by_its_name_and_flags_overrule_that()
    {
        const string Text = "gene,Entrez ID,length,a,b,c\ng,780,1200,1,5,3\nh,5982,900,7,2,4\n";
        var table = Read(Text, new() { Transpose = true });
        Assert.Equal(["a", "b", "c"], table.RowLabels);
        Assert.Equal(["Entrez ID", "length"], Assert.Single(table.Notices).Columns);
        table = Read(Text, new() { Transpose = true, Keep = ["length"], Exclude = ["entrez id,b,h"] });
        Assert.Equal(["length", "a", "c"], table.RowLabels);
        Assert.Equal([[1200, 1, 3]], table.ColumnValues());
        Assert.Empty(table.Notices);
    }

    [Theory]
    [InlineData(5000, 0.5, "on another scale")]
    [InlineData(10, 0, "only whole numbers")]
    [InlineData(10, 0.5, "unrelated to the others")]
    public void A_column_unlike_the_samples_is_reported(int scale, double fraction, string oddity)
    {
        var random = new Random(1);
        var text = new StringBuilder("gene,extra,a,b,c,d,e,f\n");
        for (var gene = 0; gene < 100; gene++)
        {
            var level = 4 + (10 * random.NextDouble());
            var values = Enumerable.Range(0, 6).Select(_ => level + random.NextDouble()).Prepend(random.Next(scale) + fraction);
            text.Append('g').Append(gene).Append(',').AppendJoin(',', values).Append('\n');
        }

        Assert.EndsWith($": \"extra\" ({oddity}).", Read(text.ToString(), new() { Transpose = true }).Notice("odd-sample"));
        Assert.Empty(Read(text.ToString(), new() { Transpose = true, Exclude = ["extra"] }).Notices);
    }

    private static byte[] Tabs(string text) => Encoding.UTF8.GetBytes(text.Replace('|', '\t'));
}
