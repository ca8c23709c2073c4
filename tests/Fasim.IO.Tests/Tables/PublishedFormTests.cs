using Fasim.IO.Locations;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

/// <summary>Tables as statistical offices, data libraries and spreadsheets publish them.</summary>
public sealed class PublishedFormTests
{
    [Theory]
    [InlineData("quarters-colon.csv", "2000Q1", "2011Q4")]
    [InlineData("quarters-yyyyq.csv", "2000Q1", "2011Q4")]
    [InlineData("r-quarters.csv", "2000Q1", "2011Q4")]
    [InlineData("iso-weeks.csv", "2021-05-24", "2022-04-18")]
    [InlineData("d1904bare.xlsx", "2020-01", "2020-12")]
    [InlineData("two-tables.csv", "2018-01", "2021-12")]
    public void A_case_has_its_own_dates(string file, string first, string last)
    {
        var dates = Case(file).DateLabels();
        Assert.Equal((first, last), (dates[0], dates[^1]));
    }

    [Theory]
    [InlineData("stata-days.csv", "date-origin", "--date-origin")]
    [InlineData("missing-codes.csv", "missing-code", "--na -99.99")]
    [InlineData("two-tables.csv", "further-table", "--header-row 55")]
    [InlineData("merged.xlsx", "merged-cells", "C3:C5")]
    [InlineData("hidden.xlsx", "hidden-cells", "column D, row 4, row 5, row 6.")]
    public void A_case_gets_its_warning(string file, string code, string words) =>
        Assert.Contains(words, Case(file).Notice(code));

    [Fact]
    public void Zoned_and_chunked_Parquet_files_equal_their_plain_twins()
    {
        Assert.Equal(Case("berlin.csv").DateLabels(), Case("berlin.parquet").DateLabels());
        Assert.Equal(Case("lz4_frames.parquet").ColumnValues(), Case("lz4_chunks.parquet").ColumnValues());
    }

    [Fact]
    public void Offices_tables_transpose_with_their_flags_and_names()
    {
        var flagged = Case("flagged-values.tsv", new() { Transpose = true });
        Assert.Equal((48, 8), (flagged.RowCount, flagged.Columns.Count));
        Assert.Equal((6.7, double.NaN), (flagged.Columns[2].Values[10], flagged.Columns[1].Values[0]));
        Assert.Equal("Indicator BE (annual %)", Case("indicators-in-rows.csv", new() { Transpose = true }).Columns[1].Name);
        var byCode = Case("indicators-in-rows.csv", new() { Transpose = true, NameColumn = "Indicator Code" });
        Assert.Equal("IN.BE.ZG", byCode.Columns[1].Name);
    }

    [Fact]
    public void An_error_value_that_the_library_does_not_know_is_an_error() =>
        Assert.Contains("row 4, column \"a\": \"#SPILL!\"", Refusal(() => Case("spill.xlsx")));

    [Fact]
    public void A_header_of_wavelengths_is_known_by_the_models_names()
    {
        var table = TableReader.ReadColumns(Source("900,902.5,904\n0.2,1.5,3\n0.4,2.5,1\n"), new(), ["904", "902.5"]);
        Assert.Equal([[3, 1], [1.5, 2.5]], table.ColumnValues());
    }

    [Theory]
    [InlineData("0 1 2 -9 1 0 -9", "-9")]
    [InlineData("12 250 31 -999 140", "-999")]
    [InlineData("34 99 51 47 99 38", "99")]
    [InlineData("1.5 9.96921e36 2.5 0.5", "9.96921E+36")]
    [InlineData("-9 4 -6 8 -9 1 -3", "")]
    [InlineData("80 99 65 99 91 72", "")]
    public void A_code_is_a_value_of_nines_far_from_the_others(string values, string code)
    {
        var text = "a,b\n" + string.Concat(values.Split(' ').Select((value, i) => $"{value},{i % 3}.5\n"));
        Assert.Equal(code == "" ? [] : ["missing-code"], Read(text).Codes());
        if (code != "")
        {
            Assert.Contains($"--na {code})", Read(text).Notice("missing-code"));
            Assert.Empty(Read(text, new() { MissingMarkers = [code] }).Notices);
        }
    }

    [Theory]
    [InlineData("1.5,", "1.5 bp,", "flagged-values")]
    [InlineData("-4\n", "-4(p)\n", "flagged-values")]
    [InlineData("9\n", "9*\n", "flagged-values")]
    [InlineData("b\n", "b\n-,-,-\n", "skipped-lines")]
    [InlineData("b\n", "b\n-,kg,–\n", "skipped-lines")]
    [InlineData("10,5\n", "10,5\n\nAnnual\ny,Größe,b\n1,2,3\n", "further-table")]
    [InlineData("10,5\n", "10,5\n\nu,v,w\n1,2,3\n", "further-table")]
    [InlineData("0.5,", "\ny,Größe,b\n0.5,", "skipped-lines")]
    public void Flags_units_and_further_tables_leave_the_values_as_they_are(string old, string written, string code)
    {
        var table = Read(Clean.Replace(old, written, StringComparison.Ordinal));
        AssertClean(table);
        Assert.Contains(code, table.Codes());
    }

    [Fact]
    public void FREDs_codes_are_found_after_a_program_blanked_their_marker()
    {
        var table = Read("sasdate,a,b\n,1,0\n,2.0,1.0\n1/1/2000,1.5,2\n2/1/2000,2.5,3\n3/1/2000,4.5,5\n");
        Assert.Equal([[double.NaN, 1, 2], [2, 3, 5]], table.ColumnValues());
        Assert.Equal(["undated-codes"], table.Codes());
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, false)]
    [InlineData(2, true)]
    [InlineData(5, true)]
    [InlineData(7, true)]
    public void A_file_that_is_cut_inside_its_last_number_gets_a_warning(int charactersCut, bool isWarned)
    {
        var text = "a,b\n" + string.Concat(Enumerable.Range(0, 20).Select(i => $"{i % 7}.5,1{i % 9}.{i % 5}25\n"));
        Assert.Equal(isWarned ? ["cut-end"] : [], Read(text[..^charactersCut]).Codes());
    }

    [Fact]
    public void An_encrypted_Parquet_file_is_known_whatever_follows_its_magic()
    {
        Assert.Contains("encrypted", Refusal([.. "PARE"u8, 0xC7, 0, 0, 0, 0xFE, 0x31, .. "PARE"u8]));
        Assert.Equal(["PARENT", "b"], Read("PARENT,b\n1.5,2\n3,1\n").ColumnNames());
    }

    private static Table Case(string file, ReadOptions options = null) =>
        TableReader.Read(TableFinder.Open(TestData.External("../cases/" + file)), options ?? new());
}
