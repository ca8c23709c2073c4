using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Fasim.Testing;

/// <summary>Writes a PLINK fileset of linked variants in four populations, with a sheet of traits.</summary>
/// <remarks>
/// Each haplotype carries a uniform number along its chromosome, which is drawn anew at one variant in ten. It has the allele
/// where that number is below its population's frequency. Every trait has the five effects of <see cref="Causal"/>, many tiny
/// ones, a shift for each population, and heavy-tailed noise.
/// </remarks>
internal sealed record SimulatedGenomes(int Samples, int Variants, int Seed = 1)
{
    private const int Populations = 4, Chromosomes = 22, BasePairsApart = 5000;
    private const double Redrawn = 0.1, Fst = 0.03, PolygenicShare = 0.3;

    public int Traits { get; init; } = 1;

    /// <summary>So many of the last traits are each missing in another twentieth of the samples.</summary>
    public int TraitsWithGaps { get; init; }

    /// <summary>One variant in so many has a tiny effect. The fewer they are, the more a large study finds of them.</summary>
    public int PolygenicStep { get; init; } = 10;

    public double MissingShare { get; init; } = 0.005;

    public int[] Causal => [.. Enumerable.Range(0, 5).Select(k => (int)((k + 0.5) * Variants / 5))];

    public static string Id(int variant) => $"rs{variant + 1}";

    /// <summary>Writes PREFIX.bed, .bim and .fam, and PREFIX.tsv with the traits y1, y2, … and the covariate age.</summary>
    public void Write(string prefix)
    {
        var random = new Random(Seed);
        var lanes = Vector<ushort>.Count;
        var padded = (Samples + (4 * lanes) - 1) / (4 * lanes) * 4 * lanes;
        ushort[] carried = new ushort[2 * padded], draws = new ushort[4 * padded], limits = new ushort[padded];
        byte[] counts = new byte[padded], packed = new byte[(Samples + 3) / 4];
        var state = (ulong)Seed;
        var traits = new double[Traits][].Select(_ => new double[Samples]).ToArray();
        var causal = Causal;
        using var bed = new BufferedStream(File.Create(prefix + ".bed"), 1 << 20);
        using var bim = new StreamWriter(prefix + ".bim");
        bed.Write([0x6C, 0x1B, 1]);
        for (var j = 0; j < Variants; j++)
        {
            var chromosome = (int)((long)j * Chromosomes / Variants);
            var place = j - (int)Math.Ceiling((double)chromosome * Variants / Chromosomes);
            bim.WriteLine($"{chromosome + 1}\t{Id(j)}\t0\t{(place + 1L) * BasePairsApart}\tA\tG");

            var frequency = causal.Contains(j) ? 0.3 : 0.02 + (0.48 * Math.Pow(random.NextDouble(), 1.5));
            for (var k = 0; k < Populations; k++)
            {
                var own = frequency + (Normal(random) * Math.Sqrt(Fst * frequency * (1 - frequency)));
                limits.AsSpan(k * Samples / Populations).Fill((ushort)(Math.Clamp(own, 0.005, 0.995) * ushort.MaxValue));
            }

            Fill(MemoryMarshal.Cast<ushort, ulong>(draws.AsSpan()), ref state);
            Step(carried, draws, limits, counts, (ushort)((place == 0 ? 1 : Redrawn) * ushort.MaxValue));
            var isCausal = causal.Contains(j);
            foreach (var trait in isCausal || j % PolygenicStep == 1 ? traits : [])
            {
                // A causal variant has a z of about 7 to 10 at any size.
                var effect = isCausal
                    ? (10 + (3 * random.NextDouble())) / Math.Sqrt(Samples)
                    : Normal(random) * Math.Sqrt(PolygenicShare * PolygenicStep / Variants);
                for (var i = 0; i < Samples; i++)
                {
                    trait[i] += effect * (counts[i] - (2 * frequency)) / Math.Sqrt(2 * frequency * (1 - frequency));
                }
            }

            for (var missing = (int)((MissingShare * Samples) + random.NextDouble()); missing > 0; missing--)
            {
                counts[random.Next(Samples)] = 3;
            }

            Pack(counts, packed);
            bed.Write(packed);
        }

        WriteSamples(prefix, traits, random);
    }

    private static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    /// <summary>SplitMix64, since a seeded <see cref="Random"/> makes bytes one at a time.</summary>
    private static void Fill(Span<ulong> words, ref ulong state)
    {
        var own = state;
        foreach (ref var word in words)
        {
            var z = own += 0x9E3779B97F4A7C15;
            z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
            z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
            word = z ^ (z >> 31);
        }

        state = own;
    }

    private static void Step(ushort[] carried, ushort[] draws, ushort[] limits, byte[] counts, ushort redrawn)
    {
        var lanes = Vector<ushort>.Count;
        for (var i = 0; i < counts.Length; i += 2 * lanes)
        {
            Vector.Narrow(Copies(i), Copies(i + lanes)).CopyTo(counts, i);
        }

        Vector<ushort> Copies(int i) => -(Has(i, i) + Has(i, counts.Length + i));

        Vector<ushort> Has(int sample, int at)
        {
            var isRedrawn = Vector.LessThanOrEqual(new Vector<ushort>(draws, at), new Vector<ushort>(redrawn));
            var number = Vector.ConditionalSelect(isRedrawn, new(draws, carried.Length + at), new Vector<ushort>(carried, at));
            number.CopyTo(carried, at);
            return Vector.LessThan(number, new Vector<ushort>(limits, sample));
        }
    }

    /// <summary>A count of 3 stands for a missing call.</summary>
    private void Pack(byte[] counts, byte[] packed)
    {
        ReadOnlySpan<byte> codes = [0b11, 0b10, 0b00, 0b01];
        counts.AsSpan(Samples).Fill(2);
        for (int at = 0, i = 0; at < packed.Length; at++, i += 4)
        {
            packed[at] =
                (byte)(codes[counts[i]] | codes[counts[i + 1]] << 2 | codes[counts[i + 2]] << 4 | codes[counts[i + 3]] << 6);
        }
    }

    private void WriteSamples(string prefix, double[][] traits, Random random)
    {
        File.WriteAllLines(prefix + ".fam", Enumerable.Range(1, Samples).Select(i => $"s{i} s{i} 0 0 {1 + (i % 2)} -9"));
        using var sheet = new StreamWriter(prefix + ".tsv");
        sheet.WriteLine(string.Join('\t', ["FID", "IID", "age", .. Enumerable.Range(1, Traits).Select(k => $"y{k}")]));
        for (var i = 0; i < Samples; i++)
        {
            var age = random.Next(20, 80);
            var cells = traits.Select((trait, k) =>
            {
                var noise = 0.7 * Normal(random) * Math.Exp(0.3 * Normal(random));
                var value = trait[i] + noise + (0.01 * age) + (0.3 * (i * Populations / Samples));
                var isMissing = k >= Traits - TraitsWithGaps && random.Next(20) == 0;
                return isMissing ? "NA" : value.ToString("G6", CultureInfo.InvariantCulture);
            });
            sheet.WriteLine(string.Join('\t', [$"s{i + 1}", $"s{i + 1}", $"{age}", .. cells]));
        }
    }
}
