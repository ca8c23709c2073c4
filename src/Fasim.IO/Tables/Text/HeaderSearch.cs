using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;

namespace Fasim.IO.Tables.Text;

/// <summary>Where a table's names are, among the titles, group headings and units that people put around them.</summary>
/// <param name="Line">The line of the names, or the last of several.</param>
/// <param name="SkippedLines">The lines of units and other descriptions below them.</param>
/// <param name="LacksCorner">Whether the header has no cell above the row names, as R's write.table leaves it.</param>
internal sealed record HeaderPlace(int Line, int[] SkippedLines, bool LacksCorner)
{
    public int FirstLine { get; init; } = Line;

    /// <summary>The names, if they are stacked over several lines.</summary>
    public string[]? Names { get; init; }
}

/// <summary>Finds the header from the first rows.</summary>
/// <remarks>It is the row above the values that gives the most columns of values their own name.</remarks>
internal sealed class HeaderSearch
{
    public const int SampleRows = 250;

    // The sample ends at SampleCells once it has enough rows with values, and at MostSampleCells in any case.
    private const int SampleCells = 5000;
    private const int FewestValueRows = 4;
    private const int MostSampleCells = 10_000_000;

    /// <summary>More than this share of the rows must be one cell longer than a header that lacks its corner.</summary>
    private const double LongerRowShare = 0.8;

    /// <summary>This many last lines may be notes, or cut short, and so have any width.</summary>
    private const int TrailingLines = 3;

    /// <summary>Consecutive numbers that start above this one are taken for years.</summary>
    private const int YearThreshold = 1500;

    private static readonly HashSet<string> Units = new(StringComparer.OrdinalIgnoreCase)
    {
        "%", "$", "€", "£", "unit", "units", "percent", "pct", "index", "usd", "eur", "gbp",
        "kg", "mg", "cm", "mm", "km", "ml", "°c", "count", "years", "millions", "billions", "thousands",
    };

    private readonly List<Row> _rows;
    private readonly ReadContext _context;
    private readonly string _rowWord;
    private readonly bool[] _holdsValues;
    private readonly int _valueColumns;
    private readonly bool _isDated;

    private HeaderSearch(RowCursor cursor, ReadContext context)
    {
        _context = context;
        _rowWord = cursor.RowWord;
        _rows = Sample(cursor, context.Options);
        _holdsValues = FindValueColumns(_rows);
        _valueColumns = _holdsValues.Count(holds => holds);
        var dated = _rows.Count(row => (DateSyntax.Parse(row.First) ?? DateSyntax.ParseNumber(row.First)) is not null);
        _isDated = !context.IsSampleSheet && 2 * dated > _rows.Count;
    }

    public static HeaderPlace Find(RowCursor cursor, ReadContext context) => new HeaderSearch(cursor, context).Find();

    /// <summary>Whether the row is Excel's first line <c>sep=;</c>, which names the separator.</summary>
    public static bool IsSeparatorLine(RowCursor cursor)
    {
        const string Prefix = "sep=";
        var isLoneFirstCell = cursor.Line == 1 && cursor.Extent() == 1;
        return isLoneFirstCell
            && cursor[0].Length <= Prefix.Length + 1
            && cursor[0].StartsWith(Prefix, StringComparison.OrdinalIgnoreCase);
    }

    private static List<Row> Sample(RowCursor cursor, ReadOptions options)
    {
        var parser = new CellParser(options.MissingMarkers);
        var rows = new List<Row>();
        var cells = 0;
        while (NeedsMoreRows(rows, cells) && cursor.MoveNext())
        {
            if (cursor.Line >= (options.HeaderRow ?? 0) && cursor.Extent() > 0 && !IsSeparatorLine(cursor))
            {
                rows.Add(Row.Of(cursor, parser));
                cells += rows[^1].Words.Length;
            }
        }

        return rows;
    }

