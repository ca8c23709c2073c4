namespace Fasim.Benchmarks;

/// <summary>Prints the results as rows of a Markdown table.</summary>
internal static class Report
{
    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static void Versus(string work, double ours, string peer, double theirs) =>
        Row(work, Timing.Text(ours), $"{peer}, {Timing.Text(theirs)}", $"{Core.Wording.Number(theirs / ours)}× as fast");
}
