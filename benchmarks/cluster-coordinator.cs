// What a shard costs its coordinator: dotnet run -c Release benchmarks/cluster-coordinator.cs
//
// This process is a silo that coordinates and computes nothing. A second process holds eight silos of 256 threads, reached
// over TCP, whose shards only sleep: they stand in for 2,048 cores. All the CPU time of this process is charged to the shards.
#:project ../src/Fasim.Silo/Fasim.Silo.csproj
#:property AssemblyName=Fasim.Benchmarks
#:property PublishAot=false

using System.Diagnostics;
using System.Net;
using Fasim.Grains.Coordination;
using Fasim.Grains.Jobs;
using Fasim.Grains.Scheduling;
using Fasim.IO.Storage;
using Fasim.Silo.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

const int Silos = 8, Threads = 256, FirstPort = 21111;
var folder = args is [var given] ? given : Directory.CreateTempSubdirectory("fasim-benchmark-").FullName;
var store = new JobStore(args.Length > 0 ? new ReadOnlyFolder(folder) : new FolderStore(folder), new StorageAccount(null));
if (args.Length > 0)
{
    await Task.WhenAll(Enumerable.Range(1, Silos).Select(index => StartAsync(index, Threads)));
    Console.ReadLine();
    return;
}

// The job is submitted while this silo is alone, so its coordinator is here.
var client = new JobClient((await StartAsync(0, threads: 0)).Services.GetRequiredService<IGrainFactory>(), store);
var job = await client.SubmitAsync(new JobSpec("sleep", "{}", [], ProgramVersion.Build), default);
using var workers = Process.Start(new ProcessStartInfo(Environment.ProcessPath!, [folder]) { RedirectStandardInput = true })!;
var start = await SampleAsync(after: TimeSpan.FromSeconds(25));
var end = await SampleAsync(after: TimeSpan.FromSeconds(20));
await client.CancelAsync(job.Id, default);
workers.StandardInput.Close();
await workers.WaitForExitAsync();
Directory.Delete(folder, recursive: true);

var rate = (end.Done - start.Done) / Stopwatch.GetElapsedTime(start.Clock, end.Clock).TotalSeconds;
var cost = (end.Cpu - start.Cpu).TotalSeconds / (end.Done - start.Done);
Console.WriteLine($"{rate:0} shards a second: {rate * SleepPlan.Seconds / (Silos * Threads):P1} of what {Silos * Threads} threads can do");
Console.WriteLine($"{cost * 1e6:0} µs of the coordinating silo's CPU for each shard");
Console.WriteLine($"one core of coordination feeds {SleepPlan.Seconds / cost:0} cores with shards of {SleepPlan.Seconds} s");

async Task<(int Done, TimeSpan Cpu, long Clock)> SampleAsync(TimeSpan after)
{
    await Task.Delay(after);
    return ((await client.GetAsync(job.Id, default)).Stages[0].Done, Environment.CpuUsage.TotalTime, Stopwatch.GetTimestamp());
}

async Task<IHost> StartAsync(int index, int threads)
{
    var plans = new PlanCatalog(new Dictionary<string, IJobPlan> { ["sleep"] = new SleepPlan() });
    var host = QuietLifetime.NewHost().UseOrleans(silo => silo
        .UseLocalhostClustering(FirstPort + index, gatewayPort: 0, new IPEndPoint(IPAddress.Loopback, FirstPort))
        .UseInMemoryReminderService()
        .AddEngine(store, new EngineOptions($"silo-{index}", threads, plans))
        .AddSchedules(new FolderLeave([], []), TimeProvider.System)
        .AddFolderState(store.Objects)).Build();
    await host.StartAsync();
    return host;
}

/// <summary>Drops what is written, because one disk cannot stand in for the storage of so many machines.</summary>
internal sealed class ReadOnlyFolder(string root) : ObjectStore
{
    private readonly FolderStore _folder = new(root);

    public override Stream? TryOpen(string key) => _folder.TryOpen(key);

    public override StoredObject? Find(string key) => _folder.Find(key);

    public override IEnumerable<StoredObject> List(string folder, int depth = int.MaxValue) => _folder.List(folder, depth);

    public override PendingObject Create(string key) => new Dropped();

    public override void Delete(string key) => throw new NotSupportedException();

    public override void DeleteFolder(string folder) => throw new NotSupportedException();

    private sealed class Dropped : PendingObject
    {
        public override void Commit(bool durable = false)
        {
        }

        protected override void Append(ReadOnlySpan<byte> bytes)
        {
        }
    }
}

internal sealed class SleepPlan : IJobPlan
{
    public const double Seconds = 1;

    public IReadOnlyList<Stage> Stages { get; } = [new("sleep", "Sleeping", _ => 1_000_000, (_, _, _) => Thread.Sleep(TimeSpan.FromSeconds(Seconds)))];

    public IReadOnlyList<string> ResultFiles => [];
}
