namespace Fasim.Core;

/// <summary>Suggests the name that a user probably meant.</summary>
internal static class Spelling
{
    /// <summary>Gives <c> Did you mean "X"?</c> for the nearest candidate, or an empty string when none is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> candidates)
    {
        string? nearest = null;
        var least = Math.Clamp((typed.Length + 1) / 3, 1, 3) + 1;
        foreach (var candidate in candidates)
        {
            if (Math.Abs(candidate.Length - typed.Length) < least && Distance(typed, candidate) is var distance && distance < least)
            {
                (nearest, least) = (candidate, distance);
            }
        }

        return nearest is null ? "" : $" Did you mean \"{nearest}\"?";
    }

    /// <summary>Levenshtein distance, ignoring case.</summary>
    private static int Distance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        for (var i = 1; i <= a.Length; i++)
        {
            var diagonal = row[0];
            row[0] = i;
            for (var j = 1; j <= b.Length; j++)
            {
                var substitution = diagonal + (char.ToUpperInvariant(a[i - 1]) == char.ToUpperInvariant(b[j - 1]) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(substitution, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[b.Length];
    }
}
