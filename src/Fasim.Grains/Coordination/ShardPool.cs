using System.Diagnostics;
using Fasim.Grains.Store;
using Microsoft.Extensions.Logging;

namespace Fasim.Grains.Coordination;

/// <summary>A silo's compute threads, shared fairly between jobs.</summary>
/// <remarks>
/// The threads are dedicated, because shards on the thread pool would starve grains and membership probes. A free thread
/// serves the job that has the fewest threads, and among those the one that has had the least time.
/// </remarks>
internal sealed class ShardPool : IDisposable
{
    // A job that was idle, as between two stages, may be this many seconds behind the others when it returns.
    private const double MaxCreditSeconds = 5;
    private const int StackBytes = 16 << 20;

    // A job whose coordinator never said that it ended is dropped after this long without work.
    private static readonly TimeSpan IdleLimit = TimeSpan.FromMinutes(5);
    private static readonly Answer Declined = new(AnswerKind.Declined);

    private readonly object _gate = new();
    private readonly Dictionary<string, Lane> _lanes = [];
    private readonly List<Pass> _passes = [];
    private readonly JobStore _store;
    private readonly EngineOptions _options;
    private readonly ILogger _logger;

    // The most compute time, in seconds, that any job had used when it was given a thread.
    private double _clock;
    private bool _closed;

    public ShardPool(JobStore store, EngineOptions options, ILogger<ShardPool> logger, Peers? peers = null)
    {
        Peers = peers;
        _store = store;
        _options = options;
        _logger = logger;
        for (var index = 0; index < options.Threads; index++)
        {
            new Thread(Serve, StackBytes) { IsBackground = true, Name = $"fasim shard {index}" }.Start();
        }
    }

    public int Threads => _options.Threads;

    /// <summary>The other silos; null in an embedded run.</summary>
    public Peers? Peers { get; }

    /// <summary>Lets threads with no assignment compute the ranges of a pass, until the result is disposed of.</summary>
    public IDisposable AskForHelp(Pass pass)
    {
        lock (_gate)
        {
            _passes.Add(pass);
            Monitor.PulseAll(_gate);
            return new HelpWanted(this, pass);
        }
    }

    /// <summary>Has idle threads look for work.</summary>
    public void Wake()
    {
        lock (_gate)
        {
            Monitor.PulseAll(_gate);
        }
    }

    public WorkerInfo Describe()
    {
        lock (_gate)
        {
            var threads = _closed ? 0 : _options.Threads;
            var assignments = _lanes.Values.Sum(lane => lane.Open.Count);
            var memory = (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, GC.GetTotalMemory(forceFullCollection: false));
            return new WorkerInfo(ProgramVersion.Build, threads, assignments) { Memory = memory };
        }
    }

    /// <summary>Queues an assignment, or joins it if it is already queued or running.</summary>
    public Task<Answer> RunAsync(Assignment work)
    {
        lock (_gate)
        {
            var lane = _lanes.GetValueOrDefault(work.Job);
            if (lane is not null && lane.Open.TryGetValue((work.Stage, work.Shard), out var open))
            {
                return open.Task;
            }

            if (_closed)
            {
                return Task.FromResult(Declined);
            }

            if (lane is null)
            {
                ReleaseIdle();
                lane = _lanes[work.Job] = new Lane(token => new LoadedJob(work.Job, _store, this, _options, _logger, token));
            }

            lane.UsedSeconds = Math.Max(lane.UsedSeconds, _clock - MaxCreditSeconds);
            lane.Waiting.Enqueue(work);
            open = lane.Open[(work.Stage, work.Shard)] = new(TaskCreationOptions.RunContinuationsAsynchronously);
            Monitor.Pulse(_gate);
            return open.Task;
        }
    }

    /// <summary>Cancels a job's assignments and frees what it has cached.</summary>
    public void Release(string job)
    {
        lock (_gate)
        {
            if (_lanes.Remove(job, out var lane))
            {
                DeclineWaiting(lane);
                lane.Dispose();
            }
        }
    }

