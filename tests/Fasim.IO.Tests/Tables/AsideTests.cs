using System.Text;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.Writing;
using static Fasim.IO.Tests.Tables.Sample;

namespace Fasim.IO.Tests.Tables;

/// <summary>A table whose columns leave memory as it is read is the table that is read whole.</summary>
public class AsideTests
{
    private const int Samples = 23, Variables = 150;

    private static readonly string[] SampleNames = [.. Enumerable.Range(1, Samples).Select(i => $"s{i}")];
    private static readonly string[] VariableNames = [.. Enumerable.Range(1, Variables).Select(j => $"cg{j}")];

    public static TheoryData<int> Seeds => [1, 2, 3];

    /// <summary>Also checks that most columns did leave.</summary>
    internal static void AssertSameWhenSetAside(byte[] bytes, ReadOptions options)
    {
        var whole = Read(bytes, options);
        var aside = TableReader.Read(
            Source(bytes), options with { Streams = true }, new TableLimits { CellsBeforeSettingAside = 300 });
        Assert.Equal(whole.ColumnNames(), aside.ColumnNames());
        Assert.Equal(whole.ColumnValues(), aside.ColumnValues());
        Assert.Equal(whole.RowLabels, aside.RowLabels);
        Assert.Equal(whole.Notices.Select(notice => notice.Message), aside.Notices.Select(notice => notice.Message));
        Assert.InRange(aside.Columns.Count(column => column.Stored is not null), aside.Columns.Count / 2, aside.Columns.Count);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Variables_in_columns(int seed)
    {
        var variables = VariableNames.Zip(Values(seed), (name, values) => OutputColumn.Numbers(name, values));
        OutputColumn[] columns = [OutputColumn.Text("id", SampleNames), .. variables];
        AssertSameWhenSetAside(Written(TableFormat.Parquet, columns), new());
        AssertSameWhenSetAside(Written(TableFormat.Parquet, columns), new() { Exclude = ["cg90"], MissingMarkers = ["2"] });
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Variables_in_rows(int seed)
    {
        var values = Values(seed);
        OutputColumn[] columns =
        [
            OutputColumn.Text("probe", VariableNames),
            .. SampleNames.Select((name, i) => OutputColumn.Numbers(name, Array.ConvertAll(values, variable => variable[i]))),
        ];
        var text = Written(TableFormat.Csv, columns);
        AssertSameWhenSetAside(text, new() { Transpose = true });
        AssertSameWhenSetAside(Gzip(text), new() { Transpose = true, Exclude = ["cg90"] });
        AssertSameWhenSetAside(Written(TableFormat.Parquet, columns), new() { Transpose = true });

        var matrix = $"!Series_title\t\"t\"\n!series_matrix_table_begin\n{Encoding.UTF8.GetString(text).Replace(',', '\t')}";
        AssertSameWhenSetAside(Encoding.UTF8.GetBytes(matrix.Replace("probe", "ID_REF") + "!series_matrix_table_end\n"), new());
    }

    /// <summary>Calls, then shares, then any numbers, with gaps, a constant and a code for missing values among them.</summary>
    private static double[][] Values(int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, Variables).Select(j => Array.ConvertAll(SampleNames, _ => Cell(j)))];

        double Cell(int j) => random.Next(30) == 0 ? (j == 140 ? -99 : double.NaN)
            : j == 70 ? 5
            : j < 50 ? random.Next(3)
            : j < 100 ? random.Next(10_000) / 1e4
            : random.NextDouble() - 0.5;
    }
}
