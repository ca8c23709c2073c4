using System.Diagnostics;
using System.Text.Json;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Fasim.IO.Tables;
using Fasim.Jobs;
using Fasim.Jobs.Preparation;
using Microsoft.Extensions.Logging;

namespace Fasim.Grains.Coordination;

/// <summary>A job as one silo holds it, and the running of its assignments on the calling thread.</summary>
internal sealed class LoadedJob(
    string id, JobStore store, ShardPool pool, EngineOptions options, ILogger logger, CancellationToken cancellation)
{
    private const int MinCacheCapacity = 4;

    private readonly ColumnStore _columns = new(store.Objects, JobStore.ColumnsFolder(id));
    private JobSpec? _spec;
    private JobPasses? _passes;

    public string Id => id;

    public JobStore Store => store;

    public CancellationToken Cancellation => cancellation;

    public SharedCache Cache { get; } = new(Math.Max(MinCacheCapacity, 2 * options.Threads));

    public JobSpec Spec => _spec ??= store.ReadSpec(id);

    public JobKind Kind => field ??= options.Catalog.Find(Spec.Kind);

    public IReadOnlyList<IJobInput> Inputs => field ??= [.. Spec.Inputs.Select(input => new StoredInput(input, store, _columns))];

    public JobPasses Passes => LazyInitializer.EnsureInitialized(ref _passes, () =>
        new(id, pool, _columns, () => Inputs.SelectMany(input => input.Open().Parts)) { Cancellation = cancellation });

    public Answer Run(Assignment work)
    {
        OptionSpelling? spelling = null;
        try
        {
            if (work.Range is { } range)
            {
                var served = Passes.Serve(range);
                logger.RangeComputed(id);
                return served;
            }

            spelling = Kind.Spelling;
            var stage = Kind.Plan.Stages[work.Stage];
            var context = new JobContext(this, work.Counts);
            if (work.Shard == Assignment.CountShards)
            {
                var count = stage.Count(context);
                ArgumentOutOfRangeException.ThrowIfNegative(count);
                return new Answer(AnswerKind.Done, Count: count);
            }

            var key = JobStore.OutputKey(id, stage.Name, work.Shard);
            var stored = work.MayExist ? StoredReceipt(key) : null;
            return new Answer(AnswerKind.Done, stored ?? Compute(stage, work.Shard, context, key));
        }
        catch (Exception error)
        {
            var answer = cancellation.IsCancellationRequested ? new Answer(AnswerKind.Declined) : AnswerTo(error, spelling);
            if (answer.Kind == AnswerKind.Failed)
            {
                logger.ShardThrew(error, id, work.Stage, work.Shard);
            }

            return answer;
        }
    }

    private Answer AnswerTo(Exception error, OptionSpelling? spelling)
    {
        // A reader may have wrapped the engine's own exception in one of its own.
        for (var cause = error; cause is not null; cause = cause.InnerException)
        {
            switch (cause)
            {
                case LostOutputException lost:
                    return new Answer(AnswerKind.LostOutput, Lost: lost.Output);
                case StorageUnavailableException:
                    return new Answer(AnswerKind.StorageDown, Message: cause.Message);
                case DiskFullException:
                    return new Answer(AnswerKind.Exhausted, Message: cause.Message);
                case DamagedColumnsException:
                    return new Answer(AnswerKind.LostOutput, Lost: (Stage: 0, Shard: 0));
                case OutOfMemoryException:
                    var place = options.Embedded ? "" : $"on silo {options.SiloName}, ";
                    return error is InputException { Text: var text }
                        ? new(AnswerKind.OutOfMemory, Refusal: StoredMessages.Encode($"{place}{text.WithFlags(spelling)}"))
                        : new(AnswerKind.OutOfMemory, Message: place + MemoryNeed.Exceeded());
            }
        }

        return error is InputException bad
            ? new Answer(AnswerKind.BadInput, Refusal: StoredMessages.Encode(bad.Text.WithFlags(spelling)))
            : new Answer(AnswerKind.Failed, Message: Secrets.Redact($"{error.GetType().Name}: {error.Message}"));
    }

    private Receipt Compute(Stage stage, int shard, JobContext context, string key)
    {
        var start = Stopwatch.GetTimestamp();
        Receipt receipt = null!;
        SealedFile.Write(store.Objects, key, stream =>
        {
            var helpers = JobPasses.CountHelp(() => stage.Run(context, shard, new BinaryWriter(stream)));
            cancellation.ThrowIfCancellationRequested();
            receipt = new(options.SiloName, Stopwatch.GetElapsedTime(start).TotalSeconds, context.Effects(), helpers);
            return JsonSerializer.SerializeToUtf8Bytes(receipt, EngineJson.Default.Receipt);
        });
        EngineMetrics.ShardComputed(Spec.Kind, stage.Name, receipt.Seconds);
        logger.ShardStored(id, stage.Name, shard, receipt.Seconds);
        return receipt;
    }

    private Receipt? StoredReceipt(string key)
    {
        try
        {
            using var file = store.Objects.TryOpen(key);
            return file is null ? null : JsonSerializer.Deserialize(SealedFile.ReadNote(file, key), EngineJson.Default.Receipt);
        }
        catch (DamagedFileException)
        {
            return null;
        }
    }
}
