using Fasim.Core.LinearAlgebra;
using Fasim.IO.Tables;

namespace Fasim.Jobs.Preparation;

/// <summary>A target that is taken some periods ahead, with its own latest values as covariates.</summary>
/// <param name="Horizon">How many periods ahead.</param>
/// <param name="Count">How many of its values are covariates, from the row's own date backwards.</param>
/// <param name="TransformCode">The target's FRED code, or 0.</param>
/// <param name="Unit">In a panel, the column of units.</param>
internal sealed record TargetLags(int Horizon, int Count, int TransformCode, string? Unit)
{
    public const int MostLags = 12;

    private const int RowsForEachLag = 20;

    /// <summary>Chooses the number of lags by BIC, in the regression of the target ahead on them alone.</summary>
    public static TargetLags Choose(TableDesign design, Response target, int horizon)
    {
        var table = design.Table;
        if (table.Dates is null || (table.Dates.HasRepeats && design.Unit is null))
        {
            throw new InputException(
                $"{Opt.Horizon} needs one row for each date, or for each date and unit. See {Opt.DateColumn} and {Opt.Unit}.");
        }

        var units = design.Unit is { } unit ? new SampleColumn(unit.Name, table.Name, unit.Numbers, unit.Texts) : null;
        var most = Math.Clamp(table.Dates.Values.Distinct().Count() / RowsForEachLag, 1, MostLags);
        var ahead = Shift(table, units, target.Values, horizon);
        var lags = Array.ConvertAll(Vectors.Range(0, most), lag => Shift(table, units, target.Values, -lag));
        int[] rows =
            [.. Enumerable.Range(0, table.RowCount).Where(row => lags.Append(ahead).All(one => double.IsFinite(one[row])))];
        var code = table.Columns.FirstOrDefault(column => column.Name == target.Name)?.Fred?.Code ?? 0;
        return new(horizon, rows.Length > most + 1 ? Enumerable.Range(1, most).MinBy(Criterion) : 1, code, units?.Name);

        double Criterion(int count)
        {
            double[] terms = [.. rows.Select(_ => 1.0), .. lags.Take(count).SelectMany(lag => Vectors.Gather(lag, rows))];
            var residual = Vectors.Gather(ahead, rows);
            new OrthonormalBasis(new(rows.Length, 1 + count, terms)).Residualize(residual);
            return (rows.Length * Math.Log(Vectors.Dot(residual, residual))) + (count * Math.Log(rows.Length));
        }
    }

    public double[] Ahead(Table table, double[] values) => Shift(table, Units(table), values, Horizon);

    public RawCovariate[] Covariates(Table table, string target, double[] values) => Array.ConvertAll(
        Vectors.Range(0, Count),
        lag => new RawCovariate(
            lag == 0 ? $"{target} (t)" : $"{target} (t-{lag})", Shift(table, Units(table), values, -lag), null)
        {
            Form = CovariateForm.Linear,
            IsOwnLag = true,
        });

    /// <summary>
    /// Each row's value so many periods later in its unit; NaN where the table has none, or a gap lies between.
    /// </summary>
    private static double[] Shift(Table table, SampleColumn? units, double[] values, int periods)
    {
        var dates = table.Dates ?? throw new InputException(
            $"{table.Name} has no dates, and the model needs the target's earlier values. See {Opt.DateColumn}.");
        var ids = units is null ? new string?[values.Length] : Response.Texts(units);
        var keys = new (string? Unit, int Stretch, int Period)[values.Length];
        var rows = new Dictionary<(string?, int, int), int>();
        for (int row = 0, stretch = 0, period = 0; row < keys.Length; row++)
        {
            stretch += dates.GapBefore(row) ? 1 : 0;
            period += row > 0 && dates.Values[row] != dates.Values[row - 1] ? 1 : 0;
            keys[row] = (ids[row], stretch, period);
            if (!rows.TryAdd(keys[row], row))
            {
                throw new InputException($"{table.Name}: two rows of one series are dated {dates.Label(row)}. Keep one.");
            }
        }

        return Array.ConvertAll(
            keys, key => rows.TryGetValue(key with { Period = key.Period + periods }, out var row) ? values[row] : double.NaN);
    }

    private SampleColumn? Units(Table table) => Unit is null ? null : table.FindVariable(Unit);
}
