using System.Buffers;
using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Sampling;
using MathNet.Numerics;

namespace Fasim.Core.Preparation;

/// <summary>Gives a covariate of numbers the form in which the predictors follow it: a line, a spline or a category.</summary>
/// <remarks>
/// A covariate confounds only through what the predictors share with it. So the response has no say, and all traits get one
/// form.
/// </remarks>
internal static class CovariateForms
{
    // The level of each test, over all predictors and covariates.
    private const double Level = 0.01;

    private const int LeastLevels = 3, RowsForEachLevel = 3;

    // Residuals are cut at so many standard deviations, so that a few rows cannot make a statistic large.
    private const double LargestResidual = 3;

    private const int LeastSampled = 20, MostSampled = 300, MostSampledCells = 1 << 22;

    // With up to so many values, a spline is as free as a category.
    private const int MostLevelsOfSpline = 5;

    // A curve that keeps less than this share of its length is already adjusted for.
    private const double LeastShare = 1e-6;

    // A predictor that keeps less than this share of its spread, given the covariates, is their combination up to rounding.
    private const double ExplainedShare = 1e-5;

    /// <summary>The covariates in their forms, and for each predictor whether they determine it.</summary>
    public static (Covariates? Covariates, bool[] AreExplained) Choose(
        IReadOnlyList<RawCovariate> given, int[] rows, ColumnTable x, Func<int, string> nameOf, List<Notice> notices)
    {
        RawCovariate[] forms = [.. given];
        var changes = new List<Notice>();
        while (true)
        {
            var own = new List<Notice>();
            var covariates = CovariateEncoder.Encode(forms, rows, own);
            if (covariates is null || rows.Length - covariates.Rank < CleanData.LeastRows)
            {
                notices.AddRange(own);
                return (covariates, new bool[x.Columns]);
            }

            var factors = forms.Any(Trial.IsOpen) ? RoughFactors(x, covariates) : new(x.Rows, 0);
            Trial[] trials = [.. forms.Select((one, at) => Trial.Of(at, one, rows, covariates, factors)).OfType<Trial>()];
            var fits = x.Summarize(
                (covariates, factors, trials), static (by, range) => Measure(range, by.covariates, by.factors, by.trials));
            var misfits = trials.Select((trial, at) => trial.Judge(fit => fits[fit].Statistics[at], fits.Length, trials.Length))
                .OfType<Misfit>()
                .OrderBy(misfit => misfit.PValue)
                .ToList();

            // One covariate's curve can show in another, so only the clearest changes at a time.
            if (misfits.Find(misfit => forms[misfit.Covariate].Form == CovariateForm.Auto) is not { } clearest)
            {
                notices.AddRange([.. own, .. changes, .. misfits.Select(misfit => Warning(forms[misfit.Covariate], misfit))]);
                return (covariates, Array.ConvertAll(fits, fit => fit.IsExplained));
            }

            changes.Add(Change(forms[clearest.Covariate].Name, clearest));
            forms[clearest.Covariate] = forms[clearest.Covariate] with { Form = clearest.Form };
        }

        Notice Change(string name, Misfit misfit)
        {
            var (code, form, how) = misfit.Form == CovariateForm.Spline
                ? ("spline-covariate", "by a spline", "follow a curve in it")
                : ("category-covariate", "as a category", "differ between its values, and not along a line");
            var line = OptionText.ForFiles(OptionRef.Adjusting($"linear({name})"), inMemory: "CovariateForm.Linear");
            OptionText message = $"{name} is adjusted for {form}, because predictors such as {nameOf(misfit.Predictor)} {how}. "
                + $"For a straight line, use {line}.";
            return new(code, message) { Columns = [name] };
        }

        Notice Warning(RawCovariate covariate, Misfit misfit)
        {
            var form = misfit.Form == CovariateForm.Spline ? "spline" : "factor";
            var remedy = OptionText.ForFiles(OptionRef.Adjusting($"{form}({covariate.Name})"), $"CovariateForm.{misfit.Form}");
            OptionText message =
                $"Predictors such as {nameOf(misfit.Predictor)} do not follow {covariate.Name} along the straight "
                + $"line that is adjusted for. If the response does not either, they stand out falsely. Compare with {remedy}.";
            return new("curved-covariate", message) { Columns = [nameOf(misfit.Predictor)] };
        }
    }

    /// <summary>The factors of a sample of the columns. They would hide a curve, and take care of one that they hold.</summary>
    private static Matrix RoughFactors(ColumnTable x, Covariates covariates)
    {
        var sample = x.SelectColumns(Indices.Spread(x.Columns, Math.Min(MostSampled, MostSampledCells / x.Rows)));
        return sample.Columns < LeastSampled
            ? new(x.Rows, 0)
            : FactorModel.Estimate(sample, null, true, overwrite: true, default, FactorRule.RatioAboveNoise, covariates)
                .Components.Values;
    }

    private static void TakeOut(Matrix factors, Span<double> values) =>
        factors.AddCombination(Indices.Below(factors.Columns), factors.Dots(values), values, -1.0 / factors.Rows);

    [MethodImpl(Hot.Loop)]
    private static void Clip(Span<double> values)
    {
        foreach (ref var value in values)
        {
            value = double.MinNative(double.MaxNative(value, -LargestResidual), LargestResidual);
        }
    }

