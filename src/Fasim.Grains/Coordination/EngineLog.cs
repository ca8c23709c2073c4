using Microsoft.Extensions.Logging;

namespace Fasim.Grains.Coordination;

/// <summary>The engine's log events.</summary>
internal static partial class EngineLog
{
    [LoggerMessage(1, LogLevel.Information, "Job {Job} ({Kind}) is running; resumed: {Resumed}")]
    public static partial void JobStarted(this ILogger logger, string job, string kind, bool resumed);

    [LoggerMessage(2, LogLevel.Information, "Job {Job} ended as {Phase} {Error}")]
    public static partial void JobEnded(this ILogger logger, string job, JobPhase phase, string? error);

    [LoggerMessage(3, LogLevel.Debug, "Job {Job}: stored {Stage} shard {Shard} after {Seconds} s")]
    public static partial void ShardStored(this ILogger logger, string job, string stage, int shard, double seconds);

    [LoggerMessage(4, LogLevel.Error, "Job {Job}: shard {Shard} of stage {Stage} threw")]
    public static partial void ShardThrew(this ILogger logger, Exception error, string job, int stage, int shard);

    [LoggerMessage(5, LogLevel.Warning, "Job {Job}: {Stage} shard {Shard} will be tried again after {Verdict} {Cause}")]
    public static partial void ShardRetried(
        this ILogger logger,
        string job,
        string stage,
        int shard,
        AnswerKind verdict,
        string? cause);

    [LoggerMessage(6, LogLevel.Warning, "{Subject}: could not {Action}; it will be tried again")]
    public static partial void Postponed(this ILogger logger, Exception error, string subject, string action);

    [LoggerMessage(7, LogLevel.Information, "Schedule {Schedule}: firing {Number} ended as {Phase} {Error}")]
    public static partial void FiringEnded(this ILogger logger, string schedule, int number, JobPhase phase, string? error);

    [LoggerMessage(8, LogLevel.Debug, "Job {Job}: computed a range of another silo's pass")]
    public static partial void RangeComputed(this ILogger logger, string job);
}