    private static bool NeedsMoreRows(List<Row> rows, int cells)
    {
        var hasRoom = rows.Count < SampleRows && cells < MostSampleCells;
        return hasRoom && (cells < SampleCells || rows.Count(row => row.Values > 0) < FewestValueRows);
    }

    /// <summary>Whether each column has more values than words.</summary>
    private static bool[] FindValueColumns(List<Row> rows)
    {
        // Titles and headers are at the top, so the last two thirds of the rows say best which columns hold values.
        var votingRows = Math.Max(1, rows.Count * 2 / 3);
        var votes = new int[rows.Count == 0 ? 0 : rows.Max(row => row.Words.Length)];
        foreach (var row in rows.Where(row => row.Values > 0).TakeLast(votingRows))
        {
            for (var j = 0; j < row.Words.Length; j++)
            {
                votes[j] += row.Words[j] switch
                {
                    null => 1,
                    "" => 0,
                    _ => -1,
                };
            }
        }

        return Array.ConvertAll(votes, vote => vote > 0);
    }

    /// <summary>A unit, a dash for a column without one, or a rule such as database shells draw.</summary>
    private static bool IsUnit(string word)
    {
        var isBracketed = word is ['(', .., ')'] or ['[', .., ']'];
        var isRule = word.Length > 0 && !word.AsSpan().ContainsAnyExcept("-=–—");
        return isBracketed || isRule || Units.Contains(word);
    }

    /// <summary>Two adjacent rows of words, of which the upper is no label or comment and the lower names no dates.</summary>
    private static bool CouldBothBeNames(Row upper, Row lower)
    {
        var areAlike = upper.Line + 1 == lower.Line && upper.Filled == lower.Filled;
        var isLabelOrComment = upper.First is [.., ':'] or ['#' or '`', ..];
        return areAlike && !isLabelOrComment && !lower.Words.Any(word => word is not null && ColumnNames.MeansDates(word));
    }

    /// <summary>Whether the rows begin with distinct words or dates, or with rising whole numbers.</summary>
    /// <remarks>Other numbers are more likely data that a decimal comma has split.</remarks>
    private static bool AreRowNames(List<Row> rows)
    {
        var areDistinct = rows.DistinctBy(row => row.First).Count() == rows.Count;
        var numbers = rows.ConvertAll(row => NumberSyntax.PlainOrNaN(row.First));
        var hasWords = numbers.Exists(double.IsNaN);
        return areDistinct && (hasWords || (numbers.TrueForAll(double.IsInteger) && numbers.SequenceEqual(numbers.Order())));
    }

    /// <summary>Whether the rows of values begin with row names, above which the header has no cell.</summary>
    private static bool LacksCorner(Row names, List<Row> body, bool hasSampleNames = false)
    {
        if (body.Count == 0 || names.Words[0] == "")
        {
            return false;
        }

        var mostAreLonger = body.Count(row => row.Count == names.Count + 1) > LongerRowShare * body.Count;
        var usesExtraCell = body.Exists(row => row.Words.Length > names.Count);
        var someFitHeader = body.Exists(row => row.Count == names.Count && row.Line <= body[^1].Line - TrailingLines);
        return mostAreLonger && usesExtraCell && !someFitHeader && (hasSampleNames || AreRowNames(body));
    }

    /// <summary>Whether a row has values that names would not have: fractions, repeats, or no word beside them.</summary>
    private static bool IsPlainlyData(Row row)
    {
        if (row.Values == 0 || row.IsSequence)
        {
            return false;
        }

        var hasNoWords = row.Words.All(word => word is null);
        return row.Fractions > 0 || hasNoWords || row.Numbers.Distinct().Count() < row.Numbers.Count;
    }

