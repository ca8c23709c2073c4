using System.Text.RegularExpressions;

namespace Fasim.IO.Storage;

/// <summary>Keeps account keys and signatures out of logs and messages.</summary>
internal static partial class Secrets
{
    public static string Redact(string text) => Credential().Replace(text, "$1=***");

    [GeneratedRegex("""\b(AccountKey|SharedAccessSignature|sig)=[^;\s"]+""", RegexOptions.IgnoreCase)]
    private static partial Regex Credential();
}
