using System.CommandLine;
using Fasim.Client.Jobs;
using Fasim.Core;
using Fasim.Grains.Jobs;
using Fasim.Grains.Jobs.Analysis;

namespace Fasim.Client.Commands;

/// <summary>The arguments of <c>analyze</c> or <c>test</c>, according to the command's name.</summary>
internal sealed class AnalysisFlags : IJobFlags
{
    private readonly Argument<string> _table = Flag.Table();
    private readonly Option<string> _target = new("--target") { Description = "The response's column.", HelpName = "Y", Required = true };
    private readonly Choice<TestMethod> _test = new("--method", "The test: on ranks, or Fan, Lou and Yu's in the linear model.", TestMethod.Fast);
    private readonly string _kind;
    private readonly MethodFlags _method;
    private readonly DataFlags _data;

    public AnalysisFlags(Command command)
    {
        _kind = command.Name;
        command.Add(_table);
        command.Add(_target);
        if (_kind == AnalysisPlan.TestKind)
        {
            command.Add(_test);
        }

        _method = _kind == AnalysisPlan.TestKind ? new MethodFlags(command).WithTest() : new MethodFlags(command).WithTest().WithIntervals().WithLink();
        _data = new DataFlags(command);
    }

    public JobRequest Request(ParseResult parsed)
    {
        var options = _method.Read(parsed) with { Method = _test.In(parsed) };
        if (_kind == AnalysisPlan.TestKind && options is { Method: TestMethod.Fast, Lambda: not null })
        {
            throw new InputException("--lambda has no use in this test, which fits no lasso. Leave it out, or pass --method fabtest.");
        }

        return new(_kind, OptionsJson.Write(new AnalysisJob(parsed.GetRequiredValue(_target), _data.Read(parsed), options)), JobInput.Table(parsed.GetRequiredValue(_table)));
    }
}
