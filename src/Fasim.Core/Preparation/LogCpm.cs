using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Preparation;

/// <summary>Sequencing counts as <c>log₂((count + ½)/(library + 1)·10⁶)</c>, where a row's library is its sum.</summary>
internal static class LogCpm
{
    private const double Million = 1e6;

    // Counts have at least so many columns, of which a sample is looked at, and reach this value.
    private const int LeastColumns = 20, MostSampled = 200, MostCells = 1 << 20, LeastLargest = 200;

    public static OptionText Flag { get; } = OptionText.ForFiles($"{OptionRef.LogCpm}", inMemory: "Dataset.WithLogCpm");

    /// <summary>Transforms one row in place. A missing count stays missing.</summary>
    public static void Apply(Span<double> counts, Func<int, string> nameOf)
    {
        var library = 0.0;
        for (var j = 0; j < counts.Length; j++)
        {
            library += counts[j] < 0
                ? throw new InputException(
                    $"column \"{nameOf(j)}\" has {Wording.Number(counts[j])}, and {Flag} needs counts. Give the raw counts.")
                : double.IsNaN(counts[j]) ? 0 : counts[j];
        }

        foreach (ref var count in counts)
        {
            count = Math.Log2((count + 0.5) / (library + 1) * Million);
        }
    }

    public static void Apply(Matrix x, Func<int, string> nameOf)
    {
        for (var i = 0; i < x.Rows; i++)
        {
            var row = x.Row(i);
            Apply(row, nameOf);
            for (var j = 0; j < row.Length; j++)
            {
                x[i, j] = row[j];
            }
        }
    }

    /// <summary>The warning for predictors that look like raw counts.</summary>
    public static Notice[] Warnings(CleanData data)
    {
        var x = data.Table;
        var sample = x.SelectColumns(Indices.Spread(x.Columns, Math.Min(MostSampled, MostCells / Math.Max(1, x.Rows)))).Data;
        var areCounts = x.Columns >= LeastColumns
            && Array.TrueForAll(sample, value => value >= 0 && double.IsInteger(value))
            && Array.Exists(sample, value => value >= LeastLargest);
        OptionText message = $"The predictors look like raw counts. If they are from sequencing, each sample's depth and a few "
            + $"large values drive the results: use {Flag}.";
        return areCounts ? [new("raw-counts", message)] : [];
    }
}
