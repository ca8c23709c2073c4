using System.Text;
using Fasim.IO.Locations;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.SampleSheets;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

public sealed class PlinkTests : IDisposable
{
    private const string Fam = "f a 0 0 1 2\nf b 0 0 2 1\nf c a b 0 0\ng d 0 0 1 -9\ng 007 0 0 2 2\n";
    private const string Bim = "1\trs1\t0\t100\tA\tG\n0\trs_2\t0\t0\tT\tC\n2\tnone\t0\t5\t0\t0\n";
    private const string Raw = """
        FID IID PAT MAT SEX PHENOTYPE rs1_A rs_2_T none_0
        f a 0 0 1 2 2 0 NA
        f b 0 0 2 1 NA 0 NA
        f c a b 0 -9 1 1 NA
        g d 0 0 1 -9 0 2 NA
        g 007 0 0 2 2 1 NA NA
        """;

    private static readonly byte[] Bed = [0x6C, 0x1B, 1, 0b11_10_01_00, 0b10, 0b00_10_11_11, 0b01, 0b01_01_01_01, 0b01];

    private readonly Scratch _scratch = new();

    public PlinkTests()
    {
        File.WriteAllBytes(_scratch["x.bed"], Bed);
        _scratch.Write("x.bim", Bim);
        _scratch.Write("x.fam", Fam);
    }

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("x.bed")]
    [InlineData("x.bim")]
    [InlineData("x.fam")]
    [InlineData("x")]
    public void A_fileset_counts_allele_1(string name)
    {
        var table = Open(name, new() { Transpose = true });
        Assert.Equal(["rs1_A", "rs_2_T"], table.ColumnNames());
        Assert.Equal([[2, double.NaN, 1, 0, 1], [0, 0, 1, 2, double.NaN]], table.ColumnValues());
        Assert.Equal([Locus.Of("1", 100, "A", "G"), null], table.Columns.Select(column => column.Locus));
        Assert.Equal(["rs1", "rs_2"], table.Columns.Select(column => column.VariantId));
        Assert.Equal(["a", "b", "c", "d", "007"], table.RowLabels);
        Assert.Equal([1, 2, double.NaN, 1, 2], table.FindVariable("SEX").Numbers);
        Assert.Equal([2, 1, double.NaN, double.NaN, 2], table.FindVariable("PHENOTYPE").Numbers);
        Assert.Contains("identifies samples", Refusal(() => table.FindVariable("IID")));
        Assert.Equal("f", table.FindVariable("FID").Texts[0]);
        Assert.True(table is { HoldsGenotypes: true, HasSampleSheet: true, Name: "x.bed" });
    }

    [Fact]
    public void The_variations_that_PLINK_allows_are_read()
    {
        _scratch.Write("x.bim", "1 rs1 100 A G\n1 rs_2 -7 T C\n2 none 5 0 0\n");
        _scratch.Write("x.fam", Fam.Replace("\n", " 9\n").Replace("f b ", "f a "));
        var table = Open("x.bed");
        Assert.Equal(Locus.Of("1", 100, "A", "G"), Assert.Single(table.Columns).Locus);
        Assert.EndsWith("\"rs_2_T\".", table.Notice("negative-position"));
        Assert.EndsWith("\"f a\".", table.Notice("repeated-ids"));
    }

    [Fact]
    public void A_raw_file_gives_the_table_of_its_fileset()
    {
        AssertSame(Open("x.bed"), Read(Raw));
        AssertSame(Open("x.bed"), Read(Gzip(Encoding.UTF8.GetBytes(Raw.Replace(' ', '\t'))), new() { Transpose = true }));
        var options = new ReadOptions { Exclude = ["rs1,none_0,FID"] };
        AssertSame(Open("x.bed", options), Read(Raw, options));
        Assert.Equal(["rs_2_T"], Read(Raw, options).ColumnNames());
    }

    [Fact]
    public void A_measured_phenotype_keeps_its_zeros_and_a_dosage_its_fraction()
    {
        const string Header = "FID IID PAT MAT SEX PHENOTYPE r_A(/G) r_HET\n";
        var table = Read(Header + "a a 0 0 1 0 0.125 0\nb b 0 0 1 1.5 2 0\nc c 0 0 1 -9 1 1\n");
        Assert.Equal([0, 1.5, double.NaN], table.FindVariable("PHENOTYPE").Numbers);
        Assert.Equal([0.125, 2, 1], Assert.Single(table.Columns, column => column.Name == "r_A").Values);
        Assert.EndsWith("\"r_HET\".", table.Notice("dominance-column"));
        Assert.Contains("line 2, column \"rs1_A\": \"3\"", Refusal(Raw.Replace("1 2 2 0", "1 2 3 0")));
        Assert.Contains("line 6: it has 8 fields", Refusal(Raw[..^3]));
    }

    [Fact]
    public void Files_that_do_not_fit_together_are_refused()
    {
        Assert.Contains("it has 8 bytes, but 5 samples in x.fam and 3 variants in x.bim need 9", RefusalWith(Bed[..^1]));
        Assert.Contains("sample-major", RefusalWith([0x6C, 0x1B, 0, .. Bed[3..]]));
        Assert.Contains("more than the 5 samples", RefusalWith([.. Bed[..^1], 0b11_01]));
        Assert.Contains("beside its .bim and .fam", Refusal(Bed));
        _scratch.Write("x.bim", "1 rs1 100 A\n");
        Assert.StartsWith("x.bim, line 1: it has 4 fields", RefusalWith(Bed));
        File.Delete(_scratch["x.fam"]);
        Assert.StartsWith("x.fam does not exist", RefusalWith(Bed));
    }

    [Fact]
    public void A_phenotype_file_is_joined_and_the_calls_stay_packed()
    {
        var sheet = Source("FID\tIID\theight\tsite\n0 007 1.5 a\n0 b -9 -9\n0 a 2.5 b\n");
        var table = SampleSheet.Join(Open("x.bed"), sheet, new(), null, default);
        Assert.Equal(["a", "b", "007"], table.RowLabels);
        Assert.Equal([2.5, double.NaN, 1.5], table.FindVariable("height").Numbers);
        Assert.Equal(["b", null, "a"], table.FindVariable("site").Texts);
        Assert.Equal([2, 1, 2], table.FindVariable("PHENOTYPE").Numbers);
        Assert.Equal([2, double.NaN, 1], table.Columns[0].Values);
        Assert.NotSame(table.Columns[0].Values, table.Columns[0].Values);
    }

    [Fact]
    public void Families_that_share_ids_are_told_apart()
    {
        var data = Read("FID IID PAT MAT SEX PHENOTYPE r_A\nf 1 0 0 1 1 0\nf 2 0 0 1 1 1\ng 1 0 0 1 1 2\n");
        var table = SampleSheet.Join(data, Source("#FID IID y\ng 1 30\nf 1 10\nf 2 20\n"), new(), null, default);
        Assert.Equal([10, 20, 30], table.FindVariable("y").Numbers);
        var onlyIds = Source("IID y\n1 10\n2 20\n");
        Assert.Contains("Families share IIDs", Refusal(() => SampleSheet.Join(data, onlyIds, new(), null, default)));
    }

    [Fact]
    public void Prediction_takes_the_named_variants_and_never_the_other_allele()
    {
        foreach (var source in new[] { TableFinder.Open(_scratch["x.bed"]), Source(Raw) })
        {
            var table = TableReader.ReadColumns(source, new(), ["none_0", "rs1_A"], ["SEX"], default);
            Assert.Equal(["none_0", "rs1_A"], table.ColumnNames());
            Assert.Equal([2, double.NaN, 1, 0, 1], table.Columns[1].Values);
            Assert.Contains("counts another allele", Refusal(() => TableReader.ReadColumns(source, new(), ["rs1_G"])));
        }
    }

    [Fact]
    public void Plink_s_own_fileset_equals_its_recoding()
    {
        Plink1.Run(_scratch, "--dummy", "37", "200", "0.1", "0.1", "acgt", "--seed", "1", "--make-bed", "--out", "made");
        Plink1.Run(_scratch, "--bfile", "made", "--recode", "A", "--out", "made");
        var table = Open("made.bed");
        Assert.Equal((37, 200), (table.RowCount, table.Columns.Count));
        Assert.Contains(double.NaN, table.Columns.SelectMany(column => column.Values));
        AssertSame(table, Open("made.raw"));
    }

    private static void AssertSame(Table expected, Table actual)
    {
        Assert.Equal(expected.ColumnNames(), actual.ColumnNames());
        Assert.Equal(expected.ColumnValues(), actual.ColumnValues());
        Assert.Equal(expected.Columns.Select(column => column.VariantId), actual.Columns.Select(column => column.VariantId));
        Assert.Equal(expected.RowLabels, actual.RowLabels);
        Assert.Equal(expected.Codes(), actual.Codes());
        Assert.Equal(expected.SampleColumns.Select(column => column.Numbers), actual.SampleColumns.Select(c => c.Numbers));
    }

    private Table Open(string name, ReadOptions options = null) =>
        TableReader.Read(TableFinder.Open(_scratch[name]), options ?? new());

    private string RefusalWith(byte[] bed)
    {
        File.WriteAllBytes(_scratch["x.bed"], bed);
        return Refusal(() => Open("x.bed"));
    }
}
