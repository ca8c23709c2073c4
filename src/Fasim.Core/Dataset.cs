using System.Globalization;
using MathNet.Numerics.LinearAlgebra;

namespace Fasim.Core;

/// <summary>Predictors, one row for each observation, and a response. The values are copied; NaN is a missing value.</summary>
public sealed class Dataset
{
    /// <summary>Takes the predictors from a rectangular array.</summary>
    /// <param name="predictors">The value at <c>[row, predictor]</c>.</param>
    /// <param name="response">One value for each row.</param>
    /// <param name="names">The predictors' names; by default x1, x2, ….</param>
    /// <exception cref="InputException">The sizes do not fit, a name is repeated, or a value is infinite.</exception>
    public Dataset(double[,] predictors, IEnumerable<double> response, params IEnumerable<string> names)
        : this(predictors.GetLength(0), predictors.GetLength(1), (i, j) => predictors[i, j], response, names)
    {
    }

    /// <summary>Takes the predictors from a Math.NET matrix.</summary>
    /// <param name="predictors">The value at <c>[row, predictor]</c>.</param>
    /// <param name="response">One value for each row.</param>
    /// <param name="names">The predictors' names; by default x1, x2, ….</param>
    /// <exception cref="InputException">The sizes do not fit, a name is repeated, or a value is infinite.</exception>
    public Dataset(Matrix<double> predictors, IEnumerable<double> response, params IEnumerable<string> names)
        : this(predictors.RowCount, predictors.ColumnCount, predictors.At, response, names)
    {
    }

    private Dataset(int n, int p, Func<int, int, double> value, IEnumerable<double> response, IEnumerable<string> names)
    {
        double[] y = [.. response];
        string[] labels = [.. names];
        labels = labels.Length > 0 ? labels : [.. DefaultNames(p)];
        var distinctLabels = labels.Distinct().Count();
        if (y.Length != n || labels.Length != p || distinctLabels != p)
        {
            var shape = $"{Wording.Count(n, "row")} and {Wording.Count(p, "column")}";
            var given = $"{Wording.Count(y.Length, "response")} and {Wording.Count(distinctLabels, "distinct name")}";
            throw new InputException(
                $"the predictors have {shape}, but there are {given}. "
                + "Give one response for each row and one name for each column.");
        }

        var columns = new double[p][];
        for (var j = 0; j < p; j++)
        {
            columns[j] = [.. Enumerable.Range(0, n).Select(i => value(i, j))];
            RefuseInfinity(columns[j], $"column \"{labels[j]}\"");
        }

        RefuseInfinity(y, "the response");
        Raw = new(labels, columns, y, DescribeRow);
        Traits = [("y", y)];
    }

    private Dataset(Dataset other)
    {
        Raw = other.Raw;
        Traits = other.Traits;
        Groups = other.Groups;
    }

    internal RawData Raw { get; private init; }

    internal IReadOnlyList<(string Name, double[] Values)> Traits { get; private init; }

    internal IReadOnlyList<RawGroup> Groups { get; private init; } = [];

    /// <summary>Takes predictors with several responses.</summary>
    /// <param name="predictors">The value at <c>[row, predictor]</c>.</param>
    /// <param name="responses">Each response by its name, with one value for each row.</param>
    /// <param name="names">The predictors' names; by default x1, x2, ….</param>
    /// <returns>Data for <c>Analysis.RunAll</c>.</returns>
    /// <exception cref="InputException">The sizes do not fit, a name is repeated, or a value is infinite.</exception>
    public static Dataset OfTraits(
        double[,] predictors,
        IReadOnlyDictionary<string, double[]> responses,
        params IEnumerable<string> names)
    {
        if (responses.Count == 0)
        {
            throw new InputException("there is no response. Give at least one.");
        }

        var first = new Dataset(predictors, responses.First().Value, names);
        return new(first)
        {
            Traits = [.. responses.Select(trait => (trait.Key, first.Numbers(trait.Value, $"response \"{trait.Key}\"")))],
        };
    }

    /// <summary>Adds a covariate of numbers, which is always in the model.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="values">One for each row. A row with NaN is dropped.</param>
    /// <returns>The data with the covariate.</returns>
    public Dataset WithCovariate(string name, IEnumerable<double> values) =>
        With(new RawCovariate(name, Numbers(values, $"covariate \"{name}\""), Texts: null));

