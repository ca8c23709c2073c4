using System.Diagnostics;
using Fasim.Jobs;
using Microsoft.Extensions.Logging;

namespace Fasim.Grains.Coordination;

/// <summary>The job cannot go on.</summary>
internal sealed class JobEndedException(JobPhase phase, OptionText text) : Exception(text.ToString())
{
    public JobPhase Phase => phase;

    public OptionText Text => text;
}

/// <summary>Gets one assignment done, whatever fails on the way, or ends the job with the cause.</summary>
internal sealed class Dispatcher(
    WorkerRoster roster,
    IReadOnlyList<StageLedger> stages,
    ILogger logger,
    CancellationToken stopping)
{
    public const int MaxFailures = 3;

    // A shard that exhausts a machine's memory takes its silo with it, and must not do so for ever.
    private const int MaxLosses = 12;
    private static readonly TimeSpan MaxOutage = TimeSpan.FromMinutes(30);

    private readonly Dictionary<(int Stage, int Shard), Repair> _repairs = [];

    public async Task<Answer> RunAsync(Assignment work)
    {
        var failures = 0;
        var losses = 0;
        var outages = 0;
        var outageStart = 0L;
        WorkerRoster.Worker? worker = null;
        while (true)
        {
            var previous = worker;
            var started = Stopwatch.GetTimestamp();
            stopping.ThrowIfCancellationRequested();
            while ((worker = roster.Pick(avoid: previous)) is null)
            {
                await roster.Changed.WaitAsync(stopping);
            }

            var answer = await CallAsync(worker, work);
            stopping.ThrowIfCancellationRequested();
            switch (answer.Kind)
            {
                case AnswerKind.Done:
                    return answer;
                case AnswerKind.OutOfMemory when roster.HasMoreMemoryThan(worker):
                    roster.AvoidUpTo(worker);
                    break;
                case AnswerKind.BadInput:
                case AnswerKind.OutOfMemory when answer.Refusal is not null:
                    throw new JobEndedException(JobPhase.BadInput, StoredMessages.Decode(answer.Refusal!));
                case AnswerKind.Failed when ++failures == MaxFailures:
                    throw Failure(work, $"failed {MaxFailures} times: {answer.Message}");
                case AnswerKind.Exhausted or AnswerKind.OutOfMemory when ++failures == MaxFailures:
                    throw new JobEndedException(JobPhase.Failed, $"{answer.Message} The finished work is kept.");
                case AnswerKind.Unreachable when ++losses == MaxLosses:
                    throw Failure(
                        work,
                        $"lost its silo {MaxLosses} times. Look in the silos' logs, and check that they have enough memory.");
                case AnswerKind.StorageDown:
                    if (++outages == 1)
                    {
                        outageStart = Stopwatch.GetTimestamp();
                    }

                    if (Stopwatch.GetElapsedTime(outageStart) > MaxOutage)
                    {
                        throw Failure(work, $"gave up after {MaxOutage.TotalMinutes} minutes: {answer.Message}");
                    }

                    break;
                case AnswerKind.LostOutput:
                    await RepairAsync(work, answer.Lost, started);
                    continue;
            }

            work = work with { MayExist = true };
            if (answer.Kind != AnswerKind.Declined)
            {
                LogRetry(work, answer.Kind, answer.Message);
                await Task.Delay(Waiting.Backoff(failures + losses + outages), stopping);
            }
        }
    }

    private async Task<Answer> CallAsync(WorkerRoster.Worker worker, Assignment work)
    {
        Answer answer;
        worker.Assigned++;
        try
        {
            answer = await worker.Link.RunAsync(work);
            while (answer.Kind == AnswerKind.Pending && !stopping.IsCancellationRequested)
            {
                answer = await worker.Link.RunAsync(work with { MayExist = true });
            }
        }
        catch (Exception error)
        {
            answer = new Answer(AnswerKind.Unreachable, Message: error.GetType().Name);
        }

        worker.Assigned--;
        if (answer.Kind is AnswerKind.Unreachable or AnswerKind.Declined)
        {
            roster.Suspend(worker);
        }

        return answer;
    }

    /// <summary>Computes a lost output again, once for all the shards that failed to read it.</summary>
    private Task RepairAsync(Assignment reader, (int Stage, int Shard) lost, long readerStarted)
    {
        var last = _repairs.GetValueOrDefault(lost);
        if (last is not null && last.Ended > readerStarted)
        {
            return last.Task;
        }

        var counts = reader.Counts[..(lost.Stage + 1)];
        var work = new Assignment(reader.Job, lost.Stage, lost.Shard, counts, MayExist: false);
        var repair = _repairs[lost] = new Repair((last?.Number ?? 0) + 1);
        return repair.Task = RunRepairAsync();

        async Task RunRepairAsync()
        {
            if (repair.Number > MaxFailures)
            {
                throw Failure(work, $"was stored {MaxFailures} more times, and was damaged each time. Check the storage.");
            }

            LogRetry(work, AnswerKind.LostOutput, cause: null);
            await RunAsync(work);
            repair.Ended = Stopwatch.GetTimestamp();
        }
    }

    private void LogRetry(Assignment work, AnswerKind kind, string? cause)
    {
        EngineMetrics.ShardRetried(kind);
        logger.ShardRetried(work.Job, stages[work.Stage].Name, work.Shard, kind, cause);
    }

    private JobEndedException Failure(Assignment work, string problem)
    {
        var subject = work.Shard == Assignment.CountShards ? "the planning" : $"shard {work.Shard}";
        return new JobEndedException(JobPhase.Failed, $"{subject} of stage \"{stages[work.Stage].Name}\" {problem}");
    }

    private sealed class Repair(int number)
    {
        public int Number => number;

        public Task Task { get; set; } = Task.CompletedTask;

        public long Ended { get; set; } = long.MaxValue;
    }
}