    private HeaderPlace Find()
    {
        if (_context.Options.HeaderRow is { } line && (_rows.Count == 0 || _rows[0].Line != line))
        {
            throw _context.Error(
                $"{Opt.HeaderRow.Set(line)} names a {_rowWord} that is empty or absent. "
                + $"Give the {_rowWord} of the column names, counted from 1.");
        }

        if (_rows.Count == 0)
        {
            throw _context.Error("it holds no cells. Save or download it again.");
        }

        if (_context.Options.LastHeaderRow is { } lastLine)
        {
            return Stacked(_rows.FindAll(row => row.Line <= lastLine));
        }

        if (_context.IsSampleSheet)
        {
            return FindInSampleSheet();
        }

        if (_context.Options.HeaderRow is null && FindStack() is { } stack)
        {
            return Stacked(stack);
        }

        var header = _context.Options.HeaderRow is null ? FindNames() : 0;
        var names = _rows[header];
        var below = _rows.Skip(header + 1).ToList();
        var hasUnits = below is [{ Values: 0 } next, _, ..] && (HoldsUnits(next) || DescribesColumns(next));
        var skipped = below.TakeWhile((row, at) => (at == 0 && hasUnits) || IsLabelled(row)).Select(row => row.Line);
        return new HeaderPlace(names.Line, [.. skipped], LacksCorner(names, below.FindAll(row => row.Values > 0)));
    }

    private HeaderPlace Stacked(List<Row> stack)
    {
        var below = _rows.Where(row => row.Line > stack[^1].Line).TakeWhile(row => IsLabelled(row) || HoldsUnits(row));
        return new(stack[^1].Line, [.. below.Select(row => row.Line)], LacksCorner: false)
        {
            FirstLine = stack[0].Line,
            Names = StackedNames.Of(stack.ConvertAll(row => row.Cells)),
        };
    }

    /// <summary>Whether a row has a label, such as "Multiplier:", where the rows of data have their dates.</summary>
    private bool IsLabelled(Row row) => _isDated && row.Words[0] is [_, ..] and var label
        && !label.Any(char.IsAsciiDigit) && !FredRows.IsMarker(label);

    private int FirstData() => _rows.FindIndex(row => 2 * row.Values > _valueColumns && !IsLabelled(row));

    /// <summary>The rows of words directly above the data, if only together they name the columns.</summary>
    private List<Row>? FindStack()
    {
        var above = _rows.Take(FirstData()).Reverse().SkipWhile(HoldsUnits).ToList();
        var stack = above
            .TakeWhile((row, at) => row.Values == 0 && row.Line == above[0].Line - at && (at == 0 || row.Filled > 1))
            .Reverse()
            .ToList();
        if (stack.Count < 2 || !NamesAll(StackedNames.Of(stack.ConvertAll(row => row.Cells))))
        {
            return null;
        }

        var merits = stack.ConvertAll(row => CountNames(row, distinct: true));
        var (best, lowest) = (stack[merits.LastIndexOf(merits.Max())], stack[^1]);
        var lowestServes = 2 * merits[^1] > _valueColumns;
        var isLowestAlone = lowestServes && merits.IndexOf(merits.Max()) == merits.Count - 1;
        var fillsGap = lowestServes && best.First.Length == 0 && lowest.First.Length > 0 && _holdsValues[0];
        return fillsGap || (!isLowestAlone && !stack.Exists(row => NamesAll(row.Cells))) ? stack : null;

        // The first column needs no name.
        bool NamesAll(string[] names) =>
            names.Where((name, j) => j > 0 && _holdsValues[j] && name.Length > 0).Distinct().Count()
                == _valueColumns - (_holdsValues[0] ? 1 : 0);
    }

