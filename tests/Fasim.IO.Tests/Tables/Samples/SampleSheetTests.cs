using System.Text;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.SampleSheets;
using Fasim.IO.Tables.Writing;
using NPOI.XSSF.UserModel;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class SampleSheetTests
{
    private const string Genes = "gene,01005,01010,03002\ng1,1.5,2.5,3.5\ng2,7,4,9\n";
    private const string Rows = "sample,x\na,1.5\nb,2.5\nc,3.5\n";

    private static readonly ReadOptions Transposed = new() { Transpose = true };

    [Theory]
    [InlineData("sample,age\n03002,30\n01005,10\n01010,20\n")]
    [InlineData("age\tnote\tchip\n30\tlate, again\t03002\n10\tfine\t01005\n20\tfine\t01010\n")]
    [InlineData("\"\",\"id\",\"date\",\"age\"\n1,03002,2020-01-01,30\n2,01005,2020-02-01,10\n3,01010,2020-03-01,20\n")]
    [InlineData("sample age\n03002 30\n01005 10\n01010 20\n")]
    [InlineData(",age\n03002,30\n01005,10\n01010,20\n")]
    [InlineData("\"age\"\n\"01005\" 10\n\"01010\" 20\n\"03002\" 30\n")]
    [InlineData("\"age\"\n\"03002\" 30\n\"01005\" 10\n\"01010\" 20\n")]
    [InlineData("My samples;\nid;age\n03002;30,0\n01005;10,0\n01010;20,0\n")]
    public void Rows_are_paired_by_name_in_any_order(string sheet)
    {
        var table = Join(Genes, sheet, Transposed with { Variables = ["age"] });
        Assert.Equal(["01005", "01010", "03002"], table.RowLabels);
        Assert.Equal([10, 20, 30], table.FindVariable("age").Numbers);
        Assert.Equal(["g1", "g2"], table.ColumnNames());
        Assert.True(table.HasSampleSheet);
        Assert.Null(table.Dates);
    }

    [Fact]
    public void A_sheet_may_hold_only_words()
    {
        const string Sheet = "sample,title,sex\nc,subject 3,F\na,subject 1,M\nb,subject 2,?\n";
        var table = Join(Rows, Sheet, new() { MissingMarkers = ["?"] });
        Assert.Equal(["M", null, "F"], table.FindVariable("sex").Texts);
        Assert.Empty(table.Notices);
    }

    [Fact]
    public void A_sheet_may_be_Parquet_or_a_workbook()
    {
        using var book = new XSSFWorkbook();
        var cells = book.CreateSheet();
        string[][] rows = [["sample", "sex"], ["c", "F"], ["b", "F"], ["a", "M"]];
        foreach (var (i, texts) in rows.Index())
        {
            var row = cells.CreateRow(i);
            row.CreateCell(0).SetCellValue(texts[0]);
            row.CreateCell(1).SetCellValue(texts[1]);
        }

        var workbook = new MemoryStream();
        book.Write(workbook, leaveOpen: true);
        var names = OutputColumn.Text("sample", ["c", "b", "a"]);
        var parquet = Written(TableFormat.Parquet, names, OutputColumn.Text("sex", ["F", "F", "M"]));
        foreach (var bytes in new[] { workbook.ToArray(), parquet })
        {
            var table = SampleSheet.Join(Read(Rows), Source(bytes, "sheet"), new(), null, default);
            Assert.Equal(["M", "F", "F"], table.FindVariable("sex").Texts);
        }
    }

    [Theory]
    [InlineData("sample", false)]
    [InlineData("mouse", true)]
    public void Numeric_ids_name_the_rows_even_if_they_count(string heading, bool isNamed)
    {
        var idColumn = isNamed ? heading : null;
        var table = Join($"x,{heading}\n1.5,1\n2.5,2\n3.5,3\n", $"{heading},y\n3,30\n1,10\n2,20\n", idColumn: idColumn);
        Assert.Equal(["x"], table.ColumnNames());
        Assert.Equal([10, 20, 30], table.FindVariable("y").Numbers);
        Assert.Equal(["row-label-column"], table.Codes());
    }

    [Fact]
    public void Samples_named_like_years_are_no_dates()
    {
        var table = Join("gene,2003,2002,2001\ng,1,5,3\n", "id,y\n2001,1\n2002,2\n2003,3\n", Transposed);
        Assert.Equal([3, 2, 1], table.FindVariable("y").Numbers);
        Assert.Null(table.Dates);
    }

    [Fact]
    public void Two_columns_that_pair_differently_need_a_choice()
    {
        const string Sheet = "left,right,y\na,b,1\nb,c,2\nc,a,3\n";
        Assert.EndsWith("Pass --id-column \"left\" or --id-column \"right\".", Refusal(() => Join(Rows, Sheet)));
        Assert.Equal([3, 1, 2], Join(Rows, Sheet, idColumn: "right").FindVariable("y").Numbers);
        Assert.Contains("which --id-column names", Refusal(() => Join(Rows, Sheet, idColumn: "rihgt")));
    }

    [Fact]
    public void Saved_row_numbers_pair_nothing_unasked()
    {
        const string Data = "id,x\n1,5\n2,3\n3,4\n";
        const string Sheet = ",id,y\n1,X3,30\n2,X1,10\n3,X2,20\n";
        Assert.Contains("its rows have no names", Refusal(() => Join(",x\n0,5\n1,3\n2,4\n", "id,y\n1,1\n2,5\n3,2\n")));
        Assert.Contains("only its row numbers match", Refusal(() => Join(Data, Sheet)));
        Assert.Equal([30, 10, 20], Join(Data, Sheet, idColumn: "1").FindVariable("y").Numbers);
    }

    [Fact]
    public void Names_that_are_left_over_or_repeated_are_reported()
    {
        var table = Join(Rows + "a,4.5\n", "sample,y\nc,3\nz,oops\na,1\nc,3.0\n");
        Assert.Equal([1.5, 3.5, 4.5], table.Find("x").Values);
        Assert.Equal([1, 3, 1], table.FindVariable("y").Numbers);
        Assert.Equal("Dropped 1 sample of t.csv that sheet.csv lacks: \"b\".", table.Notice("unmatched-samples"));
        Assert.EndsWith("\"z\".", table.Notice("unused-samples"));
        Assert.EndsWith("independent: \"a\".", table.Notice("repeated-samples"));
        Assert.EndsWith("\"c\".", table.Notice("repeated-sheet-rows"));
        Assert.Contains("\"c\" is in line 2 and line 4", Refusal(() => Join(Rows, "sample,y\nc,3\na,1\nc,4\n")));
    }

    [Theory]
    [InlineData("01005,01010,03002", "1005,1010,3002", "leading zeros, as")]
    [InlineData("X01005,X01010,a.b", "01005,01010,a-b", "R has put an X")]
    [InlineData("a,B,C", "a,b,c", "upper and lower case")]
    [InlineData("bam/a.sorted.bam,b.CEL.gz,c.bam", "a,b,c", ".bam or .CEL")]
    [InlineData("X01,X02,X03", "1,2,3", "several of")]
    [InlineData("a,b,c", "p,q,r", "belong together")]
    public void A_mismatch_is_explained_by_the_repair_that_works(string data, string sheet, string cause)
    {
        var rows = string.Concat(sheet.Split(',').Select(name => $"{name},0.5\n"));
        var message = Refusal(() => Join($"gene,{data}\ng,1.5,2.5,3.5\n", "sample,y\n" + rows, Transposed));
        Assert.Contains(cause, message);
        Assert.Contains($"\"{sheet.Split(',')[1]}\"", message);
    }

    [Fact]
    public void A_missing_or_needless_transpose_is_named()
    {
        Assert.EndsWith("Pass --transpose.", Refusal(() => Join(Genes, "sample,y\n01005,1\n01010,2\n")));
        Assert.EndsWith("Leave out --transpose.", Refusal(() => Join(Rows, "sample,y\na,1\nb,2\n", Transposed)));
        Assert.EndsWith("a row for each sample.", Refusal(() => Join(Rows, "trait,A,B,C\ny,1,5,3\n")));
        Assert.Equal([1, 5, 3], Join(Rows, "trait,a,b,c\ny,1,5,3\n").FindVariable("y").Numbers);
        Assert.Contains("--id-column", Refusal(() => Join("x,z\n1,5\n7,2\n", "sample,y\na,1\n")));
    }

    [Fact]
    public void A_stray_word_fails_only_its_own_column()
    {
        var table = Join(Rows, "sample,age,y\na,ten,1\nb,20,2\nc,30,3\n");
        Assert.Equal([1, 2, 3], table.FindVariable("y").Numbers);
        Assert.StartsWith("sheet.csv, line 2, column \"age\": \"ten\" is not a number", Refusal(() => table.FindVariable("age")));
    }

    [Fact]
    public void None_among_categories_is_missing_and_said_to_be()
    {
        var table = Join(Rows, "sample,drug\na,none\nb,low\nc,high\n", new() { Variables = ["drug"] });
        Assert.Equal([null, "low", "high"], table.FindVariable("drug").Texts);
        Assert.StartsWith("sheet.csv: \"None\" was read as missing", table.Notice("sheet-none-as-missing"));
    }

    [Fact]
    public void The_sheet_s_column_replaces_the_data_s()
    {
        var table = Join("id,age,BMI,x\na,1,1,5\nb,2,7,3\n", "id,age,bmi\nb,20,2\na,10,1\n", new() { Variables = ["bmi"] });
        Assert.Equal(["x"], table.ColumnNames());
        Assert.Equal([10, 20], table.FindVariable("age").Numbers);
        Assert.EndsWith("\"age\", \"BMI\".", table.Notice("replaced-column"));
    }

    [Fact]
    public void Advice_names_no_flag_that_would_miss_the_sheet()
    {
        var message = Refusal(() => Join(Rows, "sample,y\na,1\nb,2,2\nc,3\nd,4\n"));
        Assert.StartsWith("sheet.csv, line 3", message);
        Assert.DoesNotContain("--", message);
    }

    [Fact]
    public void A_table_read_for_prediction_keeps_its_columns()
    {
        var options = new ReadOptions { NeedsRowNames = true, Variables = ["batch"] };
        var data = TableReader.ReadColumns(Source("z,id,x\n1,07,5\n2,08,6\n3,09,7\n"), options, ["x", "z"], ["batch"], default);
        var table = SampleSheet.Join(data, Source("id,batch,x\n09,01,0\n07,b,0\n"), options, null, default);
        Assert.Equal([[5, 7], [1, 3]], table.ColumnValues());
        Assert.Equal(["b", "01"], table.FindVariable("batch").Texts);
    }

    private static Table Join(string data, string sheet, ReadOptions options = null, string idColumn = null)
    {
        options = (options ?? new()) with { NeedsRowNames = true, IdColumn = idColumn };
        var source = Source(Encoding.UTF8.GetBytes(sheet), "sheet.csv");
        return SampleSheet.Join(Read(data, options), source, options, idColumn, default);
    }
}
