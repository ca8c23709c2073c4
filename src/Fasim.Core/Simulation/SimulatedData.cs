using Fasim.Core.LinearAlgebra;
using Fasim.Core.Ranks;
using Fasim.Core.Sampling;

namespace Fasim.Core.Simulation;

/// <summary>The only predictors on which a simulated response depends, and their effects per original unit.</summary>
/// <param name="Columns">The predictors.</param>
/// <param name="Effects">Their effects, which may be zero.</param>
internal sealed record Truth(int[] Columns, double[] Effects)
{
    public Truth Times(double factor) => new(Columns, Array.ConvertAll(Effects, effect => factor * effect));
}

/// <summary>One replication's predictors, from which any number of responses can be made.</summary>
/// <remarks>Responses with the same noise distribution share their draws of it, so curves across a grid are smooth.</remarks>
internal abstract class SimulatedData(PredictorDesign design, long seed, int replicate)
{
    // Keeps exp(·) finite, and also an outlier, which is up to eleven times as large.
    private const double LargestExponent = 700;

    // A seed keeps 53 of 64 bits, so that a double holds it exactly.
    private const int DroppedSeedBits = 11;

    private readonly Dictionary<(Noise, double), double[]> _noises = [];

    public abstract Matrix X { get; }

    public abstract string[] Names { get; }

    /// <summary>The seed of this replication's bootstrap.</summary>
    public long BootstrapSeed => (long)(Stream(Purpose.Replication).NextBits() >> DroppedSeedBits);

    /// <summary>The rows' units; null if they have none.</summary>
    public virtual RowBlocks? Units => field ??= design.UnitSize > 1 ? RowBlocks.Consecutive(design.N, design.UnitSize) : null;

    protected PredictorDesign Design => design;

    /// <summary>What the factors leave of the predictors.</summary>
    protected abstract Design Unexplained { get; }

    /// <summary>β, the coefficients of the index.</summary>
    public abstract Truth Coefficients(ResponseDesign response);

    /// <summary>β_h, the effects on the response's middle rank; <paramref name="kappa"/> is the design's.</summary>
    public abstract Truth Effects(ResponseDesign response, Func<double> kappa);

    public double[] Response(ResponseDesign response) => Observe(response).Y;

    /// <summary>The response, and for a censored one whether each row's event was seen.</summary>
    public (double[] Y, bool[]? Events) Observe(ResponseDesign response)
    {
        var random = Stream(Purpose.Censoring);
        var (y, events) = Observe(response, (double[])NoiseDraws(response).Clone(), ref random);
        return (response.Prevalence > 0 ? y : Pollution.Apply(y, response.Outliers, Stream(Purpose.Pollution)), events);
    }

    /// <summary>
    /// Each row's mean middle rank, over so many draws of the noise and of any censoring, and without outliers.
    /// </summary>
    public double[] MeanPercentiles(ResponseDesign response, int draws)
    {
        var (means, random) = (new double[design.N], Stream(Purpose.Replication));
        for (var draw = 0; draw < draws; draw++)
        {
            var noise = Array.ConvertAll(means, _ => response.Noise.Draw(ref random));
            var (y, events) = Observe(response, noise, ref random);
            var ranks = events is null ? RankedResponse.Of(y, TiedRank.Middle) : (IResponse)new CensoredResponse(y, events);
            Vectors.AddScaled(means, 1.0 / draws, ranks.Percentiles);
        }

        return means;
    }

    /// <summary>What the factors leave of the last predictor that has no effect.</summary>
    private ReadOnlySpan<double> CensoringCause(ResponseDesign response) =>
        Unexplained.V.Column(Enumerable.Range(0, design.P).Except(Coefficients(response).Columns).Last());

    protected abstract void AddIndex(ResponseDesign response, double[] values);

    /// <summary>Gives each row's noise its own spread.</summary>
    protected virtual void ScaleNoise(double[] noise)
    {
    }

    protected void AddConfounder(ResponseDesign response, Span<double> values)
    {
        if (response.Confounder != Confounder.None)
        {
            Vectors.AddScaled(values, 1, response.Confounder.Draw(Unexplained, Stream(Purpose.Confounder)));
        }
    }