    private static Fit[] Measure(ColumnSource x, Covariates covariates, Matrix factors, Trial[] trials)
    {
        var rest = new double[x.Rows];
        return x.Select((_, column) =>
        {
            Vectors.ShiftAndScale(column, Vectors.Mean(column), 1, rest);
            var spread = Vectors.Norm(rest);
            covariates.Residualize(rest);
            if (Vectors.Norm(rest) <= ExplainedShare * spread)
            {
                return new Fit(IsExplained: true, new Misfits[trials.Length]);
            }

            if (trials.Length > 0)
            {
                TakeOut(factors, rest);
                var freedom = x.Rows - 1 - covariates.Rank - factors.Columns;
                Vectors.Scale(rest, Math.Sqrt(freedom) / Math.Max(Vectors.Norm(rest), ExplainedShare * spread));
                Clip(rest);
            }

            return new Fit(IsExplained: false, Array.ConvertAll(trials, trial => trial.Statistics(rest)));
        });
    }

    private readonly record struct Fit(bool IsExplained, Misfits[] Statistics);

    /// <summary>χ² statistics: of a square and of a spline against the line, and of the levels against the spline.</summary>
    private readonly record struct Misfits(float OfSquare, float OfSpline, float OfLevels);

    private sealed record Misfit(int Covariate, CovariateForm Form, int Predictor, double PValue);

    /// <summary>What a covariate that is now a line would add as a spline, and as a category.</summary>
    /// <param name="Covariate">Its position.</param>
    /// <param name="Curves">Orthonormal vectors that span what the covariates leave of its spline.</param>
    /// <param name="Levels">Its values, if they are whole, few and repeated.</param>
    private sealed record Trial(int Covariate, Matrix Curves, RowBlocks? Levels)
    {
        private readonly int[] _sizes = Levels?.Sizes() ?? [];

        private int LevelFreedom => Levels?.Count > MostLevelsOfSpline ? Levels.Count - 2 - Curves.Columns : 0;

        public static bool IsOpen(RawCovariate covariate) =>
            covariate is { Numbers: not null, Form: CovariateForm.Auto or CovariateForm.Linear, IsOwnLag: false };

        public static Trial? Of(int at, RawCovariate covariate, int[] rows, Covariates covariates, Matrix factors)
        {
            if (!IsOpen(covariate) || !covariates.Coding.Names.Contains(covariate.Name))
            {
                return null;
            }

            var numbers = Vectors.Gather(covariate.Numbers, rows);
            var levels = RowBlocks.Of(numbers);
            var mayBeCode = !covariate.IsQuantity && numbers.All(double.IsInteger)
                && levels.Count >= LeastLevels && RowsForEachLevel * levels.Count <= rows.Length;
            var knots =
                mayBeCode && levels.Count <= MostLevelsOfSpline ? [.. numbers.Distinct().Order()] : NaturalSpline.Knots(numbers);
            var curves = NaturalSpline.Basis(knots, numbers);

            // The commonest curve has a test of its own, so the spline that is nearest to the square comes first.
            var square = curves.Columns > 1 ? Array.ConvertAll(curves.Column(1).ToArray(), t => t * t) : new double[rows.Length];
            curves.Combine(Indices.Below(curves.Columns), new OrthonormalBasis(curves).Solve(square), square);
            square.CopyTo(curves.Column(0));
            curves.ForEach((_, curve) =>
            {
                var length = Vectors.Norm(curve);
                Vectors.ShiftAndScale(curve, Vectors.Mean(curve), 1, curve);
                covariates.Residualize(curve);
                TakeOut(factors, curve);
                Vectors.Scale(curve, Vectors.Norm(curve) > LeastShare * length ? 1 : 0);
            });
            var trial = new Trial(at, new OrthonormalBasis(curves).Q.ToMatrix(), mayBeCode ? levels : null);
            return trial.Curves.Columns + trial.LevelFreedom > 0 ? trial : null;
        }

        /// <param name="e">What the covariates and the factors leave of a predictor, with a variance of at most 1.</param>
        public Misfits Statistics(double[] e)
        {
            var along = Curves.Dots(e);
            var ofLevels = 0.0;
            if (LevelFreedom > 0)
            {
                var rest = ArrayPool<double>.Shared.Rent(e.Length);
                e.CopyTo(rest, 0);
                Curves.AddCombination(Indices.Below(along.Length), along, rest.AsSpan(0, e.Length), -1);
                var sums = Levels!.SumInPlace(rest.AsSpan(0, e.Length));
                for (var level = 0; level < sums.Length; level++)
                {
                    ofLevels += sums[level] * sums[level] / _sizes[level];
                }

                ArrayPool<double>.Shared.Return(rest);
            }

            return new((float)Math.Pow(along.FirstOrDefault(), 2), (float)Vectors.Dot(along, along), (float)ofLevels);
        }

        /// <summary>The form that the predictors call for, by Bonferroni's rule; null if a line is enough.</summary>
        public Misfit? Judge(Func<int, Misfits> statistics, int predictors, int trials)
        {
            var curved = Levels?.Count <= MostLevelsOfSpline ? CovariateForm.Factor : CovariateForm.Spline;
            return Test(CovariateForm.Factor, j => statistics(j).OfLevels, LevelFreedom)
                ?? Test(curved, j => statistics(j).OfSpline, Curves.Columns)
                ?? Test(curved, j => statistics(j).OfSquare, Math.Min(1, Curves.Columns));

            Misfit? Test(CovariateForm form, Func<int, float> statistic, int freedom)
            {
                if (freedom <= 0 || predictors == 0)
                {
                    return null;
                }

                var worst = Enumerable.Range(0, predictors).MaxBy(statistic);
                var pValue = SpecialFunctions.GammaUpperRegularized(freedom / 2.0, statistic(worst) / 2.0);
                return pValue * predictors * trials <= Level ? new(Covariate, form, worst, pValue) : null;
            }
        }
    }
}
