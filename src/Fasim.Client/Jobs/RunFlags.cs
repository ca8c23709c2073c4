using System.CommandLine;
using Fasim.Client.Commands;
using Fasim.Core;

namespace Fasim.Client.Jobs;

/// <summary>Where a job runs, and where its results go.</summary>
internal sealed record RunOptions(OutputOptions Output, int? Threads);

/// <summary>The flags that every job command has.</summary>
internal sealed class RunFlags
{
    private readonly OutputFlags _output = new();
    private readonly Option<int?> _threads = Flag.Number<int>("--threads", "How many cores to use. [default: all]");

    /// <summary>Checks a number of threads.</summary>
    public static int? Threads(int? threads) =>
        threads is < 1 or > 4096 ? throw new InputException($"--threads {threads} is out of range. Give a number from 1 to 4096.") : threads;

    public void AddTo(Command command)
    {
        _output.AddTo(command);
        command.Add(_threads);
    }

    public RunOptions Read(ParseResult parsed) => new(_output.Read(parsed), Threads(parsed.GetValue(_threads)));
}
