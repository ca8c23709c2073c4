using Fasim.Core.Factors;
using Fasim.Core.Inference;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Signals;

namespace Fasim.Core.Steps;

/// <summary>The steps that give the background, the signals and the associations. None costs p².</summary>
internal sealed class ScanSteps(AnalysisSteps steps, IBlockRunner runner)
{
    // With fewer predictors and no factor, the predictors' own effects would be taken for a background.
    private const int LeastForBackground = 50;

    // The rough cost of testing a column, and of whitening it for all backgrounds, in multiplications for each entry.
    private const int TestWork = 600, WhiteningWork = 400;

    private static readonly Step<Matrix> PartStep = new("kinship", "Kinship of the rows")
    {
        Scope = DependsOn.Predictors,
        Split = steps => Blocks.Each(steps.Scan.HasBackground ? Kinship.Parts(steps.Scan.N, steps.Scan.P).Count : 0),
        Prepare = steps => steps.Scan.MultiplyParts(),
    };

    private static readonly Step<Kinship> BasisStep = new("basis", "Reducing the kinship")
    {
        Scope = DependsOn.Predictors,
        Split = steps => Blocks.Each(steps.Scan.HasBackground ? 1 : 0),
        Prepare = steps => steps.Scan.Reduce(),
    };

    private static readonly Step<double[]> LengthStep = new("backgrounds", "Backgrounds")
    {
        Scope = DependsOn.Predictors,
        Split = steps => steps.Scan.Pass(steps.Scan.HasBackground, WhiteningWork + Math.Min(steps.Scan.N, steps.Scan.P)),
        Prepare = steps => steps.Scan.MeasureColumns(),
    };

    private static readonly Step<FoundSignals> SearchStep = new("signals", "Signals")
    {
        Weight = 0.5,
        Scope = DependsOn.Response,
        Prepare = steps => steps.Scan.Search(),
    };

    private static readonly Step<ColumnAssociation> AssociationStep = new("associations", "Associations")
    {
        Weight = 0.5,
        Scope = DependsOn.Response,
        Split = steps => steps.Scan.Pass(isNeeded: true, TestWork),
        Prepare = steps => steps.Scan.Associate(),
    };

    /// <summary>The steps, each after those that it needs.</summary>
    public static IReadOnlyList<Step> All { get; } = [PartStep, BasisStep, LengthStep, SearchStep, AssociationStep];

    /// <summary>The factors that signals are given. In a region there are none by default, whatever other tests use.</summary>
    public FactorModel Factors => Data is { IsRegion: true, Options.Factors: null, Factors.Count: > 0 }
        ? Data.Factors.Design.Derived(nameof(FactorModel.WithoutFactors), Data.Factors.WithoutFactors)
        : Data.Factors;

    public bool HasBackground => Data.Procedure.Rules.SeeksSignals && Data.Options.Background switch
    {
        BackgroundRule.Auto => !Data.IsRegion && (P >= LeastForBackground || Data.Factors.Count > 0),
        var rule => rule == BackgroundRule.Always,
    };

    public FoundSignals Found => steps.Run(SearchStep)[0];

    public ColumnAssociation[] Associations => steps.Run(AssociationStep);

    public PredictorBlocks Source => new(Factors.Design);

    /// <summary>r: the ranks without the constant, the covariates and the factors.</summary>
    public double[] Residual => Factors.Regress(Data.Response.Percentiles).Residual;

    private FactoredData Data => steps.Data;

    private int N => Data.Factors.Rows;

    private int P => Data.Factors.Columns;

    private Backgrounds Backgrounds => runner.Once(DependsOn.Predictors, nameof(Backgrounds), () => new Backgrounds(
        HasBackground ? steps.Run(BasisStep)[0] : Kinship.None(N),
        dimensions: N - Factors.FixedCount));

    public Neighbour[][] CloseUps(int count) => CloseUp.Of(Model(), Found, count);

    private Blocks Pass(bool isNeeded, int workForEachEntry) => Blocks.OfPass(isNeeded ? P : 0, (double)N * workForEachEntry);

    /// <summary>A model keeps what it computes, so each user makes its own.</summary>
    private MixedModel Model()
    {
        var lengths = HasBackground ? steps.Run(LengthStep) : [.. Enumerable.Repeat<double[]>([N], P)];
        return new(Source, Backgrounds, lengths, Residual, Data.Dependence);
    }

    private BlockWork<Matrix> MultiplyParts()
    {
        steps.Test.Release();
        var source = Source;
        return (first, count) => Array.ConvertAll(Vectors.Range(first, count), k => Kinship.Part(source, k, runner.Cancellation));
    }

    /// <summary>The parts are overwritten, so the runner does not keep them.</summary>
    private BlockWork<Kinship> Reduce()
    {
        var (source, parts) = (Source, runner.Run(PartStep, steps));
        return (_, _) => [Kinship.Of(source, parts, runner.Cancellation)];
    }

    private BlockWork<double[]> MeasureColumns()
    {
        var (source, backgrounds) = (Source, Backgrounds);
        return (first, count) => source.Summarize(first, count, backgrounds.Lengths);
    }

    private BlockWork<FoundSignals> Search()
    {
        int[] weights = [.. Enumerable.Repeat(1, P)];
        Array.ForEach(Data.Copies, copy => weights[copy.Original]++);
        var search = new SignalSearch(Model(), weights, Data.Options.Alpha, runner.Cancellation);
        return (_, _) => [search.Run()];
    }

    private BlockWork<ColumnAssociation> Associate()
    {
        var scan = runner.Once(DependsOn.Response, nameof(AssociationScan), () => new AssociationScan(Model()));
        return (first, count) => scan.Run(first, count, runner.Cancellation);
    }
}
