using System.Globalization;

namespace Fasim.IO.Messages;

/// <summary>An option of a command, as a message names it: <c>$"Pass {Opt.HeaderRow.Set(3)}."</c>.</summary>
/// <remarks>It is a flag on the command line and in result files, and an argument for the Python and R packages.</remarks>
/// <param name="Flag">Its flag, without a value; empty for <see cref="Words"/>.</param>
internal sealed record Opt(string Flag) : IOption
{
    public static readonly Opt Address = new("--address");
    public static readonly Opt Adjust = new("--adjust");
    public static readonly Opt AllTargets = new("--all-targets");
    public static readonly Opt AllowRead = new("--allow-read");
    public static readonly Opt AllowWrite = new("--allow-write");
    public static readonly Opt Approximate = new("--approximate");
    public static readonly Opt AsRead = new("--as-read");
    public static readonly Opt Background = new("--background");
    public static readonly Opt Bootstrap = new("--bootstrap");
    public static readonly Opt Case = new("--case");
    public static readonly Opt Cell = new("--cell");
    public static readonly Opt Cluster = new("--cluster");
    public static readonly Opt Coefficients = new("--coefficients");
    public static readonly Opt Compare = new("--compare");
    public static readonly Opt Cron = new("--cron");
    public static readonly Opt DateColumn = new("--date-column");
    public static readonly Opt DateOrder = new("--date-order");
    public static readonly Opt DateOrigin = new("--date-origin");
    public static readonly Opt DateZone = new("--date-zone");
    public static readonly Opt Decimal = new("--decimal");
    public static readonly Opt Delta = new("--delta");
    public static readonly Opt Dependence = new("--dependence");
    public static readonly Opt Detach = new("--detach");
    public static readonly Opt DryRun = new("--dry-run");
    public static readonly Opt Effects = new("--effects");
    public static readonly Opt Encoding = new("--encoding");
    public static readonly Opt Event = new("--event");
    public static readonly Opt Exclude = new("--exclude");
    public static readonly Opt Export = new("--export");
    public static readonly Opt Extract = new("--extract");
    public static readonly Opt Factors = new("--factors");
    public static readonly Opt Force = new("--force");
    public static readonly Opt From = new("--from");
    public static readonly Opt GatewayPort = new("--gateway-port");
    public static readonly Opt Groups = new("--groups");
    public static readonly Opt HeaderRow = new("--header-row");
    public static readonly Opt HealthPort = new("--health-port");
    public static readonly Opt Horizon = new("--horizon");
    public static readonly Opt IdColumn = new("--id-column");
    public static readonly Opt Index = new("--index");
    public static readonly Opt Insecure = new("--insecure");
    public static readonly Opt Json = new("--json");
    public static readonly Opt Keep = new("--keep");
    public static readonly Opt Lambda = new("--lambda");
    public static readonly Opt Leading = new("--leading");
    public static readonly Opt Link = new("--link");
    public static readonly Opt Maf = new("--maf");
    public static readonly Opt MaxMissing = new("--max-missing");
    public static readonly Opt Measure = new("--measure");
    public static readonly Opt Method = new("--method");
    public static readonly Opt Missing = new("--missing");
    public static readonly Opt Na = new("--na");
    public static readonly Opt NameColumn = new("--name-column");
    public static readonly Opt OlderThan = new("--older-than");
    public static readonly Opt Out = new("--out");
    public static readonly Opt PanelColumn = new("--panel-column");
    public static readonly Opt Pollute = new("--pollute");
    public static readonly Opt Port = new("--port");
    public static readonly Opt Preset = new("--preset");
    public static readonly Opt Print = new("--print");
    public static readonly Opt Quantiles = new("--quantiles");
    public static readonly Opt Region = new("--region");
    public static readonly Opt Replay = new("--replay");
    public static readonly Opt SamplesHeaderRow = new("--samples-header-row");
    public static readonly Opt Samples = new("--samples");
    public static readonly Opt Separator = new("--separator");
    public static readonly Opt SeriesColumn = new("--series-column");
    public static readonly Opt Sheet = new("--sheet");
    public static readonly Opt Since = new("--since");
    public static readonly Opt Target = new("--target");
    public static readonly Opt Threads = new("--threads");
    public static readonly Opt TimeZone = new("--time-zone");
    public static readonly Opt TlsCa = new("--tls-ca");
    public static readonly Opt TlsCert = new("--tls-cert");
    public static readonly Opt TlsKey = new("--tls-key");
    public static readonly Opt To = new("--to");
    public static readonly Opt Transform = new("--transform");
    public static readonly Opt Transpose = new("--transpose");
    public static readonly Opt Unit = new("--unit");
    public static readonly Opt Window = new("--window");

    /// <summary>What the caller calls an option.</summary>
    public static Opt Noun => Words("flag", inPackage: "argument");

    /// <summary>As a command line has it, with any value.</summary>
    public string Written { get; init; } = Flag;

    /// <summary>The value as Python and R write it, or null.</summary>
    public string? Literal { get; init; }

    /// <summary>Words that depend on the caller, though they name no option.</summary>
    public static Opt Words(string onCommandLine, string inPackage) => new("") { Written = onCommandLine, Literal = inPackage };

    /// <summary>With a number, or with a word that needs no quotes.</summary>
    public Opt Set(object value) => Set(value, string.Create(CultureInfo.InvariantCulture, $"{value}"));

    public Opt Quoted(string text) => Set(text, $"\"{text}\"");

    /// <summary>With the user's own text, cut to a bounded length.</summary>
    public Opt Given(string text) => Quoted(Quoting.Shorten(text));

    /// <summary>With a column's name, quoted so that a shell passes it on unchanged.</summary>
    public Opt Naming(string column) => column.AsSpan().ContainsAny("\"$`\\!")
        ? Set(column, $"'{column.Replace("'", "'\\''", StringComparison.Ordinal)}'")
        : Quoted(column);

    /// <summary>With a placeholder such as FILE, which only a command line shows.</summary>
    public Opt Taking(string placeholder) => this with { Written = $"{Flag} {placeholder}" };

    public override string ToString() => Written;

    private Opt Set(object value, string written) => this with
    {
        Written = $"{Flag} {written}",
        Literal = value is string text
            ? $"\"{text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\""
            : written,
    };
}
