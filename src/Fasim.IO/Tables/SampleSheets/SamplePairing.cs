using Fasim.IO.Tables.Genetics;

namespace Fasim.IO.Tables.SampleSheets;

/// <summary>Chooses the columns on which a table and its sample sheet are joined, and reports the names left over.</summary>
internal sealed class SamplePairing
{
    private const int NamesShown = 3;

    private readonly Table _data;
    private readonly SheetContents _sheet;
    private readonly List<SampleKey> _dataKeys;
    private readonly List<SampleKey> _sheetKeys;
    private readonly bool _isChosen;

    private SamplePairing(Table data, SheetContents sheet, string? idColumn)
    {
        _data = data;
        _sheet = sheet;
        _dataKeys = data is { SampleKeys: [], RowLabels: { } labels } ? [new SampleKey("", [.. labels])] : [.. data.SampleKeys];
        var namesOnlyDataColumn = idColumn is not null
            && !sheet.Has(idColumn)
            && _dataKeys.Exists(key => key.Column.Equals(idColumn.Trim(), StringComparison.OrdinalIgnoreCase));
        _isChosen = idColumn is not null && !namesOnlyDataColumn;
        _sheetKeys = sheet.Keys(_isChosen ? idColumn : null);
    }

    public static SampleMatch Choose(Table data, SheetContents sheet, string? idColumn, NoticeLog notices) =>
        new SamplePairing(data, sheet, idColumn).Choose(notices);

    private static string Describe(SampleKey key) =>
        key.Column.Length == 0 ? "the unnamed first column" : $"column {Quoting.Quote(key.Column)}";

    private static string Examples(SampleKey key) => Quoting.Names([.. key.Names.Distinct()], NamesShown);

    private SampleMatch Choose(NoticeLog notices)
    {
        if (_dataKeys.Count == 0)
        {
            var remedy = Explain(matched: 0)
                ?? OptionText.Of($"Put the names in a column headed \"sample\", or name theirs with {Opt.IdColumn}.");
            throw new InputException($"{_data.Name}: its rows have no names by which to find them in {_sheet.Name}. {remedy}");
        }

        var matches = _dataKeys.SelectMany(data => _sheetKeys.Select(sheet => new SampleMatch(data, sheet))).ToList();
        var best = matches.MaxBy(match => match.Count)!;
        var names = best.Data.Names.Distinct().Count();
        var cause = best.Count < names ? Explain(best.Count) : null;
        if (best.Count == 0 || (2 * best.Count < names && cause is not null))
        {
            throw MismatchError(best, cause);
        }

        if (matches.Find(match => match.Rivals(best)) is { } rival)
        {
            throw RivalError(best, rival);
        }

        if (!_isChosen && _sheet.IsSavedRowNumbers(best.Sheet))
        {
            throw new InputException(
                $"{_sheet.Name}: only its row numbers match the sample names of {_data.Name}, which are {Examples(best.Data)}. "
                + $"Write the names alike in both files or, if those numbers are the names, pass {Opt.IdColumn.Set("1")}.");
        }

        if (!_isChosen && !best.Sheet.IsNamedAsIds && best.Sheet != _sheetKeys[0] && !_data.HoldsGenotypes)
        {
            var column = $"{Describe(best.Sheet)} of {_sheet.Name}";
            notices.Add("id-column", $"The samples were found by {column}. Choose another with {Opt.IdColumn}.");
        }

        NoteLeftOver(best, cause, notices);
        return best;
    }

    private OptionText? Explain(int matched) => NameMismatch.Explain(_data, _dataKeys, _sheet, _sheetKeys, matched);

    private InputException MismatchError(SampleMatch best, OptionText? cause)
    {
        var matching = best.Count == 0 ? "none of its names match" : $"only {best.Count:N0} of its names match";
        var remedy = _dataKeys is [{ Column: PlinkSamples.FamilyAndIndividual }]
            ? "Families share IIDs, so give the sheet the two columns FID and IID."
            : OptionText.Of($"Check that the files belong together, and name the column of sample names with {Opt.IdColumn}.");
        var dataNames = best.Data with { Names = [.. best.Data.Names.Except(best.Sheet.Names)] };
        var sheetNames = best.Sheet.Names.Except(best.Data.Names).DefaultIfEmpty(best.Sheet.Names[0]);
        return new InputException(
            $"{_sheet.Name}: {matching} the samples of {_data.Name}. "
            + $"In {Describe(best.Sheet)} it has {Examples(best.Sheet with { Names = [.. sheetNames] })}, "
            + $"and {_data.Name} has {Examples(dataNames)}. {cause ?? remedy}");
    }

    private InputException RivalError(SampleMatch best, SampleMatch rival)
    {
        if (best.Sheet == rival.Sheet)
        {
            return new InputException(
                $"{_data.Name}: {Describe(best.Data)} and {Describe(rival.Data)} both match the names in {_sheet.Name}, "
                + $"but pair the rows differently. Name the right one with {Opt.IdColumn}.");
        }

        return new InputException(
            $"{_sheet.Name}: {Describe(best.Sheet)} and {Describe(rival.Sheet)} both match the samples of {_data.Name}, "
            + $"but pair the rows differently. Pass {Choosing(best.Sheet)} or {Choosing(rival.Sheet)}.");

        static Opt Choosing(SampleKey key) => key.Column.Length == 0 ? Opt.IdColumn.Set("1") : Opt.IdColumn.Naming(key.Column);
    }

    private void NoteLeftOver(SampleMatch match, OptionText? cause, NoticeLog notices)
    {
        string[] unmatched = [.. match.Data.Names.Where((_, row) => match.SheetRows[row] == SampleMatch.NoRow)];
        if (unmatched.Length > 0)
        {
            var dropped = $"Dropped {Wording.Count(unmatched.Length, "sample")} of {_data.Name} that {_sheet.Name} lacks";
            notices.Add("unmatched-samples", $"{dropped}: {Quoting.Names(unmatched)}.{(cause is null ? "" : " ")}{cause}");
        }

        string[] unused = [.. match.Sheet.Names.Except(match.Data.Names.Where(name => name.Length > 0))];
        if (unused.Length > 0)
        {
            var ignored = $"Ignored {Wording.Count(unused.Length, "sample")} of {_sheet.Name} that {_data.Name} lacks";
            notices.Add("unused-samples", $"{ignored}: {Quoting.Names(unused)}.");
        }

        var matchedNames = match.Data.Names.Where((_, row) => match.SheetRows[row] != SampleMatch.NoRow);
        foreach (var (name, _) in matchedNames.CountBy(name => name).Where(pair => pair.Value > 1))
        {
            var lead = $"Several samples of {_data.Name} have the same name, and are treated as independent";
            notices.Add("repeated-samples", lead, Quoting.Quote(name));
        }
    }
}
