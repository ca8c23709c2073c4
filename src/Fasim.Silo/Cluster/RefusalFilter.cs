using Fasim.Grains.Coordination;
using Fasim.IO.Storage;
using Fasim.Silo.Membership;

namespace Fasim.Silo.Cluster;

/// <summary>Tells a caller whether this silo's storage refuses it, which ends the wait, or is only away.</summary>
internal sealed class RefusalFilter(SiloCondition condition, IMembership membership, string silo) : IIncomingGrainCallFilter
{
    public async Task Invoke(IIncomingGrainCallContext context)
    {
        var keepsState = context.Grain is IRemindable;
        if (keepsState && condition.Refusal is { } refusal)
        {
            throw new InputException($"silo {silo} can do no work: {refusal}");
        }

        try
        {
            await context.Invoke();
        }
        catch (Exception error) when (keepsState && membership.IsServiceError(error))
        {
            throw new StorageUnavailableException($"{membership.Name} is not answering silo {silo}.");
        }
    }
}
