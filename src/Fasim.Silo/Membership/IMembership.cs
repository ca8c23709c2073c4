using System.Net;
using Fasim.IO.Storage;

namespace Fasim.Silo.Membership;

/// <summary>How a cluster's silos find each other, and where they keep reminders, grain state and jobs.</summary>
internal interface IMembership
{
    /// <summary>Where the membership table is, without any secret.</summary>
    string Name { get; }

    /// <summary>Where the job store is.</summary>
    string StoreName { get; }

    /// <summary>When its credentials expire, if they say so.</summary>
    DateTimeOffset? Expiry { get; }

    /// <summary>Where the cluster was looked for, to end the sentence "there is no cluster named …".</summary>
    string PlaceSearched { get; }

    /// <summary>Whether it has room for one silo only.</summary>
    /// <remarks>That silo keeps reminders in memory, and records its own address.</remarks>
    bool IsSingleSilo { get; }

    /// <summary>The cluster's job store.</summary>
    ObjectStore OpenStore();

    /// <summary>Takes whatever a silo must hold while it runs; null if there is nothing.</summary>
    IDisposable? Claim();

    /// <summary>Makes one request of the membership table's service.</summary>
    /// <exception cref="Core.InputException">It refuses.</exception>
    /// <exception cref="StorageUnavailableException">It does not answer.</exception>
    void Check();

    /// <summary>Whether the service has forgotten a silo that had joined, as one that keeps its data in memory can.</summary>
    bool HasLost(SiloAddress silo) => false;

    /// <summary>Whether an exception comes from the service's library, or from Orleans' providers for it.</summary>
    bool IsServiceError(Exception error) => false;

    /// <summary>The settings of the service that put the cluster's state at risk.</summary>
    IEnumerable<string> Warnings() => [];

    /// <summary>Gives a silo its membership table, its reminder service and its grain storage.</summary>
    void Join(ISiloBuilder silo, IPEndPoint endpoint);

    /// <summary>Tells a client how to find the silos.</summary>
    /// <param name="client">The client.</param>
    /// <param name="gateway">The address that a single silo has recorded.</param>
    void Find(IClientBuilder client, Func<string?> gateway);
}
