using Fasim.IO.Locations;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class FredTests
{
    private const double Missing = double.NaN;

    private const string Monthly = """
        sasdate,c1,c2,c3,c4,c5,c6,c7
        Transform:,1,2,3,4,5,6,7
        1/1/1959,2,2,2,2,2,2,2
        2/1/1959,4,4,4,4,4,4,4
        3/1/1959,5,5,5,5,5,5,5
        4/1/1959,10,10,10,10,10,10,10
        ,,,,,,,
        """;

    [Fact]
    public void Codes_one_to_seven_give_the_values_worked_by_hand()
    {
        double[][] expected =
        [
            [2, 4, 5, 10],
            [Missing, 2, 1, 5],
            [Missing, Missing, -1, 4],
            [0.693147180560, 1.386294361120, 1.609437912434, 2.302585092994],
            [Missing, 0.693147180560, 0.223143551314, 0.693147180560],
            [Missing, Missing, -0.470003629246, 0.470003629246],
            [Missing, Missing, -0.75, 0.75],
        ];
        var table = Read(Monthly);
        Assert.Equal(expected, table.Columns.Select(column => Array.ConvertAll(column.Values, value => Math.Round(value, 12))));
        Assert.Equal(["1959-01", "1959-02", "1959-03", "1959-04"], table.DateLabels());
        Assert.Equal(2, table.FirstRowsLost);
        Assert.Empty(table.Notices);
    }

    [Fact]
    public void The_range_is_applied_after_the_transform()
    {
        var table = Read(Monthly, new() { From = "1959-03", To = "1959-03" });
        Assert.Equal([-1], table.Find("c3").Values);
        Assert.Equal(0, table.FirstRowsLost);
        Assert.Equal(1, Read(Monthly, new() { From = "1959-02" }).FirstRowsLost);
    }

    [Fact]
    public void Transformed_values_turn_back_into_levels_from_before_the_range() =>
        Assert.All(Read(Monthly, new() { From = "1959-02" }).Columns, column =>
            Assert.Equal([5, 10], column.Fred.ToLevels(0, column.Values.AsSpan(1)).Select(level => Math.Round(level, 12))));

    [Fact]
    public void Without_the_transform_the_levels_are_read()
    {
        var table = Read(Monthly, new() { Transform = TransformMode.None });
        Assert.All(table.Columns, column => Assert.Equal([2, 4, 5, 10], column.Values));
        Assert.Equal(0, table.FirstRowsLost);
    }

    [Theory]
    [InlineData("sasdate,a,b\nfactors,1,0\ntransform,2,1\n3/1/1959,2,7\n6/1/1959,5,8\n9/1/1959,9,\n,,\n")]
    [InlineData("b,a,sasdate\n1,2,Transform:\n7,2,3/1/1959\n8,5,6/1/1959\n,9,9/1/1959\n,,12/1/1959\n")]
    [InlineData("sasdate,a,b\n9/1/1959,9,\n6/1/1959,5,8\n3/1/1959,2,7\ntransform,2,1\nfactors,1,0\n")]
    [InlineData(",sasdate,a,b\n0,Transform:,2.0,1.0\n1,3/1/1959,2,7\n2,6/1/1959,5,8\n3,9/1/1959,9,\n4,,,\n")]
    [InlineData("sasdate,a,b,note\nTransform:,2,1,x\n3/1/1959,2,7,x\n6/1/1959,5,8,x\n9/1/1959,9,,x\n,,,x\n")]
    [InlineData("sasdate;a;b\nTransform:;2;1\n01.03.1959;2,0;7\n01.06.1959;5,0;8\n01.09.1959;9,0;\n")]
    public void Quarterly_reordered_and_resaved_files_give_the_same_series(string text)
    {
        var table = Read(text);
        Assert.Equal([Missing, 3, 4], table.Find("a").Values);
        Assert.Equal([7, 8, Missing], table.Find("b").Values);
        Assert.Equal(["1959Q1", "1959Q2", "1959Q3"], table.DateLabels());
    }

    [Fact]
    public void No_difference_is_taken_across_a_gap()
    {
        const string Text = "sasdate,a,b\nTransform:,2,3\n1/1/1959,1,1\n2/1/1959,3,3\n4/1/1959,7,7\n"
            + "5/1/1959,12,12\n6/1/1959,20,20\n";
        var table = Read(Text);
        Assert.Equal([Missing, 2, Missing, 5, 8], table.Find("a").Values);
        Assert.Equal([Missing, Missing, Missing, Missing, 3], table.Find("b").Values);
    }

    [Fact]
    public void No_difference_is_taken_between_rows_of_one_date()
    {
        const string Text = "sasdate,a\nTransform:,2\n1/1/1959,1\n2/1/1959,3\n2/1/1959,7\n3/1/1959,9\n";
        Assert.Contains("several rows are dated 1959-02", Refusal(Text));
    }

    [Fact]
    public void A_series_with_an_unknown_code_or_an_undefined_logarithm_is_left_out_by_name()
    {
        const string Text = "sasdate,a,zero,blank,neg\nTransform:,1,0,,5\n"
            + "1/1/1959,1,1,1,-2\n2/1/1959,3,3,3,3\n3/1/1959,7,7,7,6\n";
        var table = Read(Text);
        Assert.Equal(["a"], table.ColumnNames());
        Assert.EndsWith("\"zero\" (code 0), \"blank\" (no code).", table.Notice("unknown-transform"));
        Assert.EndsWith("\"neg\" (-2 at 1959-01).", table.Notice("undefined-transform"));
        Assert.Contains("code 0", Refusal(() => table.Find("zero")));
        Assert.Equal(Math.Log(2), Read(Text, new() { From = "1959-03" }).Find("neg").Values[0], 14);
    }

    [Fact]
    public void Codes_that_lost_their_date_column_are_pointed_out()
    {
        var table = Read("a,b,c\n5,2,5\n2442.158,5.5,17.272\n2451.778,5.25,17.452\n2467.594,5.75,17.617\n");
        Assert.Equal(["unmarked-codes"], table.Codes());
    }

    [Fact]
    public void The_published_monthly_file_gives_the_papers_panel()
    {
        var published = TableFinder.Open(TestData.External("fred/fred-md-2021-11.csv"));
        var ours = TableReader.Read(published, new() { From = "2010-08", To = "2020-02" });
        var theirs = TableReader.Read(TableFinder.Open(TestData.External("fred/panel-2010-2020.csv")), new());
        Assert.Equal(theirs.Dates.Values, ours.Dates.Values);
        var series = ours.Columns.Where(column => column.Name != "NONBORRES").ToList();
        Assert.Equal(theirs.ColumnNames(), series.Select(column => NameInR(column.Name)));
        Assert.All(theirs.Columns, (column, j) => Assert.All(column.Values.Zip(series[j].Values), pair =>
        {
            var (expected, actual) = pair;
            Assert.True(Math.Abs(expected - actual) <= RoundingError(expected), $"{column.Name}: {pair}");
        }));

        static string NameInR(string name) => string.Concat(name.Select(c => char.IsLetterOrDigit(c) ? c : '.'));

        // Their file has nine decimals, and three digits for values below 0.0001.
        static double RoundingError(double value) => Math.Abs(value) <= 1e-4 ? 5.1e-8 : 1e-9 * Math.Max(1, Math.Abs(value));
    }
}
