using Fasim.Core.Simulation;
using Fasim.Core.Steps;

namespace Fasim.Jobs.Simulation;

/// <summary>Cells that differ only in the response, and so share their predictors.</summary>
/// <param name="Design">The predictors' design.</param>
/// <param name="Cells">The cells, by their position in the study.</param>
internal sealed record CellGroup(PredictorDesign Design, int[] Cells)
{
    // A block draws about this many entries of X, over all its replications.
    private const long EntriesPerBlock = 400_000;
    private const long LargestBlock = 1000;

    /// <summary>The replications of one shard.</summary>
    /// <remarks>It depends on the design alone, so a longer or wider sweep has the same blocks.</remarks>
    public int BlockSize => (int)Math.Clamp(EntriesPerBlock / ((long)Design.N * Design.P), 1, LargestBlock);
}

/// <summary>How a sweep is cut into shards: a block of replications of one group of cells.</summary>
internal sealed class SweepLayout
{
    private const long MostShards = 10_000_000;

    private readonly Lazy<double>[] _kappas;
    private readonly int[] _blocks;

    /// <summary>A study that names a real table needs it here.</summary>
    public SweepLayout(Study study, RealTable? table = null)
    {
        Study = table is null ? study : study.On(table);
        Table = table;
        Designs = Study.Cells();
        Groups = Enumerable.Range(0, Designs.Length)
            .GroupBy(cell => Designs[cell].X)
            .Select(group => new CellGroup(group.Key, [.. group]))
            .ToArray();
        _kappas = Array.ConvertAll(Designs, design => new Lazy<double>(() => TrueEffect.Kappa(design)));
        _blocks = Array.ConvertAll(Groups, group => ((study.Replications - 1) / group.BlockSize) + 1);
        var shards = _blocks.Sum(blocks => (long)blocks);
        if (shards > MostShards)
        {
            throw new InputException(
                $"this sweep would have more than {MostShards:N0} shards. Lower the replications, or split the grid.");
        }

        Shards = (int)shards;
    }

    public Study Study { get; }

    public RealTable? Table { get; }

    public SimulationDesign[] Designs { get; }

    public CellGroup[] Groups { get; }

    public int Shards { get; }

    /// <summary>Each shard's group and first replication, in shard order.</summary>
    /// <remarks>The group with the least progress goes next, so that the time left can be estimated early.</remarks>
    public IEnumerable<(CellGroup Group, int First)> InOrder()
    {
        var firstTurns = Groups.Select((_, group) => ((Group: group, Block: 0), (Progress: 0.0, Group: group)));
        var turns = new PriorityQueue<(int Group, int Block), (double Progress, int Group)>(firstTurns);
        while (turns.TryDequeue(out var turn, out _))
        {
            var (group, block) = turn;
            yield return (Groups[group], block * Groups[group].BlockSize);
            if (block + 1 < _blocks[group])
            {
                var progress = (block + 1.0) / _blocks[group];
                turns.Enqueue((group, block + 1), (progress, group));
            }
        }
    }

    /// <summary>The steps of the first method that needs this step on the real table; null if none does.</summary>
    public AnalysisSteps? TableSteps(Step step, IBlockRunner runner)
    {
        if (Table is null || !Study.Measures().Steps.Contains(step))
        {
            return null;
        }

        return Study.Methods
            .Select(method => Table.StepsOf(method, Study.Method, runner))
            .FirstOrDefault(steps => step.BlocksOf(steps).Count > 0);
    }

    /// <summary>Draws a replication. <paramref name="runner"/> runs the shared steps of a real table.</summary>
    public Replication DrawReplication(PredictorDesign design, int replicate, IBlockRunner runner) =>
        new(design, Study.Method, replicate, runner.Cancellation, Table is null ? null : new(Table, Study.Method, runner))
        {
            HasFormatOneRules = Study.HasFormatOneRules(),
            Spelling = StudySpelling.Of,
        };

    public ReplicationOutcome Run(Replication replication, int cell, string method) =>
        replication.Run(Designs[cell].Y, method, () => _kappas[cell].Value);
}
