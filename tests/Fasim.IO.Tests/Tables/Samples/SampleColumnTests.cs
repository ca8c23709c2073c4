using Fasim.IO.Tables.Reading;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class SampleColumnTests
{
    private const string Mixed = "status,sex,site,x\ncase,M,a,1.5\ncontrol,F,b,2.5\ncase,NA,c,0.5\ncontrol, F ,a,7\n";

    [Fact]
    public void Text_is_a_sample_column_and_numbers_are_the_table_s_own_array()
    {
        var table = Read(Mixed);
        Assert.Equal(["M", "F", null, "F"], table.FindVariable("SEX").Texts);
        Assert.Same(table.Columns[0].Values, table.FindVariable("x").Numbers);
        Assert.Contains("Did you mean \"status\"", Refusal(() => table.FindVariable("statsu")));
        Assert.Contains("--exclude", Refusal(() => Read(Mixed, new() { Exclude = ["sex"] }).FindVariable("sex")));
        Assert.False(table.HasSampleSheet);
    }

    [Fact]
    public void Used_columns_leave_the_notice_about_text()
    {
        var table = Read(Mixed);
        var rest = table.WithoutNoticesAbout(["Sex", "status"]);
        Assert.Equal("Left out because they hold text: \"site\".", rest.Notice("text-column"));
        Assert.Empty(table.WithoutNoticesAbout(["sex", "status", "site", "absent"]).Notices);
    }

    [Fact]
    public void Text_follows_its_rows_through_sorting_and_a_range_of_dates()
    {
        const string Text = "date,g,x\n2020-03,c,3\n2020-01,a,1\n2020-04,d,4\n2020-02,b,2\n2020-05,e,\n";
        var table = Read(Text, new() { From = "2020-02" });
        Assert.Equal([2, 3, 4], table.Find("x").Values);
        Assert.Equal(["b", "c", "d"], table.FindVariable("g").Texts);
    }

    [Fact]
    public void Keep_codes_two_texts_and_no_other_number_of_them()
    {
        var table = Read(Mixed, new() { Keep = ["sex,site,status"], Variables = ["status"] });
        Assert.Equal(["sex", "x"], table.ColumnNames());
        Assert.Equal([1, 0, double.NaN, 0], table.Find("sex").Values);
        Assert.Equal(("F", "M"), table.Find("sex").Coding);
        Assert.Contains("\"F\" is 0, \"M\" is 1", table.Notice("coded-column"));
        Assert.Contains("3 values where --keep codes exactly two", Refusal(() => table.Find("site")));
        Assert.Contains("holds text", Refusal(() => table.Find("status")));
    }

    [Fact]
    public void Variables_are_not_taken_for_dates_or_counters()
    {
        var table = Read("id,year,x\n1,2001,5\n2,2002,3\n3,2003,4\n", new() { Variables = ["id,year", "absent"] });
        Assert.Equal(["id", "year", "x"], table.ColumnNames());
        Assert.Null(table.Dates);
    }

    [Fact]
    public void Words_do_not_make_text_of_many_different_numbers()
    {
        var table = Read("age,x\n31,1\n45,5\n52,2\nlost,7\nlost,1\nrefused,3\nlost,4\n");
        Assert.Contains("line 5, column \"age\": \"lost\" is not a number", Refusal(() => table.FindVariable("age")));
    }

    [Fact]
    public void Prediction_gets_a_column_as_written_unless_it_is_all_numbers()
    {
        var source = Source("x,batch,age\n1,01,30\n5,2.0,40\n2,x,50\n");
        var table = TableReader.ReadColumns(source, new(), ["x"], ["batch", "age", "absent"], default);
        Assert.Equal(["x"], table.ColumnNames());
        Assert.Equal(["01", "2.0", "x"], table.FindVariable("batch").Texts);
        Assert.Equal([30, 40, 50], table.FindVariable("age").Numbers);
    }
}
