namespace Fasim.IO.Tables.Transposing;

/// <summary>Which columns of a published matrix are samples, and what the file says about them.</summary>
/// <param name="FirstSample">The first sample's column. Those before it are the features' ids and annotations.</param>
/// <param name="Descriptions">The sample columns, with a row for each column from that one on.</param>
internal sealed record MatrixLayout(int FirstSample, IReadOnlyList<SampleColumn> Descriptions)
{
    /// <summary>Whether later columns may be annotations too, because the file does not say how many samples it has.</summary>
    public bool MayHaveMoreAnnotations { get; init; }

    public SampleColumn[] DescriptionsOf(int[] columns)
    {
        var rows = Array.ConvertAll(columns, j => j - FirstSample);
        return [.. Descriptions.Select(column => column.SelectRows(rows))];
    }
}