    /// <summary>Words say nothing in a sample sheet, whose cells may all be words: its names are the first full row.</summary>
    private HeaderPlace FindInSampleSheet()
    {
        var widest = _rows.Max(row => row.Filled);
        var isChosen = _context.Options.HeaderRow is not null;
        var names = isChosen ? _rows[0] : BelowComments() ?? _rows.Find(IsFull) ?? _rows[0];
        if (!isChosen && (names.Fractions > 0 || names.Values == names.Filled))
        {
            throw _context.ErrorAt($"{_rowWord} {names.Line}", "it begins with values, not column names. Add a header above.");
        }

        var below = _rows.FindAll(row => row.Line > names.Line);
        var skipped =
            below.SkipLast(1).TakeWhile((row, at) => (at == 0 && HoldsUnits(row)) || (IsComment(row) && row.Values == 0));
        var lacksCorner = LacksCorner(names, below, hasSampleNames: names.Count == 1);
        return new HeaderPlace(names.Line, [.. skipped.Select(row => row.Line)], lacksCorner);

        // A header may itself begin with #, as PLINK's and QIIME's do. A sample comes next then.
        Row? BelowComments()
        {
            var rest = _rows.SkipWhile(IsComment).ToList();
            var followsComments = rest.Count < _rows.Count && rest is [{ Values: 0 } first, ..] && first.Filled == widest;
            var valuesFollow = 2 * rest.Count(row => row.Values > 0) >= rest.Count;
            return followsComments && (valuesFollow || rest[0].Cells.Any(_context.NamesVariable)) ? rest[0] : null;
        }

        static bool IsComment(Row row) => row.First.StartsWith('#');

        // R and pandas leave the names' column without a heading, so that a single trait's name can be the whole header.
        bool IsFull(Row row)
        {
            var filled = row.Filled + (row.First.Length == 0 ? 1 : 0);
            var namesVariable = row.Filled == 1 && _context.NamesVariable(row.First);
            return namesVariable || (2 * filled > widest && !row.First.StartsWith("# ", StringComparison.Ordinal));
        }
    }

    private int FindNames()
    {
        var firstData = FirstData();
        var candidates = _rows.Take(firstData < 0 ? _rows.Count : firstData);
        var merits = candidates.Select(row => HoldsUnits(row) ? 0 : CountNames(row, distinct: true)).ToList();
        var best = merits.DefaultIfEmpty().Max();
        if (best == 0 || 2 * best < _valueColumns)
        {
            return FindUnusualNames();
        }

        var last = merits.LastIndexOf(best);

        // Among several lines about each series, its title and its code are both names.
        if (_rows.Skip(last + 1).Take(1).Any(IsLabelled))
        {
            var asked = Enumerable.Range(0, last).Where(at => merits[at] == best && NamesWhatIsAsked(_rows[at]));
            return asked.FirstOrDefault(last);
        }

        if (last > 0 && merits[last - 1] == best && CouldBothBeNames(_rows[last - 1], _rows[last]))
        {
            var upper = _rows[last - 1].Line;
            var lower = _rows[last].Line;
            throw _context.Error(
                $"{_rowWord}s {upper} and {lower} could both be the column names. "
                + $"Choose with {Opt.HeaderRow.Set(upper)} or {Opt.HeaderRow.Set(lower)}; "
                + $"if {_rowWord} {lower} is data, correct its words.");
        }

        return last;
    }

    /// <summary>Finds names that are years, dates or positions, or that are mostly alike.</summary>
    /// <remarks>They are the first full row, unless it is plainly data.</remarks>
    private int FindUnusualNames()
    {
        // The table's width is the one whose rows hold the most cells.
        var width = _rows.CountBy(row => row.Words.Length).MaxBy(pair => pair.Value * (long)pair.Key).Key;
        var leastWidth = Math.Max(Math.Min(2, width), width - 1);
        var firstFull = _rows.FindIndex(row => row.Words.Length >= leastWidth && 2 * row.Filled >= width);
        var index = Math.Max(0, firstFull);
        if (IsPlainlyData(_rows[index]) && !NamesWhatIsAsked(_rows[index]))
        {
            var line = _rows[index].Line;
            throw _context.ErrorAt(
                $"{_rowWord} {line}",
                $"the table begins with values, not column names. "
                + $"Add a header above them or, if these are the names, pass {Opt.HeaderRow.Set(line)}.");
        }

        return index;
    }

