namespace Fasim.IO.Storage;

/// <summary>What a command was started with. It is the process's own, unless several commands share the process.</summary>
/// <param name="FullPath">Resolves a path against the working folder.</param>
/// <param name="Variable">Reads an environment variable.</param>
/// <param name="OpenRedirectedOutput">Opens standard output, or gives null if that is a terminal.</param>
internal sealed record Shell(Func<string, string> FullPath, Func<string, string?> Variable, Func<Stream?> OpenRedirectedOutput)
{
    private static readonly AsyncLocal<Shell> OfCommand = new();

    private static readonly Shell OfProcess = new(
        Path.GetFullPath,
        Environment.GetEnvironmentVariable,
        () => Console.IsOutputRedirected ? Console.OpenStandardOutput() : null);

    public static Shell Current
    {
        get => OfCommand.Value ?? OfProcess;
        set => OfCommand.Value = value;
    }

    public StorageSettings Storage { get; } = new(Variable);
}
