using System.Collections.Concurrent;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Streaming;
using Fasim.IO.Tables;
using Fasim.Jobs.Preparation;
using Fasim.Jobs.Shards;

namespace Fasim.Grains.Coordination;

/// <summary>One range of a pass, for another silo.</summary>
/// <param name="Pass">The pass.</param>
/// <param name="Work">Its function and state; null if the silo should have them already.</param>
/// <param name="Range">Where the range's columns are, and what is done to them as they are read.</param>
[GenerateSerializer, Immutable]
internal sealed record PassRange(Guid Pass, byte[]? Work, byte[] Range);

/// <summary>The other silos of the cluster.</summary>
internal sealed class Peers(IClusterMembershipService membership, ILocalSiloDetails self, IGrainFactory grains)
{
    public IEnumerable<(string Name, WorkerLink Link)> Others() => membership.CurrentSnapshot.Members.Values
        .Where(member => member.Status == SiloStatus.Active && !member.SiloAddress.Equals(self.SiloAddress))
        .Select(member => (member.Name, WorkerLink.To(grains.GetGrain<IWorkerGrain>(member.SiloAddress.ToParsableString()))));
}

/// <summary>
/// Spreads the passes of a job's shards over this silo's idle threads and those of the others, and serves theirs.
/// </summary>
internal sealed class JobPasses(string job, ShardPool pool, ColumnStore columns, Func<IEnumerable<TablePart>> inputs) : IPassHost
{
    // Orleans carries messages of up to 100 MB.
    private const int MostMessageBytes = 90 << 20;

    // The passes of other silos whose state is kept.
    private const int PassesKept = 2;

    // The ranges that each silo has computed for the shard that runs on this thread.
    [ThreadStatic]
    private static ConcurrentDictionary<string, int>? _helpers;

    private readonly List<(Guid Pass, PassWork Work)> _served = [];

    public required CancellationToken Cancellation { get; init; }

    /// <summary>Runs a shard, and says how many ranges of its passes each other silo computed; null if none did any.</summary>
    public static Dictionary<string, int>? CountHelp(Action shard)
    {
        var helpers = _helpers = [];
        shard();
        return helpers.IsEmpty ? null : new(helpers);
    }

    public void RequireMemory(double bytes, OptionText why) => MemoryNeed.Require(bytes, why);

    public ShardReader Reader(Stream stream) => new(stream, this, key => columns.Find(key, inputs()));

    public IEnumerable<T> Run<TState, T>(
        int count, Func<int, ColumnSource> range, TState state, Func<TState, ColumnSource, T> work)
    {
        var pass = new Pass(count, at => work(state, range(at)), pool.Threads, pool.Wake);
        var loan = new Loan(job, pass, Guid.NewGuid(), _helpers ?? [])
        {
            Work = new(() => Bytes(output => PassWork.Write(output, state, work))),
            Range = at => Bytes(output => output.WriteValue(range(at))),
            Result = bytes => Reader(new MemoryStream(bytes)).ReadValue<T>(),
        };
        foreach (var (name, link) in pool.Peers?.Others().Shuffle().Take(count - 1) ?? [])
        {
            _ = Task.Run(() => loan.OfferAsync(name, link));
        }

        using var help = pool.AskForHelp(pass);
        foreach (var result in pass.Results(Cancellation))
        {
            yield return (T)result!;
            Heap.KeepSmall();
        }
    }

    /// <summary>Computes a range for another silo. It declines if it lacks the pass's state.</summary>
    public Answer Serve(PassRange range)
    {
        PassWork? work;
        lock (_served)
        {
            work = _served.Find(served => served.Pass == range.Pass).Work;
            if (work is null && range.Work is not null)
            {
                _served.RemoveRange(0, Math.Max(0, _served.Count + 1 - PassesKept));
                _served.Add((range.Pass, work = PassWork.Read(Reader(new MemoryStream(range.Work)))));
            }
        }

        if (work is null)
        {
            return new(AnswerKind.Declined);
        }

        var result = Bytes(output => work.Run(Reader(new MemoryStream(range.Range)).ReadValue<ColumnSource>(), output));
        return result.Length <= MostMessageBytes ? new(AnswerKind.Done, Output: result) : new(AnswerKind.Exhausted);
    }

    private static byte[] Bytes(Action<BinaryWriter> write)
    {
        var bytes = new MemoryStream();
        write(new BinaryWriter(bytes));
        return bytes.Length == bytes.Capacity ? bytes.GetBuffer() : bytes.ToArray();
    }

    /// <summary>Lends the ranges of one pass to other silos. A silo that fails one is given no more of that pass.</summary>
    private sealed class Loan(string job, Pass pass, Guid id, ConcurrentDictionary<string, int> helpers)
    {
        public required Lazy<byte[]> Work { get; init; }

        public required Func<int, byte[]> Range { get; init; }

        public required Func<byte[], object?> Result { get; init; }

        public async Task OfferAsync(string silo, WorkerLink link)
        {
            try
            {
                var info = await link.DescribeAsync();
                var idle = info.Threads - info.Assignments;
                if (info.Build == Store.ProgramVersion.Build && idle > 0 && pass.Free > 0
                    && Work.Value.Length <= MostMessageBytes)
                {
                    // One more range waits behind those threads, which hides the round trip. Near the end it would only wait.
                    pass.Widen(idle + 1);
                    var lenders = Enumerable.Range(0, idle).Select(_ => LendAsync(silo, link, whileFree: 0));
                    await Task.WhenAll([.. lenders, LendAsync(silo, link, whileFree: idle + 1)]);
                }
            }
            catch (Exception)
            {
                // The pass goes on without this silo.
            }
        }

        private async Task LendAsync(string silo, WorkerLink link, int whileFree)
        {
            for (var isFirst = true; pass.Free > whileFree && await pass.LendAsync() is { } range; isFirst = false)
            {
                try
                {
                    var answer = await AskAsync(link, new(id, isFirst ? Work.Value : null, Range(range)));
                    answer = answer.Kind == AnswerKind.Declined
                        ? await AskAsync(link, new(id, Work.Value, Range(range)))
                        : answer;
                    if (answer.Output is null)
                    {
                        return;
                    }

                    helpers.AddOrUpdate(silo, 1, (_, done) => done + 1);
                    pass.Deliver(range, Result(answer.Output));
                }
                finally
                {
                    pass.GiveBack(range);
                }
            }
        }

        private async Task<Answer> AskAsync(WorkerLink link, PassRange range)
        {
            var work = new Assignment(job, Assignment.OfPass, Random.Shared.Next(), Counts: [], MayExist: false, range);
            var answer = await link.RunAsync(work);
            while (answer.Kind == AnswerKind.Pending)
            {
                answer = await link.RunAsync(work);
            }

            return answer;
        }
    }
}