    /// <summary>
    /// Whether a row names the response, or all of a model's predictors, which may be numbers such as wavelengths.
    /// </summary>
    private bool NamesWhatIsAsked(Row row)
    {
        var numbers = row.Numbers.ToHashSet();
        var words = row.Words.OfType<string>().ToHashSet();
        return _context.WantedColumns is { Count: > 0 } wanted
            ? wanted.All(name => numbers.Contains(NumberSyntax.PlainOrNaN(name)) || words.Contains(name))
            : words.Any(word => word.Length > 0 && _context.NamesVariable(word));
    }

    /// <summary>Words over most columns of values, unless one short mark fills the row, as for missing values.</summary>
    private bool DescribesColumns(Row row)
    {
        if (CountNames(row, distinct: false) < Math.Max(2, _valueColumns / 2.0))
        {
            return false;
        }

        var hasSeveralWords = CountNames(row, distinct: true) > 1;
        return hasSeveralWords || row.First.Length == 0 || row.Words[^1]!.Contains(' ', StringComparison.Ordinal);
    }

    /// <summary>Whether a row below the first has no values, and units in most of its filled cells.</summary>
    private bool HoldsUnits(Row row)
    {
        if (row.Values > 0 || ReferenceEquals(row, _rows[0]))
        {
            return false;
        }

        var units = row.Words.Count(word => IsUnit(word!));
        return 2 * units > row.Filled;
    }

    /// <summary>Counts the words that a row has over columns of values.</summary>
    private int CountNames(Row row, bool distinct)
    {
        var mayLackCorner = row.Count == _holdsValues.Length - 1 && row.Count > 1 && !_holdsValues[0];
        var shift = mayLackCorner ? 1 : 0;
        var words = row.Words.Where((word, j) => !string.IsNullOrEmpty(word) && _holdsValues[j + shift]);
        return distinct ? words.Distinct().Count() : words.Count();
    }

    /// <summary>One sampled row. A value is a number, a date or a marker of a missing one.</summary>
    /// <param name="Line">Its line.</param>
    /// <param name="Count">Its cells, empty ones included.</param>
    /// <param name="Cells">Its cells up to the last that is not empty.</param>
    /// <param name="Words">Its cells up to the last that is not empty, with null for each value.</param>
    /// <param name="Values">How many cells are values.</param>
    /// <param name="Filled">How many cells are not empty.</param>
    /// <param name="Fractions">How many numbers are not whole.</param>
    /// <param name="IsSequence">Whether its numbers count up by one, as positions or years do.</param>
    /// <param name="Numbers">Its numbers.</param>
    private sealed record Row(
        int Line,
        int Count,
        string[] Cells,
        string?[] Words,
        int Values,
        int Filled,
        int Fractions,
        bool IsSequence,
        List<double> Numbers)
    {
        public string First => Cells[0];

        public static Row Of(RowCursor cursor, CellParser parser)
        {
            var words = new string?[cursor.Extent()];
            var numbers = new List<double>();
            var values = 0;
            var filled = 0;
            var fractions = 0;
            var stepsOfOne = 0;
            for (var j = 0; j < words.Length; j++)
            {
                var tag = parser.Classify(cursor[j], out var number);
                var isFilled = tag.Kind != CellKind.Empty;
                var isValue = isFilled && (tag.Kind != CellKind.Word || DateSyntax.Parse(cursor[j]) is not null);
                words[j] = isValue ? null : cursor[j].ToString();
                values += isValue ? 1 : 0;
                filled += isFilled ? 1 : 0;
                if (tag.IsNumber)
                {
                    fractions += double.IsInteger(number) ? 0 : 1;
                    stepsOfOne += numbers.Count > 0 && number == numbers[^1] + 1 ? 1 : 0;
                    numbers.Add(number);
                }
            }

            var countsUp = numbers.Count > 2 && stepsOfOne == numbers.Count - 1;
            var isSequence = countsUp && numbers[0] is 0 or 1 or > YearThreshold;
            return new Row(cursor.Line, cursor.Count, cursor.ToArray(), words, values, filled, fractions, isSequence, numbers);
        }
    }
}
