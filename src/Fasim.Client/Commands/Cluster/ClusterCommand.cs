using System.CommandLine;
using System.Text.Json.Nodes;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Client.Running;
using Fasim.Grains.Coordination;
using Fasim.Grains.Store;
using Fasim.IO.Storage;
using Fasim.Jobs.Results;
using Fasim.Silo.Cluster;

namespace Fasim.Client.Commands;

/// <summary><c>fasim cluster</c>.</summary>
internal static class ClusterCommand
{
    private const string Example = "fasim cluster status --cluster lab";
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(15);

    public static Command Create()
    {
        var json = JobsCommand.JsonFlag();
        var flags = new ClusterFlags();
        var status = new Command("status", "Show the silos and their load, and whether membership and store answer.") { json };
        flags.AddTo(status);
        status.SetAction(async (parsed, cancellation) =>
        {
            var state = await InspectAsync(flags.Read(parsed)!, cancellation);
            if (parsed.GetValue(json))
            {
                Console.WriteLine(Listing.Json(Json(state)));
            }
            else
            {
                Print(state);
            }

            return state.IsWell ? ExitCode.Done : ExitCode.Failed;
        });
        return new Command("cluster", "Inspect a cluster.") { status.WithExample(Example) }.WithExample(Example);
    }

    private static async Task<ClusterState> InspectAsync(ClusterAddress cluster, CancellationToken cancellation)
    {
        var membership = cluster.Membership();
        string[] warnings = [];
        SiloReport[] silos = [];
        var faults = await Task.WhenAll(
            FaultOfAsync(() => Waiting.OnThread(CheckMembership), cancellation),
            FaultOfAsync(() => Waiting.OnThread(() => CheckStore(membership.OpenStore())), cancellation));
        var silosFault = faults is [null, null] ? await FaultOfAsync(AskSilosAsync, cancellation) : "they cannot be looked for.";
        return new(new(membership.Name, faults[0]), new(membership.StoreName, faults[1]), silos, silosFault, warnings);

        void CheckMembership()
        {
            membership.Check();
            warnings = [.. membership.Warnings()];
        }

        async Task AskSilosAsync()
        {
            await using var connection = await ClusterConnection.OpenAsync(cluster, cancellation);
            silos = await connection.ReportsAsync();
        }
    }

    /// <summary>Reads the store, and writes to it to see whether it is full.</summary>
    private static void CheckStore(ObjectStore store)
    {
        const int ProbeBytes = 1 << 16;
        var probe = $"{JobStore.ClaimsFolder}/{Guid.NewGuid():N}";
        if (ClusterRecord.TryRead(store) is null)
        {
            return;
        }

        try
        {
            store.Write(probe, new byte[ProbeBytes]);
            store.Delete(probe);
        }
        catch (Exception error) when (error is InputException or UnauthorizedAccessException)
        {
            // Whoever watches a cluster may have no right to write.
        }
    }

    private static async Task<string?> FaultOfAsync(Func<Task> check, CancellationToken cancellation)
    {
        try
        {
            await check().WaitAsync(AnswerTimeout, cancellation);
            return null;
        }
        catch (TimeoutException)
        {
            return $"there was no answer within {AnswerTimeout.TotalSeconds} s.";
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            return Secrets.Redact(error.Message);
        }
    }

    private static string? FaultOf(SiloReport silo) => silo.Worker is null ? "it does not answer" : silo.Worker.Refusal;

    private static void Print(ClusterState state)
    {
        var cores = Wording.Count(state.Silos.Sum(silo => silo.Worker?.Threads ?? 0), "core");
        Terminal.Warn(state.Warnings.Select(warning => new Notice("not-durable", warning)));
        Terminal.Print(
        [
            $"Membership: {state.Membership}",
            $"Store: {state.Store}",
            $"Silos: {state.SilosFault ?? $"{state.Silos.Length}, with {cores}."}",
        ]);
        if (state.Silos.Length > 0)
        {
            Console.WriteLine();
            string[] headings = ["SILO", "ADDRESS", "STATUS", "CORES", "SHARDS", "MEMORY", "FAULT"];
            Listing.Table(headings, state.Silos.Select(silo => (string[])
            [
                silo.Name,
                silo.Address,
                ResultJson.Spell(silo.Status),
                $"{silo.Worker?.Threads}",
                $"{silo.Worker?.Assignments}",
                silo.Worker is { Memory: var (limit, used) } ? $"{used / 1e9:F1} of {limit / 1e9:F1} GB" : "",
                FaultOf(silo) ?? "-",
            ]));
        }
    }

    private static JsonObject Json(ClusterState state) => new()
    {
        ["membership"] = new JsonObject { ["name"] = state.Membership.Name, ["fault"] = state.Membership.Fault },
        ["store"] = new JsonObject { ["name"] = state.Store.Name, ["fault"] = state.Store.Fault },
        ["silos_fault"] = state.SilosFault,
        ["silos"] = new JsonArray([.. state.Silos.Select(silo => new JsonObject
        {
            ["name"] = silo.Name,
            ["address"] = silo.Address,
            ["status"] = ResultJson.Spell(silo.Status),
            ["cores"] = silo.Worker?.Threads,
            ["shards"] = silo.Worker?.Assignments,
            ["memory_bytes"] = silo.Worker?.Memory.Limit,
            ["used_bytes"] = silo.Worker?.Memory.Used,
            ["fault"] = FaultOf(silo),
        })]),
        ["warnings"] = new JsonArray([.. state.Warnings.Select(warning => (JsonNode)warning)]),
    };

    private sealed record Service(string Name, string? Fault)
    {
        public override string ToString() => Fault is null ? $"{Name} answers." : $"{Name} fails: {Fault}";
    }

    private sealed record ClusterState(
        Service Membership,
        Service Store,
        SiloReport[] Silos,
        string? SilosFault,
        string[] Warnings)
    {
        public bool IsWell => SilosFault is null && Silos.All(silo => FaultOf(silo) is null);
    }
}
