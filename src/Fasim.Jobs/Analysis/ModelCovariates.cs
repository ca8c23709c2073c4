using System.Text.Json;
using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>The covariates in model.json. Each predictor there has its slopes on all their terms, in the same order.</summary>
internal static class ModelCovariates
{
    public const string SlopesMember = "covariate_slopes";
    private const string Member = "covariates", KnotsMember = "knots", FunctionMember = "function";

    public static void Write(Utf8JsonWriter json, CovariateIndex index)
    {
        var coding = index.Coding;
        json.Objects(Member, coding.Names.Index(), covariate =>
        {
            json.WriteString("name", covariate.Item);
            json.Texts("levels", coding.Levels[covariate.Index]);
            if (coding.Knots[covariate.Index] is [_, ..] knots)
            {
                json.Numbers(KnotsMember, knots);
            }

            json.Objects("terms", coding.Terms.Index().Where(term => term.Item.Covariate == covariate.Index), term =>
            {
                json.WriteString("level", term.Item.Level);
                if (term.Item.Function > 0)
                {
                    json.WriteNumber(FunctionMember, term.Item.Function);
                }

                json.Number("mean", index.Means[term.Index]);
                json.Number("effect", index.Effects[term.Index]);
            });
        });
    }

    /// <summary>Null for a model without covariates. Throws <see cref="FormatException"/> if the parts do not fit.</summary>
    public static CovariateIndex? Read(JsonElement root, JsonElement[] predictors)
    {
        if (!root.TryGetProperty(Member, out var list))
        {
            return null;
        }

        JsonElement[] covariates = [.. list.EnumerateArray()];
        var terms = covariates
            .SelectMany((covariate, at) => covariate.GetProperty("terms").EnumerateArray().Select(term => (At: at, Json: term)))
            .ToArray();
        var coding = new CovariateCoding(
            Names: Array.ConvertAll(covariates, covariate => covariate.Text("name")),
            Levels: Array.ConvertAll(
                covariates, covariate => (string[])[.. ModelFile.Texts(covariate, "levels").Order(StringComparer.Ordinal)]),
            Knots: Array.ConvertAll(
                covariates, one => one.TryGetProperty(KnotsMember, out _) ? ModelFile.Numbers(one, KnotsMember) : []),
            Terms: Array.ConvertAll(terms, term => new CovariateTerm(
                term.At,
                term.Json.GetProperty("level").GetString(),
                term.Json.TryGetProperty(FunctionMember, out var function) ? function.GetInt32() : 0)));
        var slopes = Array.ConvertAll(predictors, predictor => ModelFile.Numbers(predictor, SlopesMember));
        var termsFit = coding.Terms.All(term => (term.Level is null) == (coding.Levels[term.Covariate].Length == 0)
            && (term.Function == 0 || (term.Function > 0 && term.Function < coding.Knots[term.Covariate].Length)))
            && coding.Knots.All(knots => knots.Zip(knots.Skip(1)).All(pair => pair.First < pair.Second));
        if (!termsFit || slopes.Any(own => own.Length != terms.Length))
        {
            throw new FormatException();
        }

        return new(
            coding,
            Means: Array.ConvertAll(terms, term => ModelFile.Finite(term.Json.GetProperty("mean"))),
            Effects: Array.ConvertAll(terms, term => ModelFile.Finite(term.Json.GetProperty("effect"))),
            Slopes: new Matrix(terms.Length, predictors.Length, [.. slopes.SelectMany(own => own)]));
    }
}
