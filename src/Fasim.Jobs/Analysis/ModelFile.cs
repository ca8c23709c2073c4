using System.Text.Json;
using Fasim.Core.Factors;
using Fasim.Core.LinearAlgebra;
using Fasim.Core.Link;
using Fasim.Core.Steps;
using Fasim.IO.Storage;
using Fasim.IO.Tables;
using Fasim.Jobs.Preparation;
using Fasim.Jobs.Results;

namespace Fasim.Jobs.Analysis;

/// <summary>model.json: all that prediction needs.</summary>
/// <param name="Target">The response's name.</param>
/// <param name="Coding">The two values of the response that became 0 and 1, if any.</param>
/// <param name="Model">The index and the link.</param>
/// <param name="Sources">How each predictor was read.</param>
internal sealed record ModelFile(string Target, (string Zero, string One)? Coding, FittedModel Model, PredictorSource[] Sources)
{
    public const string Name = "model.json";

    private const string ScoringMember = "factor_weights";

    // Format 2 adds the logistic link, format 3 covariates and coded text, and format 4 splines, counts, own lags
    // and robust factors.
    private const int SplineFormat = 1, LogisticFormat = 2, CovariateFormat = 3, DesignFormat = 4;

    /// <summary>How the target is taken ahead; null if it is not.</summary>
    public TargetLags? Lags { get; init; }

    /// <summary>For a censored time, whose prediction is a risk score, the events' name and the held-out concordance.</summary>
    public (string Event, double Concordance)? Survival { get; init; }

    /// <summary>The oldest format that can hold this model, so that earlier versions read it where they can.</summary>
    private int Format =>
        Lags is not null || Model.TakesCounts || Model.Index.Scoring is not null
            || Model.Covariates?.Coding.Terms.Any(term => term.Function > 0) == true
            ? DesignFormat
        : Model.Covariates is not null || Sources.Any(source => source.Coding is not null) ? CovariateFormat
        : Model.Link.Levels is not null ? LogisticFormat
        : SplineFormat;

    public static ModelFile Read(Stream stream, string name)
    {
        try
        {
            using var document = JsonDocument.Parse(stream);
            var root = document.RootElement;
            StoredJson.RequireKnown(root.GetProperty("format").GetInt32(), name, DesignFormat);
            return root.Text("kind") == "model" ? Parse(root) : throw new FormatException();
        }
        catch (Exception error) when (StoredJson.IsMalformed(error))
        {
            throw new InputException($"{name} is not a whole fasim model. Give the {Name} that 'fasim analyze' wrote.", error);
        }
    }

    public static double[] Numbers(JsonElement parent, string name) =>
        [.. parent.GetProperty(name).EnumerateArray().Select(Finite)];

    public static double Finite(JsonElement number)
    {
        var value = number.GetDouble();
        return double.IsFinite(value) ? value : throw new FormatException();
    }

    public static string[] Texts(JsonElement parent, string name) =>
        [.. parent.GetProperty(name).EnumerateArray().Select(text => text.GetString() ?? throw new FormatException())];

    public void Write(Stream stream) => ResultJson.Write(stream, "model", WriteMembers, Format);

    private void WriteMembers(Utf8JsonWriter json)
    {
        var index = Model.Index;
        json.WriteString("target", Target);
        json.Coding(Coding);
        WriteDesign(json);
        json.Numbers("gamma", index.Gamma);
        json.Object("link", () =>
        {
            json.Numbers("knots", Model.Link.Knots);
            json.Numbers("coefficients", Model.Link.Coefficients);
            if (Model.Link.Levels is var (low, high))
            {
                json.Numbers("levels", [low, high]);
            }
        });
        if (Model.Covariates is not null)
        {
            ModelCovariates.Write(json, Model.Covariates);
        }

        json.Objects("predictors", Enumerable.Range(0, Model.Predictors.Count), j =>
        {
            json.WriteString("name", Model.Predictors[j]);
            json.WriteNumber("transform", Sources[j].TransformCode);
            json.Coding(Sources[j].Coding);
            if (Sources[j].Locus is { Allele: not null } locus)
            {
                json.WriteString("chromosome", locus.Chromosome);
                json.WriteNumber("position", locus.Position);
                json.WriteString("allele", locus.Allele);
                json.WriteString("other_allele", locus.OtherAllele);
            }

            json.Number("mean", index.Means[j]);
            json.Number("scale", index.Scales[j]);
            json.Number("beta", index.Beta[j]);
            json.Numbers("loadings", index.Loadings.Row(j));
            if (index.Scoring is not null)
            {
                json.Numbers(ScoringMember, index.Scoring.Row(j));
            }

            if (Model.Covariates is { Slopes: var slopes })
            {
                json.Numbers(ModelCovariates.SlopesMember, slopes.Column(j).ToArray());
            }
        });
    }

