using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;

namespace Fasim.Core.Preparation;

/// <summary>Turns covariates into terms: a line, a spline, or a dummy for each level but the first. None adds nothing.</summary>
internal static class CovariateEncoder
{
    // The category with the most levels is absorbed if it has more than this.
    private const int MostDummies = 10;

    // A term that keeps less than this share of its spread, given the earlier ones, is their combination up to rounding.
    private const double RedundantShare = 1e-6;

    /// <summary>The covariates on the given rows, which lack none of them; null if none adds anything.</summary>
    /// <remarks>Numbers of no declared form are a line.</remarks>
    public static Covariates? Encode(IReadOnlyList<RawCovariate> given, int[] rows, List<Notice> notices)
    {
        var levelsOfRows = given.Select(covariate => LevelsOfRows(covariate, rows, notices)).ToList();
        var levels = levelsOfRows.ConvertAll(own => (string[])[.. (own ?? []).Distinct().Order(StringComparer.Ordinal)]);
        var largest = levels.FindIndex(own => own.Length > MostDummies && levels.All(other => other.Length <= own.Length));
        var space = new TermSpace(rows.Length, largest < 0 ? null : new Categories(RowBlocks.Of(levelsOfRows[largest]!)));

        var kept = new List<(int Given, double[] Knots)>();
        var terms = new List<CovariateTerm>();
        var redundant = new List<(string Name, string Detail)>();
        foreach (var (at, covariate) in given.Index())
        {
            RequireRepeats(covariate.Name, levels[at].Length, rows.Length);
            var numbers = levelsOfRows[at] is null ? Vectors.Gather(covariate.Numbers, rows) : null;
            var knots = covariate.Form == CovariateForm.Spline && rows.Length > 0 ? NaturalSpline.Knots(numbers!) : [];
            CovariateTerm[] candidates =
                numbers is null ? [.. levels[at].Skip(1).Select(level => new CovariateTerm(kept.Count, level))]
                : knots.Length > 1
                    ? [.. Enumerable.Range(1, knots.Length - 1).Select(k => new CovariateTerm(kept.Count, null, k))]
                : [new(kept.Count, Level: null)];
            var byUse = candidates.ToLookup(term => at == largest || space.TryAdd(Values(term)));
            if (!byUse.Contains(true))
            {
                redundant.Add((covariate.Name, covariate.Name));
                continue;
            }

            var skipped = byUse[false].Select(term => term.Level).OfType<string>();
            redundant.AddRange(skipped.Select(level => (covariate.Name, $"{covariate.Name} = {level}")));
            terms.AddRange(byUse[true]);
            kept.Add((at, knots));

            double[] Values(CovariateTerm term) =>
                numbers is null ? Array.ConvertAll(levelsOfRows[at]!, level => level == term.Level ? 1.0 : 0)
                : term.Function > 0 ? Array.ConvertAll(numbers, x => NaturalSpline.Basis(knots, term.Function, x))
                : numbers;
        }

        if (redundant.Count > 0)
        {
            var listed = Wording.List(redundant.Select(entry => entry.Detail));
            var message = $"Not adjusted for separately, because constant or determined by other covariates: {listed}.";
            notices.Add(new("redundant-covariate", message) { Columns = [.. redundant.Select(entry => entry.Name).Distinct()] });
        }

        var coding = new CovariateCoding(
            [.. kept.Select(one => given[one.Given].Name)],
            [.. kept.Select(one => levels[one.Given])],
            [.. kept.Select(one => one.Knots)],
            [.. terms]);
        var absorbed = kept.FindIndex(one => one.Given == largest);
        return terms.Count == 0 ? null : new(coding, space.Terms(), absorbed < 0 ? null : (absorbed, levelsOfRows[largest]!));
    }

    /// <summary>Each row's level, in its commonest spelling; null for a covariate that is no category.</summary>
    private static string[]? LevelsOfRows(RawCovariate covariate, int[] rows, List<Notice> notices)
    {
        var isCategory = covariate.Form is CovariateForm.Factor or CovariateForm.Exact;
        if (covariate.Texts is not { } texts)
        {
            return isCategory ? Array.ConvertAll(rows, row => CovariateCoding.LevelOf(covariate.Numbers![row])) : null;
        }

        if (!isCategory && covariate.Form != CovariateForm.Auto)
        {
            throw new InputException(
                $"covariate \"{covariate.Name}\" holds text, and a line or a spline needs numbers. Give just its name.");
        }

        var written = Array.ConvertAll(rows, row => texts[row]!);
        var spellings = written.CountBy(text => text)
            .OrderByDescending(count => count.Value)
            .Select(count => count.Key)
            .GroupBy(text => covariate.Form == CovariateForm.Exact ? text : Spelling.Key(text))
            .ToList();
        if (spellings.FindAll(same => same.Count() > 1) is [_, ..] merged)
        {
            var listed = Wording.List(merged.Select(same => string.Join(" = ", same.Select(text => $"\"{text}\""))));
            var apart = OptionText.ForFiles(OptionRef.Adjusting($"exact({covariate.Name})"), inMemory: "CovariateForm.Exact");
            OptionText message =
                $"In {covariate.Name}, spellings that differ only in case, spacing or Unicode form are one level: "
                + $"{listed}. To keep them apart, use {apart}.";
            notices.Add(new("merged-levels", message) { Columns = [covariate.Name] });
        }

        var usual = spellings.SelectMany(same => same, (same, text) => (text, same.First())).ToDictionary();
        return Array.ConvertAll(written, text => usual[text]);
    }

    private static void RequireRepeats(string name, int levels, int rows)
    {
        if (levels > CleanData.LeastRows && 2 * levels > rows)
        {
            throw new InputException(
                $"covariate \"{name}\" has {levels:N0} different values in {Wording.Count(rows, "row")}, "
                + "which leaves too little to compare. Merge its values into fewer groups, or leave it out.");
        }
    }

    /// <summary>The terms so far, and orthonormal vectors that span what the constant or an absorbed category leaves.</summary>
    private sealed class TermSpace(int rows, Categories? absorbed)
    {
        private readonly List<double[]> _terms = [], _directions = [];

        public Matrix Terms() => new(rows, _terms.Count, [.. _terms.SelectMany(term => term)]);

        public bool TryAdd(double[] values)
        {
            var rest = new double[rows];
            Vectors.ShiftAndScale(values, Vectors.Mean(values), 1, rest);
            var spread = Vectors.Norm(rest);
            absorbed?.Demean(rest);
            _directions.ForEach(direction => Vectors.AddScaled(rest, -Vectors.Dot(direction, rest), direction));
            if (ColumnSummary.Of(values).IsConstant || Vectors.Norm(rest) <= RedundantShare * spread)
            {
                return false;
            }

            Vectors.Scale(rest, 1 / Vectors.Norm(rest));
            _directions.Add(rest);
            _terms.Add(values);
            return true;
        }
    }
}
