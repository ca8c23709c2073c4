using Fasim.Core.LinearAlgebra;
using Fasim.Core.Streaming;

namespace Fasim.Core.Preparation;

/// <summary>Deals with missing values, outliers, constants and duplicates in chosen rows, and reports each change.</summary>
internal sealed class Cleaning
{
    public const string DuplicateCode = "duplicate-column";

    private const double MostMissingShare = 0.2;
    private const int FirstColumns = 16;
    private const double Rounding = 1e-9;

    private readonly RawData _data;
    private readonly List<Notice> _notices = [];

    // The dropped copies, each with its original's raw column.
    private ColumnCopy[] _copies = [];
    private int[] _rows, _columns;
    private ColumnTable _x;
    private ColumnSummary[]? _summaries;

    private Cleaning(RawData data, int[] rows)
    {
        _data = data;
        _rows = rows;
        _columns = Vectors.Range(0, data.Columns.Count);
        _x = (data as StreamedData)?.Table.SelectRows(rows) ?? Held();

        Matrix Held()
        {
            var x = Matrix.Uninitialized(rows.Length, _columns.Length);
            x.ForEach((j, column) => Vectors.Gather(data.Columns[j], rows, column));
            return x;
        }
    }

    private ColumnSummary[] Summaries => _summaries ??= ColumnSummary.OfEach(_x);

    private bool HasMissing => Array.Exists(Summaries, summary => summary.Count < _x.Rows);

    /// <summary>Uses nothing outside <paramref name="rows"/>. The result may have no rows or no columns.</summary>
    public static CleanData Run(RawData data, int[] rows, AnalysisOptions options, CancellationToken cancellation)
    {
        var cleaning = new Cleaning(data, rows);
        cleaning.DropRowsWithoutResponse(options.Missing);
        cleaning.DropRowsWithoutCovariates(options.Missing);
        if (options.Missing == MissingPolicy.Error)
        {
            cleaning.RefuseMissing();
        }

        if (options.Outliers)
        {
            cleaning.MaskOutliers(options.Missing);
        }

        cleaning.DropMissing(options.Missing);
        cleaning.DropColumns("constant-column", "with the same value in every row", cleaning.IsConstant);
        cleaning.DropDuplicates();
        cleaning.TransformCounts();
        cleaning.Impute(options.Factors, cancellation);

        var design = RowDesigns.Of(data, cleaning._rows, cleaning._notices);
        var (covariates, areExplained) =
            CovariateForms.Choose(data.Covariates, cleaning._rows, cleaning._x, cleaning.Name, cleaning._notices);
        cleaning.DropColumns("explained-column", "that the covariates determine", j => areExplained[j]);

        var y = data.Response is null ? [] : Vectors.Gather(data.Response, cleaning._rows);
        var names = Array.ConvertAll(cleaning._columns, j => data.Names[j]);
        return new(cleaning._x, y, names, cleaning._rows, cleaning._columns, cleaning._notices)
        {
            Covariates = covariates,
            Design = design,
            DescribeRow = data.DescribeRow,
            IsLogCpm = data.HoldsCounts,
            Copies = cleaning.CopiesOfKept(),
        };
    }

    private ColumnCopy[] CopiesOfKept() =>
    [
        .. _copies
            .Select(copy => copy with { Original = Array.BinarySearch(_columns, copy.Original) })
            .Where(copy => copy.Original >= 0),
    ];

    private string Name(int column) => _data.Names[_columns[column]];

    private int MissingIn(int column) => _x.Rows - Summaries[column].Count;

    private bool IsConstant(int column) => Summaries[column].IsConstant;

    /// <summary>Whether a row lacks all of the first predictors, which spares most tables a pass.</summary>
    private bool MayHaveEmptyRow()
    {
        var first = _x.SelectColumns(Indices.Below(Math.Min(_x.Columns, FirstColumns)));
        var counts = new double[_x.Rows];
        first.ForEach((_, column) => ColumnSummary.CountMissing(column, counts));
        return first.Columns > 0 && counts.Contains(first.Columns);
    }

