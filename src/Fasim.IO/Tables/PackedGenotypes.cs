namespace Fasim.IO.Tables;

/// <summary>One variant's calls as a .bed file holds them: two bits for each sample, the first in a byte's lowest bits.</summary>
/// <param name="bytes">The variant's block of the file.</param>
/// <param name="samples">The samples that are the table's rows, by their positions in the file.</param>
internal sealed class PackedGenotypes(byte[] bytes, int[] samples)
{
    private const int CallsPerByte = 4;
    private const int BitsPerCall = 2;
    private const int CallMask = 0b11;
    private const int MissingCall = 0b01;

    public bool HasCalls => Array.Exists(samples, sample => Call(sample) != MissingCall);

    /// <summary>The copies of allele 1: 00 is homozygous for it, 01 missing, 10 heterozygous, 11 without it.</summary>
    private static ReadOnlySpan<double> AlleleCounts => [2, double.NaN, 1, 0];

    public static int BytesFor(int sampleCount) => (sampleCount + CallsPerByte - 1) / CallsPerByte;

    /// <summary>The bits of a block's last byte that belong to no sample.</summary>
    public static int Padding(byte[] block, int sampleCount) =>
        sampleCount % CallsPerByte == 0 ? 0 : block[^1] >> (sampleCount % CallsPerByte * BitsPerCall);

    public double[] Decode()
    {
        var counts = AlleleCounts;
        var values = new double[samples.Length];
        for (var row = 0; row < values.Length; row++)
        {
            values[row] = counts[Call(samples[row])];
        }

        return values;
    }

    /// <summary>Some rows, in rising order. While all samples are rows, the variants share the one array of positions.</summary>
    public PackedGenotypes SelectRows(int[] rows)
    {
        var rowsArePositions = samples[^1] == samples.Length - 1;
        return new PackedGenotypes(bytes, rowsArePositions ? rows : Rows.Select(samples, rows));
    }

    private int Call(int sample) => (bytes[sample / CallsPerByte] >> (sample % CallsPerByte * BitsPerCall)) & CallMask;
}
