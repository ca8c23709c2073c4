using PuppeteerSharp;

namespace Fasim.EndToEnd.Tests;

/// <summary>One headless browser, which is started when a test first needs it.</summary>
public sealed class Chromium : IAsyncDisposable
{
    internal const int TimeoutMilliseconds = 120_000;

    private static readonly string[] Flags =
    [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];

    private IBrowser _browser;

    public ValueTask DisposeAsync() => _browser?.DisposeAsync() ?? ValueTask.CompletedTask;

    internal async Task<IBrowser> OpenAsync()
    {
        var program = TestData.FindProgram("chromium") ?? TestData.FindProgram("google-chrome");
        TestData.Require(program is not null, "Chromium on PATH");
        return _browser ??= await Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = program,
            Headless = true,
            Timeout = TimeoutMilliseconds,
            Args = Environment.IsPrivilegedProcess ? [.. Flags, "--no-sandbox"] : Flags,
        });
    }
}
