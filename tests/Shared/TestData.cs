namespace Fasim.Testing;

/// <summary>Finds the checkout and the optional folder of third-party data.</summary>
internal static class TestData
{
    public static string Repository { get; } = FindRepository();

    /// <summary>A file under FASIM_TEST_DATA. The test is skipped where that variable is not set.</summary>
    public static string External(string relativePath)
    {
        var folder = Environment.GetEnvironmentVariable("FASIM_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(folder), "FASIM_TEST_DATA is not set, so third-party data is not available.");
        return Path.GetFullPath(Path.Combine(folder, relativePath), Repository);
    }

    /// <summary>Skips a test whose tool is missing, except in CI, where that is a failure.</summary>
    public static void Require(bool present, string what)
    {
        Assert.True(present || Environment.GetEnvironmentVariable("CI") is null, $"CI needs {what}.");
        Assert.SkipUnless(present, $"This test needs {what}.");
    }

    /// <summary>The full path of a program on PATH, or null.</summary>
    public static string? FindProgram(string name) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? name + ".exe" : name))
            .FirstOrDefault(File.Exists);

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "fasim.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
