using System.Text.Json;
using Fasim.Core;
using Fasim.IO.Analysis;
using Fasim.IO.Results;

namespace Fasim.Client.Commands;

/// <summary>The verdict, then the leading predictors.</summary>
internal static class AnalysisSummary
{
    private const int Leading = 8;

    public static IEnumerable<string> Lines(JsonElement result)
    {
        var (test, alpha) = (result.GetProperty("test"), result.Number("alpha"));
        var reject = test.GetProperty("reject").GetBoolean();
        yield return Verdict.OfTest(result.Text("target"), (int)result.GetProperty("factors").Number("count"), reject, test.Number("p_value"), (int)test.Number("draws"));
        yield return $"{Wording.Count((int)result.Number("n"), "row")}{(result.Text("dependence") == "serial" ? " in time order" : "")}, {Wording.Count((int)result.Number("p"), "predictor")}; "
            + $"statistic {Wording.Number(test.Number("statistic"))}, critical value {Wording.Number(test.Number("critical_value"))}.";
        if (!result.TryGetProperty("coefficients", out var coefficients))
        {
            yield break;
        }

        yield return "";
        yield return Verdict.OfPredictors(coefficients.EnumerateArray().Count(c => c.Number("p_holm") <= alpha), coefficients.GetArrayLength(), alpha, reject) + " The leading ones:";
        var rows = coefficients.EnumerateArray().OrderByDescending(c => Math.Abs(c.Number("estimate") / c.Number("std_error"))).Take(Leading).Select(c => (string[])
        [
            c.Text("name"), Wording.Number(c.Number("estimate")), $"{Wording.Number(c.Number("lower"))} to {Wording.Number(c.Number("upper"))}",
            Wording.Number(c.Number("p_value")), Wording.Number(c.Number("p_holm")), c.Number("p_holm") <= alpha ? "*" : "",
        ]);
        foreach (var line in TextTable.Lines([["predictor", "effect", Wording.Percent(1 - alpha) + " interval", "p", "Holm p", ""], .. rows]))
        {
            yield return line;
        }

        yield return Verdict.Units;
    }
}