    /// <summary>Adds a covariate with levels, such as a batch, which is always in the model.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="levels">One for each row. A row with null is dropped.</param>
    /// <returns>The data with the covariate.</returns>
    public Dataset WithCovariate(string name, IEnumerable<string?> levels) =>
        With(new RawCovariate(name, Numbers: null, OneForEachRow(levels, $"covariate \"{name}\"")));

    /// <summary>Adds a covariate of numbers in a chosen form.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="values">One for each row. A row with NaN is dropped.</param>
    /// <param name="form">A line, a spline or a category.</param>
    /// <returns>The data with the covariate.</returns>
    public Dataset WithCovariate(string name, IEnumerable<double> values, CovariateForm form) =>
        With(new RawCovariate(name, Numbers(values, $"covariate \"{name}\""), Texts: null) { Form = form });

    /// <summary>Adds a covariate with levels in a chosen form.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="levels">One for each row. A row with null is dropped.</param>
    /// <param name="form"><see cref="CovariateForm.Exact"/> keeps apart levels that differ only in case or spacing.</param>
    /// <returns>The data with the covariate.</returns>
    public Dataset WithCovariate(string name, IEnumerable<string?> levels, CovariateForm form) =>
        With(new RawCovariate(name, Numbers: null, OneForEachRow(levels, $"covariate \"{name}\"")) { Form = form });

    /// <summary>Groups the rows in independent units, such as patients, families or countries.</summary>
    /// <param name="name">What the units are called.</param>
    /// <param name="units">Each row's unit. A row with null is dropped.</param>
    /// <returns>The data with its units.</returns>
    public Dataset WithUnits(string name, IEnumerable<string?> units) =>
        new(this) { Raw = Raw with { Unit = new(name, Numbers: null, OneForEachRow(units, $"\"{name}\"")) } };

    /// <summary>Makes the response a censored time.</summary>
    /// <param name="name">What the events are called.</param>
    /// <param name="events">For each row, true if its time is that of the event, and false if it is censored.</param>
    /// <returns>The data with its events.</returns>
    public Dataset WithEvents(string name, IEnumerable<bool> events) => Traits.Count > 1
        ? throw new InputException("events belong to one time, and the data has several responses. Give one.")
        : new(this) { Raw = Raw with { Event = new(name, Numbers(events.Select(seen => seen ? 1.0 : 0), $"\"{name}\""), null) } };

    /// <summary>
    /// Takes the predictors as sequencing counts. They are analysed, and predicted from, as log counts per million.
    /// </summary>
    /// <returns>The data with that transformation.</returns>
    public Dataset WithLogCpm() => new(this) { Raw = Raw with { HoldsCounts = true } };

    /// <summary>Adds a named set of predictors, which an analysis tests as a whole.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="members">The predictors' names. Unknown ones are reported in a warning.</param>
    /// <returns>The data with the group.</returns>
    public Dataset WithGroup(string name, params IEnumerable<string> members) => Groups.Any(group => group.Name == name)
        ? throw new InputException($"there is already a group named \"{name}\". Choose another name.")
        : new(this) { Groups = [.. Groups, new(name, [.. members])] };

    internal Dataset WithoutGroups() => new(this) { Groups = [] };

    internal static IEnumerable<string> DefaultNames(int count) =>
        Enumerable.Range(1, count).Select(j => "x" + j.ToString(CultureInfo.InvariantCulture));

    private static string DescribeRow(int row) => "index " + row.ToString(CultureInfo.InvariantCulture);

    private Dataset With(RawCovariate covariate) => Raw.Covariates.Any(other => other.Name == covariate.Name)
        ? throw new InputException($"there is already a covariate named \"{covariate.Name}\". Choose another name.")
        : new(this) { Raw = Raw with { Covariates = [.. Raw.Covariates, covariate] } };

    private double[] Numbers(IEnumerable<double> values, string what)
    {
        var numbers = OneForEachRow(values, what);
        RefuseInfinity(numbers, what);
        return numbers;
    }

    private T[] OneForEachRow<T>(IEnumerable<T> values, string what)
    {
        T[] all = [.. values];
        var rows = Raw.Response!.Length;
        return all.Length == rows ? all : throw new InputException(
            $"{what} has {Wording.Count(all.Length, "value")} for {Wording.Count(rows, "row")}. Give one for each row.");
    }

    private static void RefuseInfinity(double[] values, string what)
    {
        var row = Array.FindIndex(values, double.IsInfinity);
        if (row >= 0)
        {
            throw new InputException($"{what} is infinite at {DescribeRow(row)}. Correct it, or use NaN for a missing value.");
        }
    }
}
