using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using Fasim.IO.Messages;
using Fasim.Silo.Cluster;

namespace Fasim.Cluster.Tests.Support;

/// <summary>A running process whose lines are collected as they come.</summary>
internal sealed class Child : IDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(4);
    private static readonly ConcurrentBag<ReservedPort> Ports = [];

    private readonly Process _process;
    private readonly ConcurrentQueue<string> _output = [];
    private readonly ConcurrentQueue<string> _errors = [];

    public Child(ProcessStartInfo start)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        _process = Process.Start(start);
        _process.OutputDataReceived += (_, line) => Collect(_output, line.Data);
        _process.ErrorDataReceived += (_, line) => Collect(_errors, line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    /// <summary>Ends a wait that would otherwise hang the test run.</summary>
    public static CancellationToken Deadline => new CancellationTokenSource(LongestWait).Token;

    public IReadOnlyCollection<string> Output => _output;

    public IReadOnlyCollection<string> Errors => _errors;

    public bool HasExited => _process.HasExited;

    /// <summary>A port that no other test is given.</summary>
    public static int FreePort()
    {
        var port = new ReservedPort(IPAddress.Loopback, 0, Opt.Port);
        Ports.Add(port);
        return port.Number;
    }

    public static async Task UntilAsync(Func<bool> condition)
    {
        for (var deadline = Deadline; !condition();)
        {
            await Task.Delay(20, deadline);
        }
    }

    public async Task<string> LineAsync(string part)
    {
        bool Matches(string line) => line.Contains(part, StringComparison.Ordinal);
        await UntilAsync(() => Output.Any(Matches) || HasExited);
        return Output.FirstOrDefault(Matches)
            ?? throw new InvalidOperationException($"The process ended without printing \"{part}\": {await EndAsync()}");
    }

    /// <summary>Sends a signal such as TERM or STOP.</summary>
    public void Signal(string name)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "This test needs POSIX signals.");
        using var shell = Process.Start("sh", ["-c", $"kill -s {name} {_process.Id}"]);
        shell.WaitForExit();
    }

    /// <summary>kill -9.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public async Task<Outcome> EndAsync()
    {
        await _process.WaitForExitAsync(Deadline);
        return new Outcome(_process.ExitCode, string.Join('\n', Output), string.Join('\n', Errors));
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    private static void Collect(ConcurrentQueue<string> lines, string? line)
    {
        if (line is not null)
        {
            lines.Enqueue(line);
        }
    }
}
