using System.Text;
using Fasim.IO.Locations;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

/// <summary>VCF files, the filters of variants, and files that are joined.</summary>
public sealed class VariantTests : IDisposable
{
    private const string Header = "##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c\n";
    private const string Records = """
        chr1 100 rs1 G A . . . GT 0/1 1|1 ./.
        chr1 200 . C T,GA . PASS AF=0.1 GT:DP 1/2:7 2/2 0/0:3
        chrX 300 rs3 A C . . . GT:DS 0/1:0.875 1:. 0/0

        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Each_alternative_allele_is_a_column_of_dosages_or_calls()
    {
        var text = Vcf(Records);
        foreach (var table in new[] { Read(text), Read(text.Replace("\n", "\r\n")), Read(Gzip(Encoding.UTF8.GetBytes(text))) })
        {
            Assert.Equal(["rs1_A", "chr1:200_T", "chr1:200_GA", "rs3_C"], table.ColumnNames());
            Assert.Equal([[1, 2, double.NaN], [1, 0, 0], [1, 2, 0], [0.875, 2, 0]], table.ColumnValues());
            Assert.Equal(Locus.Of("chr1", 200, "GA", "C"), table.Columns[2].Locus);
            Assert.Equal(["a", "b", "c"], table.RowLabels);
            Assert.Contains("dosages (DS) of 1 variant", table.Notice("dosages"));
        }
    }

    [Theory]
    [InlineData("1 5 r G A . . . GT 0/1 1/1", "line 3: it has 11 fields, but the header has 12")]
    [InlineData("1 5 r G A . . . GT 0/1 0/2 0/0", "line 3, sample \"b\": \"0/2\" is no call")]
    [InlineData("1 5 r G A . . . GT 0/1 0/0 0/1/1", "sample \"c\": \"0/1/1\"")]
    [InlineData("1 5 r G A . . . DS 0.5 2.5 1", "\"2.5\" is no call")]
    [InlineData("1 5 r G A . . . GP 1,0,0 1,0,0 0,1,0", "has neither GT nor DS")]
    [InlineData("1 five r G A . . . GT 0/1 0/0 0/0", "\"five\" is not a position")]
    public void A_bad_record_is_named(string record, string words) => Assert.Contains(words, Refusal(Vcf(record + "\n")));

    [Fact]
    public void Other_formats_of_genotypes_come_with_the_command_that_converts_them()
    {
        Assert.Contains("plink2 --pfile PREFIX --make-bed", Refusal([0x6C, 0x1B, 0x10, .. new byte[40]]));
        Assert.Contains("plink2 --bgen FILE", Refusal([20, 0, 0, 0, 20, .. new byte[11], .. "bgen"u8, .. new byte[20]]));
    }

    [Fact]
    public void Plink_s_own_VCF_equals_its_fileset()
    {
        Simulate();
        Plink("--recode", "vcf-iid", "bgz");
        var (fileset, vcf) = (Open("all.bed"), Open("plink.vcf.gz"));
        Assert.Equal(fileset.ColumnNames(), vcf.ColumnNames());
        Assert.Equal(fileset.ColumnValues(), vcf.ColumnValues());
        Assert.Equal(fileset.Columns.Select(column => column.Locus), vcf.Columns.Select(column => column.Locus));

        var options = new ReadOptions { Maf = 0.1, MaxMissing = 0.03, Regions = ["chr2", "5:10,000-50,000"] };
        Assert.Equal(Open("all.bed", options).ColumnNames(), Open("plink.vcf.gz", options).ColumnNames());
    }

    [Fact]
    public void The_filters_keep_and_count_what_PLINK_s_do()
    {
        // Some samples have parents, and one chromosome is X: both change a frequency.
        Simulate();
        var fam = File.ReadAllLines(_scratch["all.fam"]);
        File.WriteAllLines(_scratch["all.fam"], fam.Select((line, i) => i % 3 == 0 ? line.Replace(" 0 0 ", " p q ") : line));
        _scratch.Write("all.bim", File.ReadAllText(_scratch["all.bim"]).Replace("\n22\t", "\n23\t"));
        string[] ids = [.. Enumerable.Range(0, 440).Where(j => j % 4 != 0).Select(SimulatedGenomes.Id)];
        File.WriteAllLines(_scratch["ids"], ids);

        var table = Open("all.bed", new() { Extract = ids, Maf = 0.15, MaxMissing = 0.03, Regions = ["3", "4", "5", "21"] });
        Assert.Equal(KeptByPlink("--extract", "ids", "--maf", "0.15", "--geno", "0.03", "--chr", "3-5,21"), Ids(table));
        var log = File.ReadAllLines(_scratch["plink.log"]);
        var counts = $"110 not listed in --extract, 270 outside --region, {Count("(--geno)")} over --max-missing 0.03, "
            + $"{Count("minor allele threshold")} under --maf 0.15.";
        Assert.EndsWith(counts, table.Notice("filtered-variants"));

        table = Open("all.bed", new() { Regions = ["chr7:20000-60000"] });
        Assert.Equal(KeptByPlink("--chr", "7", "--from-bp", "20000", "--to-bp", "60000"), Ids(table));
        Assert.Contains("none of its 440 variants is left", Refusal(() => Open("all.bed", new() { Regions = ["Y"] })));
        Assert.Contains("applies only to genotypes", Refusal(Clean, new() { Maf = 0.01 }));

        string Count(string words) => log.First(line => line.Contains(words)).Split(' ')[0];

        static IEnumerable<string> Ids(Table table) => table.Columns.Select(column => column.VariantId);
    }

    [Fact]
    public void On_X_a_male_has_one_allele()
    {
        // Counted twice, the male's allele would have a frequency of 2 in 8.
        File.WriteAllBytes(_scratch["all.bed"], [0x6C, 0x1B, 1, 0b11_11_11_00, 0b11_11_11_00]);
        _scratch.Write("all.bim", "1 a 0 1 A G\nX x 0 1 A G\n");
        _scratch.Write("all.fam", "f m 0 0 1 1\nf a 0 0 2 1\nf b 0 0 2 1\nf c 0 0 2 1\n");
        Assert.Equal(["a_A"], Open("all.bed", new() { Maf = 0.2 }).ColumnNames());
        Assert.Equal(["a"], KeptByPlink("--maf", "0.2"));
    }

    [Fact]
    public void A_fileset_for_each_chromosome_is_one_table()
    {
        Simulate();
        foreach (var chromosome in (string[])["1", "2", "10"])
        {
            Plink("--chr", chromosome, "--make-bed", "--recode", "vcf-iid", "--out", $"chr{chromosome}");
        }

        var whole = Open("all.bed", new() { Regions = ["1", "2", "10"] });
        foreach (var files in (string[])["chr*.bed", "chr*.vcf", $"chr1,{_scratch["chr2.bed"]},{_scratch["chr10"]}"])
        {
            Assert.Equal(whole.ColumnNames(), Open(files).ColumnNames());
            Assert.Equal(whole.ColumnValues(), Open(files).ColumnValues());
        }

        Assert.Contains("only PLINK filesets or only VCF", Refusal(() => Open($"chr1.bed,{_scratch["chr2.vcf"]}")));
        File.WriteAllLines(_scratch["chr2.fam"], File.ReadAllLines(_scratch["chr2.fam"]).Reverse());
        Assert.Contains("its sample 1 is", Refusal(() => Open("chr*.bed")));
    }

    private static string Vcf(string records) => (Header + records).Replace(' ', '\t');

    private void Simulate() => new SimulatedGenomes(101, 440) { MissingShare = 0.034 }.Write(_scratch["all"]);

    private Table Open(string name, ReadOptions options = null) =>
        TableReader.Read(TableFinder.Open(_scratch[name]), options ?? new());

    private string[] KeptByPlink(params string[] filters)
    {
        Plink([.. filters, "--write-snplist"]);
        return File.ReadAllLines(_scratch["plink.snplist"]);
    }

    private void Plink(params string[] arguments) =>
        Plink1.Run(_scratch, ["--bfile", "all", "--keep-allele-order", .. arguments]);
}
