using Fasim.Core;
using Fasim.Core.LinearAlgebra;
using Fasim.Jobs.Shards;

namespace Fasim.Jobs.Tests;

public class ShardCodecTests
{
    private static readonly double[] Edges = [double.NaN, -0.0, double.Epsilon, double.NegativeInfinity, Math.PI];

    [Fact]
    public void Numbers_keep_every_bit()
    {
        Assert.Equal(Edges.Select(BitConverter.DoubleToInt64Bits), Stored(Edges).Select(BitConverter.DoubleToInt64Bits));
        Assert.Equal(Edges.Select(BitConverter.DoubleToInt64Bits), Edges.Select(Stored).Select(BitConverter.DoubleToInt64Bits));
        var values = (long.MinValue, int.MaxValue, true, (byte)255, Dependence.Serial, "π\0", (int?)null, (int?)-1);
        Assert.Equal(values, Stored(values));
    }

    [Fact]
    public void Private_state_is_stored_too()
    {
        // The procedure follows from whether a method of debiasing was given.
        Assert.Equal(Procedure.Paper, Stored(new AnalysisOptions { Debias = DebiasMethod.Refit }).Procedure);
        Assert.Equal(new AnalysisOptions { Seed = -7, Leading = 3 }, Stored(new AnalysisOptions { Seed = -7, Leading = 3 }));
    }

    [Fact]
    public void Any_list_comes_back_with_its_items()
    {
        List<(string, double)> pairs = [("a", 1), (null, 2)];
        Assert.Equal(pairs, Stored<IReadOnlyList<(string, double)>>(pairs));
        Assert.Equal(pairs, Stored(pairs));
        Assert.Equal([3, 4], Stored(Enumerable.Range(3, 2)));
        Assert.Equal([[1.0], null, []], Stored<double[][]>([[1], null, []]));
        Assert.Equal([(1, null), (2, 5)], Stored<(byte, int?)[]>([(1, null), (2, 5)]));
    }

    [Fact]
    public void A_value_keeps_its_own_type_and_the_fields_of_its_base()
    {
        var analysis = new AnalysisResult(new Core.TestResult { N = 9 }, model: null) { Lambda = 0.25 };
        var stored = Assert.IsType<AnalysisResult>(Stored<IFactoredResult>(analysis));
        Assert.Equal((9, 0.25), (stored.N, stored.Lambda));
    }

    [Fact]
    public void What_a_value_has_cached_is_made_again()
    {
        var design = new Design(new Matrix(2, 1, [1, -1]));
        Assert.Equal("first", design.Derived("key", () => "first"));
        Assert.Equal("second", Stored(design).Derived("key", () => "second"));
        Assert.Equal([1, -1], Stored(design).V.Data);
    }

    [Fact]
    public void A_type_that_cannot_be_stored_is_named()
    {
        var refusal = Assert.Throws<NotSupportedException>(() => Stored(("names", new Dictionary<string, int>())));
        Assert.Contains("Dictionary", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void An_array_longer_than_a_chunk_is_whole()
    {
        var values = new double[(1 << 24) + 3];
        (values[0], values[^4], values[^1]) = (1, 2, 3);
        Assert.True(values.AsSpan().SequenceEqual(Stored(values)));
    }

    private static T Stored<T>(T value)
    {
        using var bytes = new MemoryStream();
        new BinaryWriter(bytes).WriteValue(value);
        bytes.Position = 0;
        var stored = new BinaryReader(bytes).ReadValue<T>();
        Assert.Equal(bytes.Length, bytes.Position);
        return stored;
    }
}
