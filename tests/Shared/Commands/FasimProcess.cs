using System.Diagnostics;

namespace Fasim.Testing;

/// <summary>What a finished process printed and returned.</summary>
internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public Outcome Succeeded()
    {
        Assert.True(ExitCode == 0, $"exit code {ExitCode}\n{Error}");
        return this;
    }
}

/// <summary>Runs the real <c>fasim</c> program, which a test project gets by referencing Fasim.Client.</summary>
internal static class FasimProcess
{
    public static readonly TimeSpan LongestRun = TimeSpan.FromMinutes(5);

    /// <summary>The program that FASIM_TEST_PROGRAM names, or null.</summary>
    public static string? Installed { get; } =
        Environment.GetEnvironmentVariable("FASIM_TEST_PROGRAM") is { Length: > 0 } path ? path : null;

    /// <summary>The words that start the installed program, or else the one built with the tests.</summary>
    public static string[] Program { get; } =
        Installed is null ? ["dotnet", Path.Combine(AppContext.BaseDirectory, "fasim.dll")] : [Installed];

    /// <summary>Describes a run in the scratch folder, with its own FASIM_HOME and no storage account.</summary>
    public static ProcessStartInfo StartInfo(Scratch scratch, params string[] arguments)
    {
        var start = new ProcessStartInfo(Program[0], [.. Program[1..], .. arguments]) { WorkingDirectory = scratch.Root };
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment["FASIM_HOME"] = scratch[".home"];
        string[] storage = ["FASIM_STOR", "FASIM_MEMBERSHIP", "FASIM_AWS_", "FASIM_AZURE_", "AWS_"];
        foreach (var name in start.Environment.Keys.Where(name => storage.Any(name.StartsWith)).ToList())
        {
            start.Environment.Remove(name);
        }

        start.Environment["AWS_EC2_METADATA_DISABLED"] = "true";
        return start;
    }

    public static Task<Outcome> RunAsync(Scratch scratch, params string[] arguments) => RunAsync(StartInfo(scratch, arguments));

    public static async Task<Outcome> RunAsync(ProcessStartInfo start, byte[]? input = null)
    {
        using var process = Process.Start(start);
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();
        await process.StandardInput.BaseStream.WriteAsync(input ?? []);
        process.StandardInput.Close();
        try
        {
            await process.WaitForExitAsync().WaitAsync(LongestRun);
        }
        finally
        {
            process.Kill();
        }

        return new Outcome(process.ExitCode, await output, await error);
    }
}
