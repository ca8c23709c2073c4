using System.CommandLine;
using Fasim.Client.Jobs;
using Fasim.Core;
using Fasim.Grains.Jobs;
using Fasim.Grains.Jobs.Analysis;

namespace Fasim.Client.Commands;

/// <summary><c>fasim analyze</c> and <c>fasim test</c>.</summary>
internal static class AnalysisCommands
{
    public static Command Analyze() => Build(
        new Command(AnalysisPlan.AnalyzeKind, "Test whether common factors explain a response, and find the predictors that matter beyond them.")
            .WithExample("fasim analyze examples/sample.csv --target y"),
        flags => flags.WithTest().WithIntervals().WithLink(),
        method: null);

    public static Command Test() => Build(
        new Command(AnalysisPlan.TestKind, "Only test whether common factors explain a response.").WithExample("fasim test examples/sample.csv --target y --bootstrap 10000"),
        flags => flags.WithTest(),
        Flag.Choice("--method", "The test: on ranks, or Fan, Lou and Yu's in the linear model.", TestMethod.Fast));

    private static Command Build(Command command, Func<MethodFlags, MethodFlags> choose, Option<TestMethod>? method)
    {
        var table = Flag.Table();
        var target = new Option<string>("--target") { Description = "The response's column.", HelpName = "Y", Required = true };
        command.Add(table);
        command.Add(target);
        if (method is not null)
        {
            command.Add(method);
        }

        var (methodFlags, data, run) = (choose(new MethodFlags(command)), new DataFlags(command), new RunFlags());
        run.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            var options = methodFlags.Read(parsed) with { Method = method is null ? TestMethod.Fast : parsed.GetValue(method) };
            if (method is not null && options is { Method: TestMethod.Fast, Lambda: not null })
            {
                throw new InputException("--lambda has no use in this test, which fits no lasso. Leave it out, or pass --method fabtest.");
            }

            var job = new AnalysisJob(parsed.GetRequiredValue(target), data.Read(parsed), options);
            return JobRunner.RunAsync(new JobRequest(command.Name, OptionsJson.Write(job), JobInput.Table(parsed.GetRequiredValue(table))), run.Read(parsed), cancellation);
        });
        return command;
    }
}
