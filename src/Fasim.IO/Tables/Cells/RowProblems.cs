namespace Fasim.IO.Tables.Cells;

/// <summary>The first unreadable cell of each row.</summary>
/// <remarks>They are kept rather than thrown, so that each fails only the panel that it is in.</remarks>
internal sealed class RowProblems(RawTable table, ReadContext context)
{
    private readonly Dictionary<int, Problem> _problems = [];

    public bool Has(int row) => _problems.ContainsKey(row);

    public void Add(int row, int column, string name, string cell, OptionText fault) =>
        _problems.TryAdd(row, new Problem(column, name, cell, fault));

    public void ThrowFirstAmong(int[] rows)
    {
        foreach (var row in _problems.Count == 0 ? [] : rows)
        {
            if (ErrorOf(row) is { } error)
            {
                throw error;
            }
        }
    }

    public InputException? ErrorOf(int row)
    {
        if (!_problems.TryGetValue(row, out var problem))
        {
            return null;
        }

        var cell = problem.Cell.Length == 0 ? "an empty cell" : Quoting.Quote(problem.Cell);
        var column = problem.Name.Length == 0 ? $"{problem.Column + 1}" : Quoting.Quote(problem.Name);
        var place = $"{table.Place(row, problem.Column)}, column {column}";
        return context.ErrorAt(place, $"{cell} {problem.Fault}.");
    }

    private readonly record struct Problem(int Column, string Name, string Cell, OptionText Fault);
}