    /// <summary>How many predictors each row lacks.</summary>
    private double[] MissingByRow() => _x.Sum(0, static (_, x) =>
    {
        var counts = new double[x.Rows];
        x.ForEach((_, column) => ColumnSummary.CountMissing(column, counts));
        return counts;
    });

    private void DropRowsWithoutResponse(MissingPolicy policy)
    {
        if (_data.Response is not { } y)
        {
            return;
        }

        if (policy == MissingPolicy.Error && Array.FindIndex(_rows, row => double.IsNaN(y[row])) is >= 0 and var first)
        {
            var where = _data.DescribeRow(_rows[first]);
            throw new InputException(
                $"the response is missing at {where}. Fill it in, or choose another {OptionRef.Missing} policy.");
        }

        DropRows("missing-response", "without a response", i => double.IsNaN(y[_rows[i]]));
    }

    private void DropRowsWithoutCovariates(MissingPolicy policy)
    {
        var needed = _data.Covariates.Append(_data.Unit).Append(_data.Event).OfType<RawCovariate>().DistinctBy(one => one.Name);
        RawCovariate[] lacking = [.. needed.Where(covariate => _rows.Any(covariate.IsMissing))];
        if (lacking.Length == 0)
        {
            return;
        }

        if (policy == MissingPolicy.Error)
        {
            var where = _data.DescribeRow(_rows.First(lacking[0].IsMissing));
            throw new InputException(
                $"covariate \"{lacking[0].Name}\" is missing at {where}. Fill it in, or change {OptionRef.Missing}.");
        }

        var names = string.Join(" or ", lacking.Select(covariate => covariate.Name));
        DropRows("missing-covariate", $"without a value of {names}", i => lacking.Any(one => one.IsMissing(_rows[i])));
    }

    private void RefuseMissing()
    {
        if (Array.FindIndex(Summaries, summary => summary.Count < _x.Rows) is >= 0 and var column)
        {
            var row = Array.FindIndex(_x.SelectColumns([column]).Data, double.IsNaN);
            throw new InputException(
                $"column \"{Name(column)}\" is missing at {_data.DescribeRow(_rows[row])}. "
                + $"Fill it in, exclude the column, or choose another {OptionRef.Missing} policy.");
        }
    }

    private void MaskOutliers(MissingPolicy policy)
    {
        var x = StreamedColumns.Hold(_x, $"{OptionRef.Outliers} needs the whole table there. Leave it out.");
        (_x, _summaries) = (x, null);
        var masked = new int[_x.Columns];
        for (var j = 0; j < _x.Columns; j++)
        {
            var usual = UsualRange.Of(x.Column(j));
            for (var i = 0; i < _x.Rows; i++)
            {
                if (!usual.Excludes(x[i, j]))
                {
                    continue;
                }

                if (policy == MissingPolicy.Error)
                {
                    throw new InputException(
                        $"column \"{Name(j)}\" has an outlier at {_data.DescribeRow(_rows[i])}, "
                        + $"which {OptionRef.Outliers} makes a missing value. Choose another {OptionRef.Missing} policy.");
                }

                x[i, j] = double.NaN;
                masked[j]++;
            }
        }

        ReportCells("outliers", masked, count => $"Treated {count} over 10 interquartile ranges from the median as missing");
    }

    private void DropMissing(MissingPolicy policy)
    {
        if (!HasMissing)
        {
            return;
        }

        DropColumns("missing-column", "with no values", j => MissingIn(j) == _x.Rows);
        if (MayHaveEmptyRow())
        {
            var missing = MissingByRow();
            DropRows("empty-row", "without any predictor", i => missing[i] == _columns.Length);
        }

        if (policy == MissingPolicy.DropRows)
        {
            var missing = MissingByRow();
            DropRows("missing-row", "with a missing value", i => missing[i] > 0);
        }
        else if (policy == MissingPolicy.DropColumns)
        {
            DropColumns("missing-column", "with a missing value", j => MissingIn(j) > 0);
        }
        else
        {
            var mostMissing = (MostMissingShare * _x.Rows) + Rounding;
            DropColumns("missing-column", "missing in over a fifth of the rows", j => MissingIn(j) > mostMissing);
        }
    }