    /// <summary>Takes no more work, and completes when the running shards are stored.</summary>
    public Task DrainAsync()
    {
        lock (_gate)
        {
            _closed = true;
            Monitor.PulseAll(_gate);
            _lanes.Values.ToList().ForEach(DeclineWaiting);
            return Task.WhenAll(_lanes.Values.SelectMany(lane => lane.Open.Values).Select(open => open.Task).ToList());
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _ = DrainAsync();
            _lanes.Keys.ToList().ForEach(Release);
        }
    }

    private static void DeclineWaiting(Lane lane)
    {
        while (lane.Waiting.TryDequeue(out var work))
        {
            lane.Finish(work, Declined);
        }
    }

    private void ReleaseIdle()
    {
        var idleJobs = _lanes.Values.Where(lane => lane.IsIdleFor(IdleLimit)).Select(lane => lane.Job.Id).ToList();
        idleJobs.ForEach(Release);
    }

    private void Serve()
    {
        // One call for each assignment, so that an idle thread's stack holds on to no job.
        while (ServeOne())
        {
        }
    }

    private bool ServeOne()
    {
        var work = Take();
        EngineMetrics.BusyThreads.Add(1);
        work?.Invoke();
        EngineMetrics.BusyThreads.Add(-1);
        return work is not null;
    }

    private void Run(Lane lane, Assignment work)
    {
        var start = Stopwatch.GetTimestamp();
        var answer = lane.Job.Run(work);
        lock (_gate)
        {
            lane.UsedSeconds += Stopwatch.GetElapsedTime(start).TotalSeconds;
            lane.Finish(work, answer);
        }
    }

    private Action? Take()
    {
        lock (_gate)
        {
            while (!_closed)
            {
                var withWork = _lanes.Values.Where(lane => lane.Waiting.Count > 0);
                if (withWork.MinBy(lane => (lane.Running, lane.UsedSeconds)) is { } next)
                {
                    _clock = Math.Max(_clock, next.UsedSeconds);
                    var work = next.Waiting.Dequeue();
                    return () => Run(next, work);
                }

                if (TakeRange() is { } help)
                {
                    return help;
                }

                if (!Monitor.Wait(_gate, IdleLimit))
                {
                    ReleaseIdle();
                }
            }

            return null;
        }
    }

    private Action? TakeRange()
    {
        foreach (var pass in _passes)
        {
            if (pass.Take() is { } range)
            {
                return () => pass.Help(range);
            }
        }

        return null;
    }

    private sealed class HelpWanted(ShardPool pool, Pass pass) : IDisposable
    {
        public void Dispose()
        {
            lock (pool._gate)
            {
                pool._passes.Remove(pass);
            }
        }
    }

    /// <summary>One job's queue, and the compute time that it has used.</summary>
    private sealed class Lane : IDisposable
    {
        private readonly CancellationTokenSource _cancellation = new();
        private long _lastFinished = Stopwatch.GetTimestamp();

        public Lane(Func<CancellationToken, LoadedJob> load) => Job = load(_cancellation.Token);

        public LoadedJob Job { get; }

        public Queue<Assignment> Waiting { get; } = [];

        public Dictionary<(int Stage, int Shard), TaskCompletionSource<Answer>> Open { get; } = [];

        public double UsedSeconds { get; set; }

        public int Running => Open.Count - Waiting.Count;

        public bool IsIdleFor(TimeSpan time) => Open.Count == 0 && Stopwatch.GetElapsedTime(_lastFinished) >= time;

        public void Finish(Assignment work, Answer answer)
        {
            Open.Remove((work.Stage, work.Shard), out var open);
            open!.SetResult(answer);
            _lastFinished = Stopwatch.GetTimestamp();
        }

        // The source is left to the collector, because a running shard may still wait on its token.
        public void Dispose() => _ = _cancellation.CancelAsync();
    }
}
