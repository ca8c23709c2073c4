using Fasim.Core.Forecasting;
using Fasim.Jobs.Shards;

namespace Fasim.Jobs.Forecasting;

/// <summary>The binary forms of a forecast's surveys, windows and finished series.</summary>
internal static class SeriesCodec
{
    public static void Write(this BinaryWriter output, InputSurvey survey)
    {
        output.WriteList(survey.Groups, group =>
        {
            output.Write(group.Input);
            output.Write(group.Panel);
            output.WriteArray(group.Columns);
            output.WriteArray(group.Blocks);
        });
        output.WriteFailures(survey.Failures);
        output.WriteList(survey.Notices, notice =>
        {
            output.Write(notice.Panel);
            output.WriteNotices([notice.Notice]);
        });
    }

    public static InputSurvey ReadSurvey(this BinaryReader input) => new(
        Groups: input.ReadGroups(),
        Failures: input.ReadFailures(),
        Notices: input.ReadList(() => new PanelNotice(
            Panel: input.ReadString(),
            Target: null,
            Notice: input.ReadNotices().Single())));

    /// <summary>Reads the start of a survey.</summary>
    public static TargetGroup[] ReadGroups(this BinaryReader input) => input.ReadList(() => new TargetGroup(
        Input: input.ReadInt32(),
        Panel: input.ReadInt32(),
        Columns: input.ReadArray<int>(),
        Blocks: input.ReadArray<int>()));

    public static void WriteFailures(this BinaryWriter output, IReadOnlyList<ForecastFailure> failures) =>
        output.WriteList(failures, failure =>
        {
            output.Write(failure.Panel);
            output.WriteOptional(failure.Target, output.Write);
            output.Write(failure.Cause);
        });

    public static ForecastFailure[] ReadFailures(this BinaryReader input) => input.ReadList(() => new ForecastFailure(
        Panel: input.ReadString(),
        Target: input.ReadOptional(input.ReadString),
        Cause: input.ReadString()));

    public static void Write(this BinaryWriter output, SeriesResult series)
    {
        output.Write(series.Panel);
        output.Write(series.Target);
        output.WriteOptional(series.Scale, output.Write);
        output.WriteOptional(series.FittedAs, output.Write);
        output.WriteList(series.Horizons, horizon =>
        {
            WriteBacktest(output, horizon.Backtest);
            output.WriteOptional(horizon.Next, next => WriteNext(output, next));
        });
        output.WriteList(series.Recent, observation =>
        {
            output.Write(observation.Date);
            output.Write(observation.Fitted);
            output.Write(observation.Published);
        });
        output.WriteNotices(series.Notices);
    }

    public static SeriesResult ReadSeries(this BinaryReader input) => new(
        Panel: input.ReadString(),
        Target: input.ReadString(),
        Scale: input.ReadOptional(input.ReadString),
        FittedAs: input.ReadOptional(input.ReadString),
        Horizons: input.ReadList(() => new HorizonResult(ReadBacktest(input), input.ReadOptional(() => ReadNext(input)))),
        Recent: input.ReadList(() => new Observation(input.ReadString(), input.ReadDouble(), input.ReadDouble())),
        Notices: input.ReadNotices());

    /// <summary>Only a notice's kind and columns are reported for a window.</summary>
    public static void Write(this BinaryWriter output, WindowForecast forecast)
    {
        output.WriteArray(forecast.Values.All);
        output.Write(forecast.Outside);
        output.Write(forecast.IsPositive);
        output.WriteNotices([.. forecast.Notices.Select(notice => notice with { Message = "" })]);
    }

    public static WindowForecast ReadForecast(this BinaryReader input) =>
        new(new(input.ReadArray<double>()), Outside: input.ReadBoolean(), IsPositive: input.ReadBoolean(), input.ReadNotices());

    private static void WriteBacktest(BinaryWriter output, Backtest backtest)
    {
        output.Write(backtest.Horizon);
        output.WriteList(backtest.Windows, window => WriteWindow(output, window));
        output.Write(backtest.Variance);
        output.Write(backtest.CleanVariance);
    }

    private static Backtest ReadBacktest(BinaryReader input) => new(
        Horizon: input.ReadInt32(),
        Windows: input.ReadList(() => ReadWindow(input)),
        Variance: input.ReadDouble(),
        CleanVariance: input.ReadDouble());

    private static void WriteNext(BinaryWriter output, NextForecast next)
    {
        output.WriteArray([next.Outer, next.Inner]);
        output.Write(next.Origin);
        output.Write(next.Date);
        output.Write(next.IsRowNumber);
        output.Write(next.Outside);
        output.Write(next.Widening);
        output.WriteOptional(next.Drivers, drivers =>
        {
            output.Write(drivers.OwnPast);
            output.WriteList(drivers.Largest, driver =>
            {
                output.Write(driver.Series);
                output.Write(driver.Contribution);
            });
            output.Write(drivers.Others);
        });
    }

    private static NextForecast ReadNext(BinaryReader input)
    {
        var bands = input.ReadArray<Band>();
        return new(
            Origin: input.ReadString(),
            Date: input.ReadString(),
            IsRowNumber: input.ReadBoolean(),
            Outside: input.ReadBoolean(),
            Outer: bands[0],
            Inner: bands[1],
            Widening: input.ReadDouble(),
            Drivers: input.ReadOptional(() => new Drivers(
                OwnPast: input.ReadDouble(),
                Largest: input.ReadList(() => (input.ReadString(), input.ReadDouble())),
                Others: input.ReadDouble())));
    }

    private static void WriteWindow(BinaryWriter output, Window window)
    {
        output.Write(window.Step.Origin);
        output.Write(window.Step.Horizon);
        output.Write(window.Origin);
        output.Write(window.Date);
        output.Write(window.Actual);
        output.Write(window.Clean);
        output.Write(window.Forecast);
    }

    private static Window ReadWindow(BinaryReader input) => new(
        Step: new(Origin: input.ReadInt32(), Horizon: input.ReadInt32()),
        Origin: input.ReadString(),
        Date: input.ReadString(),
        Actual: input.ReadDouble(),
        Clean: input.ReadDouble(),
        Forecast: input.ReadForecast());
}
