namespace Fasim.Core;

/// <summary>Suggests the name that a user probably meant.</summary>
internal static class NearestName
{
    // A candidate is near if it needs at most one edit for every few letters typed.
    private const int LettersPerEdit = 3;
    private const int MostEdits = 3;

    /// <summary>Gives <c> Did you mean "X"?</c> for the nearest candidate, or an empty string when none is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> candidates)
    {
        string? nearest = null;
        var allowedEdits = Math.Clamp((typed.Length + 1) / LettersPerEdit, 1, MostEdits);
        var least = allowedEdits + 1;
        foreach (var candidate in candidates)
        {
            if (Math.Abs(candidate.Length - typed.Length) >= least)
            {
                continue;
            }

            var distance = Distance(typed, candidate);
            if (distance < least)
            {
                nearest = candidate;
                least = distance;
            }
        }

        return nearest is null ? "" : $" Did you mean \"{nearest}\"?";
    }

    /// <summary>The letters to add, drop, replace or swap with their neighbour, ignoring case.</summary>
    private static int Distance(string a, string b)
    {
        a = a.ToUpperInvariant();
        b = b.ToUpperInvariant();
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        int[] above = new int[row.Length], twoAbove = new int[row.Length];
        for (var i = 1; i <= a.Length; i++)
        {
            (twoAbove, above, row) = (above, row, twoAbove);
            row[0] = i;
            for (var j = 1; j <= b.Length; j++)
            {
                var byReplacing = above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                var byAddingOrDropping = Math.Min(above[j], row[j - 1]) + 1;
                row[j] = Math.Min(byReplacing, byAddingOrDropping);
                var isSwap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (isSwap)
                {
                    row[j] = Math.Min(row[j], twoAbove[j - 2] + 1);
                }
            }
        }

        return row[b.Length];
    }
}
