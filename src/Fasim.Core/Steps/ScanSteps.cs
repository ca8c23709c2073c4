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
        Split = steps => Blocks.Each(steps.Scan is { HasKinship: true, Source: Matrix }
            ? Kinship.Parts(steps.Scan.N, steps.Scan.P).Count
            : 0),
        Prepare = steps => steps.Scan.MultiplyParts(),
    };

    private static readonly Step<Kinship> BasisStep = new("basis", "Reducing the kinship")
    {
        Scope = DependsOn.Predictors,
        Split = steps => Blocks.Each(steps.Scan.HasKinship ? 1 : 0),
        Prepare = steps => steps.Scan.Reduce(),
    };

    private static readonly Step<double[]> LengthStep = new("backgrounds", "Backgrounds")
    {
        Scope = DependsOn.Predictors,
        Split = steps => steps.Scan.Pass(steps.Scan.HasKinship, WhiteningWork + Math.Min(steps.Scan.N, steps.Scan.P)),
        Prepare = steps => steps.Scan.MeasureColumns(),
    };

    private static readonly Step<Search> SearchStep = new("signals", "Signals")
    {
        Weight = 0.5,
        Scope = DependsOn.Response,
        Prepare = steps => steps.Scan.Seek(),
    };

    private static readonly Step<ColumnAssociation> AssociationStep = new("associations", "Associations")
    {
        Weight = 0.5,
        Scope = DependsOn.Response,
        Split = steps => steps.Scan.Pass(isNeeded: !steps.Scan.IsApproximate, TestWork),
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

    /// <summary>Whether the background is fitted by passes, without the kinship itself.</summary>
    public bool IsApproximate => HasBackground && Data.Iterates;

    public bool HasKinship => HasBackground && !Data.Iterates;

    public FoundSignals Found => steps.Run(SearchStep)[0].Found;

    public ColumnAssociation[] Associations => steps.Run(SearchStep)[0].Associations ?? steps.Run(AssociationStep);

    public Neighbour[][] CloseUps => steps.Run(SearchStep)[0].CloseUps ?? CloseUp.Of(Model(), Found);

    public ColumnSource Source => Factors.Design.Source;

    /// <summary>r: the ranks without the constant, the covariates and the factors.</summary>
    public double[] Residual => Factors.Regress(Data.Response.Percentiles).Residual;

    private FactoredData Data => steps.Data;

    private int N => Data.Factors.Rows;

    private int P => Data.Factors.Columns;

    private Backgrounds Backgrounds => runner.Once(DependsOn.Predictors, nameof(Backgrounds), () => new Backgrounds(
        HasBackground ? steps.Run(BasisStep)[0] : Kinship.None(N),
        dimensions: N - Factors.FixedCount));

    private Blocks Pass(bool isNeeded, int workForEachEntry) =>
        !isNeeded ? Blocks.Each(0) : Source.SpreadsPasses ? Blocks.One(P) : Blocks.OfPass(P, (double)N * workForEachEntry);

    /// <summary>A model keeps what it computes, so each user makes its own.</summary>
    private ExactModel Model() =>
        new(Source, Backgrounds, HasBackground ? steps.Run(LengthStep) : null, Residual, Data.Dependence);

    private BlockWork<Matrix> MultiplyParts()
    {
        steps.Test.Release();
        var v = Factors.Design.V;
        return (first, count) => Array.ConvertAll(Vectors.Range(first, count), k => Kinship.Part(v, k, runner.Cancellation));
    }

    /// <summary>The parts are overwritten, so the runner does not keep them.</summary>
    private BlockWork<Kinship> Reduce()
    {
        var (source, parts) = ((ColumnTable)Source, Source is Matrix ? runner.Run(PartStep, steps) : []);
        return (_, _) => [Kinship.Of(source, parts, runner.Cancellation)];
    }

    private BlockWork<double[]> MeasureColumns()
    {
        var (source, backgrounds) = (Source, Backgrounds);
        return (first, count) => backgrounds.Lengths(source.Range(first, count));
    }

    private BlockWork<Search> Seek()
    {
        int[] weights = [.. Enumerable.Repeat(1, P)];
        Array.ForEach(Data.Copies, copy => weights[copy.Original]++);
        if (!IsApproximate)
        {
            var search = SearchOf(Model(), weights);
            return (_, _) => [new(search.Run(), Associations: null, CloseUps: null)];
        }

        var (factors, ranks) = (Factors, Residual);
        return (_, _) =>
        {
            var scan = new IteratedScan(
                factors, ranks, Data.Dependence, (model, columns) => SearchOf(model, Array.ConvertAll(columns, j => weights[j])));
            return [new(scan.Found, scan.Associations(), steps.HasManyResponses ? [] : scan.CloseUps())];
        };

        SignalSearch SearchOf(MixedModel model, int[] copies) => new(model, copies, Data.Options.Alpha, runner.Cancellation);
    }

    private BlockWork<ColumnAssociation> Associate()
    {
        var source = Source;

        // A pass that spreads itself is one block, and has no other to share its scan with.
        var scan = source.SpreadsPasses
            ? new(Model())
            : runner.Once(DependsOn.Response, nameof(AssociationScan), () => new AssociationScan(Model()));
        return (first, count) => scan.Run(source.Range(first, count));
    }

    /// <summary>An approximate model takes many passes to make, so all else that needs it is done with the search.</summary>
    private sealed record Search(FoundSignals Found, ColumnAssociation[]? Associations, Neighbour[][]? CloseUps);
}