    private void DropDuplicates()
    {
        // Any two columns of two rows are proportional.
        if (_x.Rows > 2)
        {
            var (originals, slopes) = Duplicates.Find(_x, Summaries, Name);
            var copies = Enumerable.Range(0, originals.Length).Where(j => originals[j] >= 0);
            _copies = [.. copies.Select(j => new ColumnCopy(Name(j), _columns[originals[j]], slopes[j], Summaries[j].Mean))];
            DropColumns(
                DuplicateCode,
                "equal or proportional to an earlier one",
                drop: j => originals[j] >= 0,
                describe: j => $"{Name(j)} (of {Name(originals[j])})");
        }
    }

    /// <summary>A library is the sum over the predictors that are kept, because those are what a model is given.</summary>
    private void TransformCounts()
    {
        if (_data.HoldsCounts)
        {
            var x = StreamedColumns.Hold(_x, $"{LogCpm.Flag} needs the whole table there. Transform the counts beforehand.");
            LogCpm.Apply(x, Name);
            (_x, _summaries) = (x, null);
        }
    }

    private void Impute(int? factors, CancellationToken cancellation)
    {
        if (!HasMissing)
        {
            return;
        }

        int[] missing = [.. Enumerable.Range(0, _x.Columns).Select(MissingIn)];
        if (_data.HoldsGenotypes)
        {
            ReportCells("imputed", missing, count => $"Filled {count} with the mean of the variant");
            _x = _x.Filled(Array.ConvertAll(Summaries, summary => summary.Mean));
            return;
        }

        ReportCells("imputed", missing, count => $"Filled {count} from the factor model");
        var x = StreamedColumns.Hold(
            _x, $"Filling missing values needs the whole table there. Pass {OptionRef.Set(MissingPolicy.DropColumns)}.");
        _x = x;
        if (!Imputation.Fill(x, factors, cancellation))
        {
            _notices.Add(new Notice(
                "not-converged",
                $"The filled values had not settled when the imputation stopped. "
                + $"Compare with {OptionRef.Set(MissingPolicy.DropColumns)}."));
        }
    }

    private void ReportCells(string code, int[] counts, Func<string, string> what)
    {
        int[] touched = [.. Enumerable.Range(0, counts.Length).Where(j => counts[j] > 0)];
        if (touched.Length > 0)
        {
            var total = Wording.Count(counts.Sum(), "value");
            var byColumn = Wording.List(touched.Select(j => $"{Name(j)} ({counts[j]})"));
            _notices.Add(new(code, $"{what(total)}: {byColumn}.") { Columns = Array.ConvertAll(touched, Name) });
        }
    }

    private void DropRows(string code, string reason, Func<int, bool> drop)
    {
        var groups = Enumerable.Range(0, _rows.Length).ToLookup(drop);
        if (groups.Contains(true))
        {
            int[] kept = [.. groups[false]];
            var count = Wording.Count(_rows.Length - kept.Length, "row");
            var dropped = Wording.List(groups[true].Select(i => _data.DescribeRow(_rows[i])));
            _notices.Add(new(code, $"Dropped {count} {reason}: {dropped}."));
            (_x, _summaries) = (_x.SelectRows(kept), null);
            _rows = Array.ConvertAll(kept, i => _rows[i]);
        }
    }

    private void DropColumns(string code, string reason, Func<int, bool> drop, Func<int, string>? describe = null)
    {
        var groups = Enumerable.Range(0, _columns.Length).ToLookup(drop);
        if (groups.Contains(true))
        {
            int[] kept = [.. groups[false]];
            var count = Wording.Count(_columns.Length - kept.Length, "predictor");
            var dropped = Wording.List(groups[true].Select(describe ?? Name));
            _notices.Add(new(code, $"Dropped {count} {reason}: {dropped}.") { Columns = [.. groups[true].Select(Name)] });
            _x = _x.KeepColumns(kept);
            _summaries = _summaries is { } summaries ? Array.ConvertAll(kept, j => summaries[j]) : null;
            _columns = Array.ConvertAll(kept, j => _columns[j]);
        }
    }
}
