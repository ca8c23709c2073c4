using System.Diagnostics;
using System.Globalization;

namespace Fasim.Benchmarks;

/// <summary>Runs a program from start to exit in a scratch folder. By default it is the one that FASIM names.</summary>
internal static class Command
{
    private const int BytesPerKibibyte = 1024;

    public static string Program { get; } = Environment.GetEnvironmentVariable("FASIM") ?? "fasim";

    public static Dictionary<string, string> HeapLimit(long bytes) => new() { ["DOTNET_GCHeapHardLimit"] = $"0x{bytes:X}" };

    public static void InScratch(Action<string> work)
    {
        var folder = Directory.CreateTempSubdirectory("fasim-benchmark-");
        try
        {
            work(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public static Usage Run(string folder, params string[] arguments) => Run(folder, arguments, variables: null);

    /// <summary>GNU time reports the peak resident memory.</summary>
    public static Usage Run(string folder, string[] arguments, Dictionary<string, string> variables = null, string program = null)
    {
        var start = new ProcessStartInfo("/usr/bin/time", ["-f", "%M", program ?? Program, .. arguments])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["FASIM_HOME"] = Path.Combine(folder, "home"), ["FASIM_STORAGE"] = null },
        };
        variables?.ToList().ForEach(variable => start.Environment[variable.Key] = variable.Value);
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start);
        _ = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEnd().Trim();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException(error);
        }

        var seconds = clock.Elapsed.TotalSeconds;
        var peakKibibytes = double.Parse(error.Split('\n')[^1], CultureInfo.InvariantCulture);
        return new(seconds, peakKibibytes * BytesPerKibibyte);
    }

    public sealed record Usage(double Seconds, double Bytes)
    {
        public override string ToString() => $"{Timing.Text(Seconds)}, {Bytes / 1e6:N0} MB";
    }
}
