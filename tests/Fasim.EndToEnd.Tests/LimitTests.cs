using System.Diagnostics;

namespace Fasim.EndToEnd.Tests;

/// <summary>Full disks, small memories, extreme options and terminals.</summary>
public sealed class LimitTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_full_disk_leaves_the_old_results_whole()
    {
        // The disk has room for all of the new set but its last few kilobytes.
        var outcome = await OnSmallDiskAsync("2m", """
            fasim test "$SAMPLE" --target y --out disk/out --quiet
            cp -r disk/out before
            head -c $((($(df -k --output=avail disk | tail -1) - $(du -sk disk/out | cut -f1) + 4) * 1024)) /dev/zero >disk/filler
            fasim test "$SAMPLE" --target y --out disk/out --seed 2 --quiet
            echo $?
            diff -r before disk/out
            """);
        Assert.Equal("1\n", outcome.Succeeded().Output);
        Assert.Matches("^error: the disk of .*out is full.*--out", outcome.Error);
    }

    [Theory]
    [InlineData("analyze \"$SAMPLE\" --target y")]
    [InlineData("simulate --preset stress --cluster lab")]
    public async Task A_full_home_is_named(string command)
    {
        var outcome = await OnSmallDiskAsync("64k", $$"""
            export FASIM_HOME=$PWD/disk
            if [[ '{{command}}' == *--cluster* ]]; then
              : >silo.log
              "${program[@]}" silo --cluster lab --port 0 --gateway-port 0 >>silo.log 2>&1 &
              silo=$!
              disown
              trap 'kill -9 $silo' EXIT
              until grep -q '^ready' silo.log; do
                kill -0 $silo || { cat silo.log >&2; exit 99; }
                sleep 0.2
              done
            fi
            head -c $((($(df -k --output=avail disk | tail -1) - 4) * 1024)) /dev/zero >disk/filler
            if [[ -n ${silo:-} ]]; then
              fasim cluster status --cluster lab >status.txt && exit 98
              grep -q 'is full' status.txt || exit 97
            fi
            fasim {{command}} --quiet
            """);
        Assert.Equal(1, outcome.ExitCode);
        Assert.Matches("^error: the disk of .* is full.*FASIM_HOME", outcome.Error);
    }

    [Fact]
    public async Task Work_that_exceeds_the_heap_says_how_much_there_was()
    {
        // On one thread the same large array always fails. The runtime can crash if its own bookkeeping meets the limit first.
        var outcome = await ScriptAsync(
            "DOTNET_GCHeapHardLimit=3000000 fasim test small.csv --target y --bootstrap 10000000 --threads 1 --quiet");
        Assert.Equal(1, outcome.ExitCode);
        Assert.Matches(@"^error: the work needs more than the 0\.05\d* GB", outcome.Error);
    }

    [Fact]
    public async Task Under_a_limit_of_address_space_a_job_runs_or_says_how_many_threads_fit()
    {
        var outcome = await ScriptAsync("""
            ulimit -v 4000000
            DOTNET_PROCESSOR_COUNT=64 fasim analyze small.csv --target y --quiet &&
              fasim analyze small.csv --target y --threads 999
            """);
        Assert.Equal(2, outcome.ExitCode);
        Assert.Matches(@"^error: ulimit -v leaves .* pass --threads \d+", outcome.Error);
    }

    [Theory]
    [InlineData("1e-100", "4.819428852710549e-12")] // 1.2 to the power of 1,120 times as much
    [InlineData("5e-324", "1e-12")]
    public async Task A_delta_below_rounding_gives_the_answer_of_one_at_rounding(string delta, string atRounding)
    {
        string[] command = ["analyze", Results.Sample, "--target", "y", "--coefficients", "x1", "--delta"];
        var tiny = (await _scratch.Json([.. command, delta]))["coefficients"][0];
        var small = (await _scratch.Json([.. command, atRounding]))["coefficients"][0];
        Assert.Equal((double)small["estimate"], (double)tiny["estimate"], 1e-9);
    }

    [Fact]
    public async Task Names_and_labels_cannot_control_a_terminal()
    {
        TestData.Require(TestData.FindProgram("script") is not null || !OperatingSystem.IsLinux(), "script, for a terminal");
        var lines = File.ReadAllLines(Results.Sample);
        var header = lines[0].Replace("x1,", "\"a\nb\u202Ec\",", StringComparison.Ordinal);
        _scratch.Write(
            "t.csv", string.Join('\n', [$"id,{header}", .. lines.Skip(1).Select((line, i) => $"\u001B[2Jr{i},{line}")]));
        var outcome = await ScriptAsync("""
            fasim analyze t.csv --target y
            script -qec "${program[*]@Q} predict fasim-results/model.json t.csv" /dev/null
            """);
        Assert.Contains("a\uFFFDb\uFFFDc", outcome.Succeeded().Output, StringComparison.Ordinal);
        Assert.Contains("\uFFFD[2Jr0,", outcome.Output, StringComparison.Ordinal);
        Assert.DoesNotMatch("\u202E|\u001B\\[2J", outcome.Output + outcome.Error);
        var piped = await _scratch.Run("predict", "fasim-results/model.json", "t.csv");
        Assert.Contains("\u001B[2Jr0,", piped.Output, StringComparison.Ordinal);
    }

    /// <summary>Runs a script with a small disk of its own, which only its processes can see.</summary>
    private async Task<Outcome> OnSmallDiskAsync(string size, string script)
    {
        string[] ownMounts = ["unshare", "--map-root-user", "--mount"];
        var mount = $"mkdir -p disk && mount -t tmpfs -o size={size} tmpfs disk";
        Assert.SkipWhen(TestData.FindProgram("unshare") is null, "This test needs unshare.");
        Assert.SkipWhen((await ScriptAsync(mount, ownMounts)).ExitCode != 0, "This test needs user namespaces.");
        return await ScriptAsync($"{mount}\n{script}", ownMounts);
    }

    private Task<Outcome> ScriptAsync(string script, params string[] launcher)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "This test needs Linux.");
        var rows = File.ReadLines(Results.Sample).Take(21).Select(line => string.Join(',', line.Split(',')[..4]));
        _scratch.Write("small.csv", string.Join('\n', rows) + "\n");
        var prelude = """program=("$@"); fasim() { "${program[@]}" "$@"; }""";
        string[] words = [.. launcher, "bash", "-c", $"{prelude}\n{script}", "bash", .. FasimProcess.Program];
        var start = new ProcessStartInfo(words[0], words[1..]) { WorkingDirectory = _scratch.Root };
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment.Clear();
        FasimProcess.StartInfo(_scratch).Environment.ToList().ForEach(start.Environment.Add);
        start.Environment["SAMPLE"] = Results.Sample;
        start.Environment["SHELL"] = TestData.FindProgram("bash");
        return FasimProcess.RunAsync(start);
    }
}
