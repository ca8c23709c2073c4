using System.Text.Json;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class ColumnTests
{
    private const string Mixed = "id,name,GS5,S&P 500,\"a,b\",a,b,void\n1,Ann,5,2,3,4,1,\n2,Bob,3,1,8,2,7,\n3,Cy,4,9,1,6,2,\n";

    [Fact]
    public void Counters_text_and_empty_columns_are_left_out_and_reported()
    {
        var table = Read(Mixed);
        Assert.Equal(["GS5", "S&P 500", "a,b", "a", "b"], table.ColumnNames());
        Assert.Equal(["row-label-column", "text-column", "empty-column"], table.Codes());
        Assert.Equal(["Ann", "Bob", "Cy"], table.RowLabels);
        Assert.Equal([1, 2, 3], Read(Mixed, new() { Keep = ["id"] }).Find("id").Values);
    }

    [Theory]
    [InlineData("gs_5", "no column is named \"gs_5\". Did you mean \"GS5\"?")]
    [InlineData("unemployment", "The columns are \"GS5\", \"S&P 500\"")]
    [InlineData("name", "holds text, such as \"Ann\" in line 2")]
    [InlineData("id", "pass --keep \"id\"")]
    [InlineData("void", "has no values")]
    [InlineData("b", "--exclude")]
    public void A_name_that_gives_no_variable_says_why(string name, string expected) =>
        Assert.Contains(expected, Refusal(() => Read(Mixed, new() { Exclude = ["b"] }).Find(name)));

    [Fact]
    public void Case_is_ignored_only_where_that_is_unambiguous()
    {
        var table = Read("GS5,Rate,RATE\n5,2,3\n3,1,8\n");
        Assert.Equal(("GS5", "RATE"), (table.Find("gs5").Name, table.Find("RATE").Name));
        Assert.Contains("could mean any of \"Rate\", \"RATE\"", Refusal(() => table.Find("rate")));
    }

    [Fact]
    public void A_name_with_separate_accents_is_found_as_it_is_typed() =>
        Assert.Equal([5, 3], Read("Gro\u0308ße,x\n5,2\n3,1\n").Find("größe").Values);

    [Fact]
    public void A_last_row_of_sums_without_a_label_is_pointed_out() =>
        Assert.Equal(["unmarked-total"], Read("a,b\n5,1\n3,4\n1,2\n9,7\n").Codes());

    [Theory]
    [InlineData("a,b", "a,b")]
    [InlineData("b,a", "b|a")]
    [InlineData("gs5, a,b,S&P 500", "GS5|a,b|S&P 500")]
    public void A_list_of_names_is_split_except_within_a_columns_own_name(string value, string names) =>
        Assert.Equal(names.Split('|'), Read(Mixed).FindAll([value]).Select(column => column.Name));

    [Fact]
    public void An_unknown_excluded_name_is_an_error_unless_allowed()
    {
        Assert.Contains("\"GS1\", which --exclude names. Did you mean \"GS5\"?", Refusal(Mixed, new() { Exclude = ["GS1"] }));
        var table = Read(Mixed, new() { Exclude = ["GS1,GS5"], AllowAbsentExcludes = true });
        Assert.Equal(["S&P 500", "a,b", "a", "b"], table.ColumnNames());
    }

    [Fact]
    public void Duplicate_names_are_renamed_and_reported()
    {
        var table = Read("x,y,x\n5,2,3\n3,1,8\n");
        Assert.Equal([3, 8], table.Find("x (2)").Values);
        Assert.EndsWith("\"x (2)\".", table.Notice("duplicate-name"));
        Assert.Equal(["y"], Read("x,y,x\n5,2,3\n3,1,8\n", new() { Exclude = ["x"] }).ColumnNames());
    }

    [Fact]
    public void A_notice_about_many_columns_stays_short()
    {
        var names = string.Join(',', Enumerable.Range(1, 5000).Select(j => $"t{j}"));
        var message = Read($"y,{names}\n5,{names}\n3,{names}\n").Notice("text-column");
        Assert.EndsWith("\"t20\" and 4,980 more.", message);
    }

    [Fact]
    public void Named_columns_are_read_as_they_are_and_the_rest_ignored()
    {
        var source = Source("date,id,junk,void\n2020-03,1,5,\n2020-01,2,x,\n2020-02,3,Inf,\n");
        var table = TableReader.ReadColumns(source, new(), ["void", "id"]);
        Assert.Equal([[double.NaN, double.NaN, double.NaN], [1, 2, 3]], table.ColumnValues());
        Assert.Equal(["2020-03", "2020-01", "2020-02"], table.RowLabels);
        Assert.Equal([1990], TableReader.ReadColumns(Source("year,x\n1990,\n"), new(), ["year", "x"]).Columns[0].Values);
    }

    [Theory]
    [InlineData("x1,x2\n5,2\n", "it lacks 1 needed column: \"x3\".")]
    [InlineData("x1,x3\n5,high\n", "line 2, column \"x3\": \"high\" is not a number")]
    public void A_named_column_must_be_there_and_hold_numbers(string text, string expected) =>
        Assert.Contains(expected, Refusal(() => TableReader.ReadColumns(Source(text), new(), ["x1", "x3"])));

    [Fact]
    public void Named_columns_of_a_fred_file_are_transformed()
    {
        var source = Source("sasdate,a,b\nTransform:,2,0\n2/1/1959,5,1\n1/1/1959,2,1\n");
        Assert.Equal([double.NaN, 3], TableReader.ReadColumns(source, new(), ["a"]).Columns[0].Values);
    }

    [Fact]
    public void A_long_table_is_split_into_panels_and_a_bad_one_fails_alone()
    {
        const string Text = """
            firm,date,x,z
            007,2020-02,2,
            7,2020-01,10,1
            007,2020-01,1,
            typo,2020-01,oops,1
            7,2020-02,20,3
            twice,2020-01,1,1
            twice,2020-01,2,1
            late,soon,2,1
            """;
        var panels = TableReader.ReadPanels(Source(Text), new(), "Firm");
        Assert.Equal(["007", "7", "typo", "twice", "late"], panels.Select(panel => panel.Name));

        var byFirm = panels.ToDictionary(panel => panel.Name);
        Assert.Equal([1, 2], Assert.Single(byFirm["007"].Table.Columns).Values);
        Assert.Equal([[10, 20], [1, 3]], byFirm["7"].Table.ColumnValues());
        Assert.Empty(byFirm["7"].Table.Notices);
        Assert.Contains("line 5, column \"x\": \"oops\"", byFirm["typo"].Error.ToString());
        Assert.Contains("several rows are dated 2020-01", byFirm["twice"].Error.ToString());
        Assert.Contains("\"soon\" is not a date", byFirm["late"].Error.ToString());
    }

    [Fact]
    public void Years_date_the_panels_of_a_long_table()
    {
        var source = Source("x,country,year\n5,a,1990\n3,a,1991\n8,b,1990\n1,b,1991\n");
        var panels = TableReader.ReadPanels(source, new(), "country");
        Assert.All(panels, panel => Assert.Equal(["1990", "1991"], panel.Table.DateLabels()));
    }

    [Fact]
    public void Options_round_trip_through_json_under_stable_names()
    {
        var stored = """
            {"exclude":["a"],"allow_absent_excludes":true,"keep":["t"],"date_column":"d","from":"1992","to":"2007",
            "transform":"None","series_column":null,"sheet":"s","transpose":true,"encoding":"utf-8","separator":"Bar",
            "decimal_mark":"Comma","date_order":"Dmy","date_origin":null,"date_zone":null,"name_column":null,
            "header_row":2,"missing_markers":["-"]}
            """.ReplaceLineEndings("");
        var json = new JsonSerializerOptions(JsonSerializerOptions.Default)
        {
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        };
        Assert.Equal(stored, JsonSerializer.Serialize(JsonSerializer.Deserialize<ReadOptions>(stored, json), json));
        Assert.Empty(JsonSerializer.Deserialize<ReadOptions>("""{"exclude":null}""", json).Exclude);
    }
}
