using System.Diagnostics;

namespace Fasim.IO.Tests.Tables;

internal static class Plink1
{
    /// <summary>Runs plink1.9 in a folder. The test is skipped without it.</summary>
    public static void Run(Scratch folder, params string[] arguments)
    {
        var plink = TestData.FindProgram("plink1.9");
        TestData.Require(plink is not null, "plink1.9");
        string[] quiet = [.. arguments, "--silent", "--memory", "256", "--threads", "1"];
        using var process = Process.Start(new ProcessStartInfo(plink, quiet) { WorkingDirectory = folder.Root });
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
    }
}
