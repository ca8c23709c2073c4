using System.Numerics;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Sampling;

/// <summary>What random numbers are for. The values are part of every stream's key, so they never change.</summary>
internal enum Purpose
{
    StartVector = 1,
    AdequacyDraw = 2,
    SimultaneousDraw = 3,
    FabTestDraw = 4,
    Loadings = 5,
    Factors = 6,
    Idiosyncratic = 7,
    Noise = 8,
    Pollution = 9,
    DuplicateSearch = 10,
    Replication = 11,
    WhiteNoise = 12,
    Volatility = 13,
    RareVariants = 14,
    PlantedColumns = 15,
    PlantedSigns = 16,
    Confounder = 17,
    Censoring = 18,
    ShapeDraw = 19,
    Tails = 20,
}

/// <summary>
/// A xoshiro256++ stream keyed by (seed, purpose, design, replicate), so that no result depends on who draws it or when.
/// </summary>
internal struct RandomStream
{
    private const int WordBits = 64;

    // The bits in the fraction of a double.
    private const int FractionBits = 52;

    private ulong _a, _b, _c, _d;

    public RandomStream(long seed, Purpose purpose, ulong design = 0, long replicate = 0)
    {
        var key = Mix(0, (ulong)seed);
        key = Mix(key, (ulong)purpose);
        key = Mix(key, design);
        key = Mix(key, (ulong)replicate);
        _a = Mix(key, 1);
        _b = Mix(key, 2);
        _c = Mix(key, 3);
        _d = Mix(key, 4);
    }

    /// <summary>Folds one more value into a key, with the SplitMix64 finaliser.</summary>
    public static ulong Mix(ulong key, ulong value)
    {
        var z = (key * 0xD1342543DE82EF95) + value + 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    [MethodImpl(Hot.Inline)]
    public ulong NextBits() => Advance(ref _a, ref _b, ref _c, ref _d);

    /// <summary>Uniform on the open interval (0, 1).</summary>
    public double NextUniform() => ((NextBits() >> (WordBits - FractionBits)) + 0.5) / (1L << FractionBits);

    /// <summary>Uniform on 0 … count − 1.</summary>
    public int NextIndex(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    /// <summary>Different indices below <paramref name="total"/>. Asking for more of them keeps the first ones.</summary>
    public int[] NextDistinct(int count, int total)
    {
        var indices = Vectors.Range(0, total);
        for (var taken = 0; taken < count; taken++)
        {
            var pick = taken + NextIndex(total - taken);
            (indices[taken], indices[pick]) = (indices[pick], indices[taken]);
        }

        return indices[..count];
    }

    public double NextNormal()
    {
        var value = 0.0;
        FillNormal(new Span<double>(ref value));
        return value;
    }

    /// <summary>Standard normal numbers by the ziggurat: 99% of them cost one word, one product and one comparison.</summary>
    [MethodImpl(Hot.Loop)]
    public void FillNormal<T>(Span<T> values)
        where T : unmanaged, INumber<T>
    {
        var edges = Ziggurat.Edges;

        // Local copies of the state stay in registers.
        var a = _a;
        var b = _b;
        var c = _c;
        var d = _d;
        for (var i = 0; i < values.Length; i++)
        {
            var bits = Advance(ref a, ref b, ref c, ref d);
            var layer = (int)(bits & (Ziggurat.Layers - 1));
            var signedUniform = ((long)bits >> (WordBits - FractionBits - 1)) * (1.0 / (1L << FractionBits));
            var x = signedUniform * edges[layer];
            if (Math.Abs(x) >= edges[layer + 1])
            {
                SetState(a, b, c, d);
                x = OutsideCore(layer, x);
                a = _a;
                b = _b;
                c = _c;
                d = _d;
            }

            values[i] = T.CreateTruncating(x);
        }

        SetState(a, b, c, d);
    }

    public void FillNormal(double[] values) => FillNormal(values.AsSpan());

    /// <summary>Independent signs, ±1.</summary>
    [MethodImpl(Hot.Loop)]
    public void FillSigns(Span<float> values)
    {
        for (var start = 0; start < values.Length; start += WordBits)
        {
            var bits = NextBits();
            foreach (ref var value in values.Slice(start, Math.Min(WordBits, values.Length - start)))
            {
                value = ((int)(bits & 1) * 2) - 1;
                bits >>= 1;
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private static ulong Advance(ref ulong a, ref ulong b, ref ulong c, ref ulong d)
    {
        var result = BitOperations.RotateLeft(a + d, 23) + a;
        var shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = BitOperations.RotateLeft(d, 45);
        return result;
    }

    [MethodImpl(Hot.Inline)]
    private void SetState(ulong a, ulong b, ulong c, ulong d)
    {
        _a = a;
        _b = b;
        _c = c;
        _d = d;
    }

    /// <summary>Accepts or redraws a point in a layer's wedge, or draws from the tail under the lowest layer.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private double OutsideCore(int layer, double x)
    {
        if (layer > 0)
        {
            var height = double.Lerp(Ziggurat.Heights[layer], Ziggurat.Heights[layer + 1], NextUniform());
            return height < Math.Exp(-x * x / 2) ? x : NextNormal();
        }

        while (true)
        {
            var excess = -Math.Log(NextUniform()) / Ziggurat.Tail;
            if (-2 * Math.Log(NextUniform()) > excess * excess)
            {
                return double.CopySign(Ziggurat.Tail + excess, x);
            }
        }
    }

    /// <summary>Layers of equal area under exp(−x²/2), with Marsaglia and Tsang's constants for 256 of them.</summary>
    private static class Ziggurat
    {
        public const int Layers = 256;
        public const double Tail = 3.6541528853610088;
        private const double Area = 4.92867323399e-3;

        public static readonly double[] Edges = MakeEdges();
        public static readonly double[] Heights = Array.ConvertAll(Edges, x => Math.Exp(-x * x / 2));

        private static double[] MakeEdges()
        {
            var edges = new double[Layers + 1];
            edges[0] = Area / Math.Exp(-Tail * Tail / 2);
            edges[1] = Tail;
            for (var i = 2; i < Layers; i++)
            {
                edges[i] = Math.Sqrt(-2 * Math.Log((Area / edges[i - 1]) + Math.Exp(-edges[i - 1] * edges[i - 1] / 2)));
            }

            return edges;
        }
    }
}
