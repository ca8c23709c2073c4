using System.Diagnostics;
using System.Security.Cryptography;

namespace Fasim.Cluster.Tests;

/// <summary>The start of fasim.sbatch, with stand-ins for Slurm and for a Redis that shows its address and fails.</summary>
public sealed class SlurmTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("echo SUSPENDED", "is running the same command")]
    [InlineData("echo 'Socket timed out' >&2; exit 1", "squeue cannot tell")]
    public async Task An_allocation_that_may_be_alive_keeps_its_secrets(string squeue, string words)
    {
        var (outcome, secrets) = await RunBesideAnotherAsync(squeue);
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(words, outcome.Error);
        Assert.True(Directory.Exists(secrets));
    }

    [Fact]
    public async Task A_dead_allocation_is_cleared_and_a_private_node_is_found_by_its_name()
    {
        var (outcome, secrets) =
            await RunBesideAnotherAsync("echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1");
        Assert.Contains("bind 127.0.0.1", outcome.Error);
        Assert.False(Directory.Exists(secrets));
    }

    private async Task<(Outcome, string Secrets)> RunBesideAnotherAsync(string squeue)
    {
        TestData.Require(OperatingSystem.IsLinux() && TestData.FindProgram("openssl") is not null, "Linux and openssl");
        var work = Convert.ToHexStringLower(SHA256.HashData("scan\0"u8))[..16];
        var secrets = Directory.CreateDirectory(_scratch[$".fasim-slurm/{work}/allocation-7"]).FullName;
        _scratch.Write("squeue", $"#!/bin/sh\n{squeue}\n");
        _scratch.Write("scontrol", "#!/bin/sh\necho 'Access/permission denied' >&2; exit 1\n");
        _scratch.Write("redis-server", "#!/bin/sh\nhead -n 1 \"$1\"\n");
        var script = Path.Combine(TestData.Repository, "deploy/slurm/fasim.sbatch");
        string[] words = ["-c", "chmod +x squeue scontrol redis-server; PATH=$PWD:$PATH exec bash \"$0\" scan", script];
        var start = new ProcessStartInfo("bash", words)
        {
            WorkingDirectory = _scratch.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["FASIM"] = "true",
                ["SLURM_JOB_ID"] = "8",
                ["SLURM_JOB_NUM_NODES"] = "1",
                ["SLURMD_NODENAME"] = "localhost",
            },
        };
        return (await FasimProcess.RunAsync(start), secrets);
    }
}
