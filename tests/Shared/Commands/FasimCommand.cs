using System.Diagnostics;
using System.IO.Pipelines;
using System.Text;
using Fasim.Grains.Coordination;
using Fasim.IO.Storage;

namespace Fasim.Testing;

/// <summary>Runs a command in the test's process, where its code is compiled once for all tests.</summary>
/// <remarks>
/// Where FASIM_TEST_PROGRAM is set, it starts that program instead. A test of signals, standard input or the limits of a
/// process always needs <see cref="FasimProcess"/>.
/// </remarks>
internal static class FasimCommand
{
    private static readonly RoutedWriter Output = new(Console.Out), Error = new(Console.Error);

    static FasimCommand()
    {
        Console.SetOut(Output);
        Console.SetError(Error);

        // The AWS SDK reads the process's variables, not the command's.
        Environment.SetEnvironmentVariable("AWS_EC2_METADATA_DISABLED", "true");
    }

    public static Task<Outcome> RunAsync(Scratch scratch, params string[] arguments) =>
        RunAsync(FasimProcess.StartInfo(scratch, arguments));

    public static Task<Outcome> RunAsync(ProcessStartInfo start) =>
        FasimProcess.Installed is null ? RunHereAsync(start) : FasimProcess.RunAsync(start);

    private static async Task<Outcome> RunHereAsync(ProcessStartInfo start)
    {
        var pipe = new Pipe(new(pauseWriterThreshold: 0, useSynchronizationContext: false));
        var error = new StringWriter();
        Output.Target.Value = new StreamWriter(OpenOutput()) { AutoFlush = true };
        Error.Target.Value = error;
        var variables = start.Environment.ToDictionary();
        Shell.Current = new(path => Path.GetFullPath(path, start.WorkingDirectory), variables.GetValueOrDefault, OpenOutput);

        string[] arguments = [.. start.ArgumentList.Skip(FasimProcess.Program.Length - 1)];
        using var deadline = new CancellationTokenSource(FasimProcess.LongestRun);
        var exitCode = await Waiting.OnThread(() => Client.Program.RunAsync(arguments, deadline.Token))
            .Unwrap()
            .WaitAsync(deadline.Token);
        await pipe.Writer.CompleteAsync();
        using var output = new StreamReader(pipe.Reader.AsStream());
        return new(exitCode, await output.ReadToEndAsync(), error.ToString());

        Stream OpenOutput() => pipe.Writer.AsStream(leaveOpen: true);
    }

    /// <summary>Passes what is written to the console on to the writer of the command that wrote it.</summary>
    private sealed class RoutedWriter(TextWriter console) : TextWriter
    {
        public AsyncLocal<TextWriter> Target { get; } = new();

        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value) => Write(value.ToString());

        public override void Write(string? value) => (Target.Value ?? console).Write(value);
    }
}