    protected RandomStream Stream(Purpose purpose) => new(seed, purpose, design.Key, replicate);

    /// <summary>
    /// Standard normal columns, each with the design's serial dependence and the share that a unit has in common.
    /// </summary>
    protected Matrix NormalColumns(Purpose purpose, int count)
    {
        var columns = Matrix.Uninitialized(design.N, count);
        var random = Stream(purpose);
        random.FillNormal(columns.Data);
        var innovation = Math.Sqrt(1 - (design.Serial * design.Serial));
        var units = Units ?? RowBlocks.Consecutive(design.N, design.N);
        double[] last = new double[units.Count], common = new double[units.Count];
        for (var j = 0; (design.Serial != 0 || design.Shared > 0) && j < count; j++)
        {
            var column = columns.Column(j);
            Array.Fill(last, double.NaN);
            random.FillNormal(common);
            for (var i = 0; i < column.Length; i++)
            {
                var unit = units.BlockOf[i];
                last[unit] = double.IsNaN(last[unit]) ? column[i] : (design.Serial * last[unit]) + (innovation * column[i]);
                column[i] = (Math.Sqrt(1 - design.Shared) * last[unit]) + (Math.Sqrt(design.Shared) * common[unit]);
            }
        }

        return columns;
    }

    /// <summary>GARCH(1, 1), with the shocks measured in their own root mean square. The mean variance stays as it is.</summary>
    private static void Cluster(double[] noise, double alpha)
    {
        var (unit, variance) = (Vectors.RootMeanSquare(noise), 1.0);
        foreach (ref var shock in noise.AsSpan())
        {
            shock *= Math.Sqrt(variance);
            const double Persistence = ResponseDesign.GarchPersistence;
            variance = 1 - Persistence + (alpha * Math.Pow(shock / unit, 2)) + ((Persistence - alpha) * variance);
        }
    }

    /// <summary>The response that some noise gives, which is overwritten.</summary>
    private (double[] Y, bool[]? Events) Observe(ResponseDesign response, double[] noise, ref RandomStream random)
    {
        if (response.Garch > 0)
        {
            Cluster(noise, response.Garch);
        }

        ScaleNoise(noise);
        var y = response.Formula is null ? noise : new double[noise.Length];
        AddIndex(response, y);
        AddConfounder(response, y);
        y = response.Formula is { } formula ? [.. y.Zip(noise, (t, e) => Finite(formula, t, e))] : y;
        if (response.Prevalence > 0)
        {
            var threshold = Quantiles.Sorted(y)[^response.Cases(y.Length)];
            return (Array.ConvertAll(y, value => value >= threshold ? 1.0 : 0), null);
        }

        var events = response.Censoring > 0 ? Censoring.Apply(y, CensoringCause(response), response.Censoring, ref random) : null;
        return (response.Link == TrueLink.Exp ? Array.ConvertAll(y, own => Math.Exp(Math.Min(own, LargestExponent))) : y, events);

        static double Finite(LinkFormula formula, double t, double e) => formula.At(t, e) is var y && double.IsFinite(y)
            ? y
            : throw new InputException($"the link {formula} gives no finite number for some t and e. Keep it within its domain.");
    }

    private double[] NoiseDraws(ResponseDesign response)
    {
        var key = (response.Noise, response.WhiteNoise);
        if (!_noises.TryGetValue(key, out var draws))
        {
            var random = Stream(Purpose.Noise);
            draws = design is { Serial: 0, Shared: 0 }
                ? Array.ConvertAll(new double[design.N], _ => response.Noise.Draw(ref random))
                : Array.ConvertAll(DependentNormals(response.WhiteNoise), response.Noise.FromNormal);
            _noises[key] = draws;
        }

        return draws;
    }

    private double[] DependentNormals(double whiteShare)
    {
        var normals = NormalColumns(Purpose.Noise, 1).Data;
        var white = new double[design.N];
        Stream(Purpose.WhiteNoise).FillNormal(white);
        Vectors.Scale(normals, Math.Sqrt(1 - whiteShare));
        Vectors.AddScaled(normals, Math.Sqrt(whiteShare), white);
        return normals;
    }
}
