using System.IO.Compression;
using System.Text;
using Fasim.Core;
using Fasim.IO.Tables;
using Fasim.IO.Tables.Reading;
using Fasim.IO.Tables.Writing;

namespace Fasim.IO.Tests.Tables;

/// <summary>One small clean table, and ways to read and compare tables held in memory.</summary>
internal static class Sample
{
    public const string Clean = "y,Größe,b\n1.5,1234.5,3\n-2.25,2345.25,-4\n0.5,3456.75,9\n7,10,5\n";

    public const int Windows1252 = 1252;

    public static readonly string[] Names = ["y", "Größe", "b"];

    public static readonly double[][] Columns = [[1.5, -2.25, 0.5, 7], [1234.5, 2345.25, 3456.75, 10], [3, -4, 9, 5]];

    public static TablePart Part(string name, byte[] bytes) =>
        new(name, bytes.Length, () => new MemoryStream(bytes, writable: false));

    public static TableSource Source(byte[] bytes, string name = "t.csv") => new(name, [Part(name, bytes)]);

    public static TableSource Source(string text) => Source(Encoding.UTF8.GetBytes(text));

    public static Table Read(string text, ReadOptions options = null) => TableReader.Read(Source(text), options ?? new());

    public static Table Read(byte[] bytes, ReadOptions options = null) => TableReader.Read(Source(bytes), options ?? new());

    public static string Refusal(string text, ReadOptions options = null) => Refusal(() => Read(text, options));

    public static string Refusal(byte[] bytes, ReadOptions options = null) => Refusal(() => Read(bytes, options));

    /// <summary>The message of the input error that the action must throw.</summary>
    public static string Refusal(Action action) => Assert.Throws<InputException>(action).Message;

    /// <summary>One row of the clean table.</summary>
    public static double[] CleanRow(int row) => Array.ConvertAll(Columns, column => column[row]);

    public static void AssertClean(Table table)
    {
        Assert.Equal(Names, table.ColumnNames());
        Assert.Equal(Columns, table.ColumnValues());
    }

    public static string[] ColumnNames(this Table table) => [.. table.Columns.Select(column => column.Name)];

    public static double[][] ColumnValues(this Table table) => [.. table.Columns.Select(column => column.Values)];

    public static string[] Codes(this Table table) => [.. table.Notices.Select(notice => notice.Code)];

    public static string Notice(this Table table, string code) =>
        Assert.Single(table.Notices, notice => notice.Code == code).Message;

    public static string[] DateLabels(this Table table) => [.. Enumerable.Range(0, table.RowCount).Select(table.Dates.Label)];

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    public static byte[] Written(TableFormat format, params OutputColumn[] columns)
    {
        var stream = new MemoryStream();
        TableWriter.Write(stream, format, columns);
        return stream.ToArray();
    }
}
