using System.CommandLine;
using System.Text;
using Fasim.Client.Commands;
using Fasim.Client.Flags;
using Fasim.Client.Output;
using Fasim.Client.Running;
using Fasim.IO.Storage;
using Fasim.Jobs;
using Fasim.Jobs.Preparation;

namespace Fasim.Client;

/// <summary>Parses the command line, runs the command and turns its outcome into an exit code.</summary>
internal static class Program
{
    // The console writes 256 characters at a time, so a silo that is ended at once could leave half a line in its log.
    private const int LongestLogLine = 1 << 15;

    public static async Task<int> RunAsync(string[] args, CancellationToken interrupted)
    {
        var words = args.Length == 0 ? ["--help"] : args;
        var root = CommandTree.Build();
        Exchange.Open(root);
        if (UsageError.Find(root, words, out var parsed) is { } mistake)
        {
            Terminal.Error(mistake);
            return ExitCode.BadInput;
        }

        try
        {
            var configuration = new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(configuration, interrupted);
        }
        catch (InputException error)
        {
            Terminal.Error(error.Text.WithFlags());
            return ExitCode.BadInput;
        }
        catch (OperationCanceledException) when (interrupted.IsCancellationRequested)
        {
            return ExitCode.Interrupted;
        }
        catch (Exception error)
        {
            Terminal.Error(error switch
            {
                OutOfMemoryException => MemoryNeed.Exceeded(),
                DiskFullException full => full.Text,
                _ => Secrets.Redact(error.Message),
            });
            if (Environment.GetEnvironmentVariable("FASIM_DEBUG") is not null)
            {
                Console.Error.WriteLine(Secrets.Redact(error.ToString()));
            }

            return ExitCode.Failed;
        }
    }

    private static int Main(string[] args)
    {
        AddressSpace.Fit();
        using var profile = StartupProfile.Start(args);
        Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        Console.SetError(new StreamWriter(Console.OpenStandardError(), bufferSize: LongestLogLine) { AutoFlush = true });
        using var interruption = new Interruption();
        return RunAsync(args, interruption.Token).GetAwaiter().GetResult();
    }
}
