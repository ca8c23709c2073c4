namespace Fasim.IO.Tables.Text;

/// <summary>Makes one name for each column from a header of several rows.</summary>
internal static class StackedNames
{
    /// <summary>A column keeps its lowest cell, and takes those above it for as long as another has the same name.</summary>
    public static string[] Of(IReadOnlyList<string[]> rows)
    {
        var names = new string[rows.Max(row => row.Length)];
        Array.Fill(names, "");
        foreach (var row in rows.Reverse())
        {
            var repeated = names.CountBy(name => name).Where(count => count.Value > 1).Select(count => count.Key).ToHashSet();
            var heading = "";
            for (var j = 0; j < names.Length; j++)
            {
                // A heading over several columns stands in the first of them.
                var own = j < row.Length ? row[j] : "";
                heading = own.Length > 0 ? own : heading;
                names[j] = names[j].Length == 0 ? own : repeated.Contains(names[j]) ? $"{heading} {names[j]}".Trim() : names[j];
            }
        }

        return names;
    }
}
