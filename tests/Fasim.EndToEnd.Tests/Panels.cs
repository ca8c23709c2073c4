namespace Fasim.EndToEnd.Tests;

/// <summary>Small monthly tables for forecasts. The columns are the date, y, and x1 to x11.</summary>
internal static class Panels
{
    public const int Predictors = 11;
    public const int DateCell = 0, YColumn = 1, X1Column = 2, X3Column = 4, X4Column = 5;

    /// <summary>A header and monthly rows from January 2000.</summary>
    public static List<string[]> Panel(int rows, int skip = 0)
    {
        var sample = File.ReadAllLines(Results.Sample).Select(line => line.Split(',')[..(1 + Predictors)]).ToList();
        return [["date", .. sample[0]], .. sample.Skip(1 + skip).Take(rows).Select(WithDate)];

        static string[] WithDate(string[] cells, int row) => [$"{new DateTime(2000, 1, 1).AddMonths(row):yyyy-MM-dd}", .. cells];
    }

    /// <summary>Series that grow by 1% a month, with a shock of about as much.</summary>
    public static List<string[]> Levels(int rows)
    {
        var table = Panel(rows);
        for (var j = YColumn; j < table[0].Length; j++)
        {
            var mean = table.Skip(1).Average(cells => cells[j].Number());
            var level = 100.0;
            foreach (var cells in table.Skip(1))
            {
                level *= Math.Exp(0.01 + (0.01 * (cells[j].Number() - mean)));
                cells[j] = $"{level}";
            }
        }

        return table;
    }

    /// <summary>The same with FRED's code for the difference of the logarithm.</summary>
    public static List<string[]> CodedLevels(int rows)
    {
        var table = Levels(rows);
        table.Insert(1, ["Transform:", .. Enumerable.Repeat("5", 1 + Predictors)]);
        return table;
    }

    /// <summary>Monthly rows from January 2000, each of y and then the predictors.</summary>
    public static List<string[]> Table(int rows, Func<int, double[]> values)
    {
        var table = Enumerable.Range(0, rows)
            .Select(row => (string[])[$"{new DateTime(2000, 1, 1).AddMonths(row):yyyy-MM-dd}", .. values(row)
                .Select(value => double.IsNaN(value) ? "" : $"{value}")])
            .ToList();
        return [["date", "y", .. Enumerable.Range(1, table[0].Length - X1Column).Select(j => $"x{j}")], .. table];
    }

    public static void Save(this Scratch scratch, string name, IEnumerable<string[]> table) =>
        scratch.Write(name, string.Concat(table.Select(cells => string.Join(',', cells) + "\n")));
}