    private void WriteDesign(Utf8JsonWriter json)
    {
        if (Model.TakesCounts)
        {
            json.WriteBoolean("log_cpm", true);
        }

        if (Survival is var (name, concordance))
        {
            json.Object("survival", () =>
            {
                json.WriteString("event", name);
                json.Number("concordance", concordance);
            });
        }

        if (Lags is not null)
        {
            json.Object("lags", () =>
            {
                json.WriteNumber("horizon", Lags.Horizon);
                json.WriteNumber("count", Lags.Count);
                json.WriteNumber("transform", Lags.TransformCode);
                json.WriteString("unit", Lags.Unit);
            });
        }
    }

    private static TargetLags ParseLags(JsonElement lags) => new(
        lags.GetProperty("horizon").GetInt32(),
        lags.GetProperty("count").GetInt32() is > 0 and <= TargetLags.MostLags and var count
            ? count
            : throw new FormatException(),
        lags.GetProperty("transform").GetInt32(),
        lags.GetProperty("unit").GetString());

    private static ModelFile Parse(JsonElement root)
    {
        JsonElement[] predictors = [.. root.GetProperty("predictors").EnumerateArray()];
        var gamma = Numbers(root, "gamma");
        var link = ParseLink(root.GetProperty("link"));
        var names = Array.ConvertAll(predictors, predictor => predictor.Text("name"));
        var index = new IndexFunction(
            Means: Each("mean"),
            Scales: Each("scale"),
            Loadings: ByRows("loadings"),
            Gamma: gamma,
            Beta: SparseVector.Of(Indices.Below(predictors.Length), Each("beta")))
        {
            Scoring = predictors is [var first, ..] && first.TryGetProperty(ScoringMember, out _) ? ByRows(ScoringMember) : null,
        };
        var namesAreValid = names.Length > 0 && names.Distinct().Count() == names.Length;
        var indexIsValid = index.Scales.All(scale => scale > 0);
        if (!namesAreValid || !indexIsValid || !IsValid(link))
        {
            throw new FormatException();
        }

        var sources = Array.ConvertAll(predictors, predictor =>
            new PredictorSource(predictor.GetProperty("transform").GetInt32(), ParseCoding(predictor), ParseLocus(predictor)));
        var model = new FittedModel(names, index, link, ModelCovariates.Read(root, predictors))
        {
            TakesCounts = root.TryGetProperty("log_cpm", out var counts) && counts.GetBoolean(),
        };
        return new(root.Text("target"), ParseCoding(root), model, sources)
        {
            Lags = root.TryGetProperty("lags", out var lags) ? ParseLags(lags) : null,
            Survival = root.TryGetProperty("survival", out var own) ? (own.Text("event"), own.Number("concordance")) : null,
        };

        // The file has a row for each predictor, and a matrix is stored column by column.
        Matrix ByRows(string member) => Array.ConvertAll(predictors, predictor => Numbers(predictor, member)) is var rows
            && rows.All(row => row.Length == gamma.Length)
                ? new Matrix(gamma.Length, rows.Length, [.. rows.SelectMany(row => row)]).View.Transposed.ToMatrix()
                : throw new FormatException();

        double[] Each(string member) => Array.ConvertAll(predictors, predictor => Finite(predictor.GetProperty(member)));
    }

    private static (string Zero, string One)? ParseCoding(JsonElement parent) =>
        parent.TryGetProperty("coding", out var coding) ? (coding.Text("zero"), coding.Text("one")) : null;

    private static Locus? ParseLocus(JsonElement predictor) => predictor.TryGetProperty("position", out var position)
        ? Locus.Of(predictor.Text("chromosome"), position.GetInt64(), predictor.Text("allele"), predictor.Text("other_allele"))
        : null;

    private static bool IsValid(SplineLink link)
    {
        var knots = link.Knots;
        var increasing = knots.Zip(knots.Skip(1)).All(pair => pair.First < pair.Second);
        return knots.Length > 0 && knots.Length == link.Coefficients.Length && increasing;
    }

    private static SplineLink ParseLink(JsonElement link) => new(Numbers(link, "knots"), Numbers(link, "coefficients"))
    {
        Levels = link.TryGetProperty("levels", out _) ? ParseLevels(link) : null,
    };

    private static (double Low, double High) ParseLevels(JsonElement link) =>
        Numbers(link, "levels") is [var low, var high] && low < high ? (low, high) : throw new FormatException();
}
