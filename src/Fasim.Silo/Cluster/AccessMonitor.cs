using Fasim.Grains.Coordination;
using Fasim.IO.Storage;
using Fasim.Silo.Membership;
using Fasim.Silo.Operation;
using Microsoft.Extensions.Logging;

namespace Fasim.Silo.Cluster;

/// <summary>Watches whether a silo's keys and certificate still work, and warns before they expire.</summary>
internal sealed partial class AccessMonitor(
    IMembership membership,
    ObjectStore store,
    DateTimeOffset? certificateExpiry,
    SiloCondition condition,
    ILogger logger)
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan WarningTime = TimeSpan.FromDays(14), WarningPeriod = TimeSpan.FromHours(6);

    /// <summary>Ends the silo if the membership table no longer has it, or its store was wiped.</summary>
    public async Task RunAsync(SiloAddress silo, FatalErrors fatal, CancellationToken stop)
    {
        var nextWarning = DateTimeOffset.MinValue;
        while (!stop.IsCancellationRequested)
        {
            if (DateTimeOffset.UtcNow >= nextWarning)
            {
                WarnOfExpiry("certificate", certificateExpiry);
                WarnOfExpiry("storage signature", membership.Expiry);
                nextWarning = DateTimeOffset.UtcNow + WarningPeriod;
            }

            await Waiting.OnThread(() => Look(silo, fatal));
            await Task.Delay(Period, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Look(SiloAddress silo, FatalErrors fatal)
    {
        try
        {
            TlsFiles.RequireUnexpired("its certificate", certificateExpiry);
            membership.Check();
            var isWiped = store.Find(ClusterRecord.Key) is null;
            condition.Refusal = null;
            if (isWiped || membership.HasLost(silo))
            {
                fatal.OnFatalException(
                    context: $"{(isWiped ? membership.StoreName : membership.Name)} has lost the cluster's state");
            }
        }
        catch (InputException error)
        {
            // Whoever reads the log line must find the silo not ready.
            var isNew = condition.Refusal is null;
            condition.Refusal = error.Message;
            if (isNew)
            {
                Refused(logger, error.Message);
            }
        }
        catch (Exception error) when (error is StorageUnavailableException or IOException or UnauthorizedAccessException)
        {
            Outage(logger, error.Message);
        }
    }

    private void WarnOfExpiry(string credential, DateTimeOffset? expiry)
    {
        if (expiry is { } time && time - DateTimeOffset.UtcNow < WarningTime)
        {
            Expiring(logger, credential, time);
        }
    }

    [LoggerMessage(30, LogLevel.Error, "This silo takes no more work, and waiting will not help: {Cause}")]
    private static partial void Refused(ILogger logger, string cause);

    [LoggerMessage(31, LogLevel.Warning, "An outage, which this silo waits out: {Cause}")]
    private static partial void Outage(ILogger logger, string cause);

    [LoggerMessage(32, LogLevel.Warning, "This silo's {Credential} expires at {Expiry:u}. Restart it with a new one")]
    private static partial void Expiring(ILogger logger, string credential, DateTimeOffset expiry);
}
