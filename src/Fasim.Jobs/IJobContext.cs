using System.Text.Json.Nodes;
using Fasim.Core.Streaming;
using Fasim.IO.Tables;

namespace Fasim.Jobs;

/// <summary>What a shard can see and do. The engine implements it.</summary>
/// <remarks>
/// An <see cref="InputException"/> that leaves a shard ends the job as bad input; after any other exception the shard runs again.
/// A plan that carries on after a failure must let through those for which <see cref="MustPropagate"/> holds.
/// </remarks>
internal interface IJobContext
{
    /// <summary>The job's options, as JSON that only its plan interprets.</summary>
    string Options { get; }

    IReadOnlyList<IJobInput> Inputs { get; }

    /// <summary>Set when the job is cancelled or interrupted. A long shard checks it several times a second.</summary>
    CancellationToken Cancellation { get; }

    IReuseCache Reuse { get; }

    /// <summary>Spreads a shard's passes over a table to the threads and silos that are idle.</summary>
    IPassHost Passes { get; }

    /// <summary>Whether the engine must handle an exception: cancellation, a storage outage, or a damaged output.</summary>
    bool MustPropagate(Exception error);

    /// <summary>The number of shards of an earlier stage, or of the running one.</summary>
    int ShardCount(string stage);

    /// <summary>Decodes the output of a shard of an earlier stage.</summary>
    /// <remarks>The stream cannot seek, and need not be read to its end.</remarks>
    T Read<T>(string stage, int shard, Func<BinaryReader, T> read);

    /// <summary>A value that this job's shards on one silo share. It is made once, and must not be changed.</summary>
    T Shared<T>(string key, Func<T> create);

    /// <summary>Like <see cref="Shared"/>, but only the most recently used few (two for each thread) are kept.</summary>
    T Recent<T>(string key, Func<T> create);

    /// <summary>Frees what <see cref="Recent"/> has kept on this silo.</summary>
    void ForgetRecent();

    /// <summary>Writes a result file, which reaches the user if the job succeeds. The stream cannot seek.</summary>
    void WriteResult(string fileName, Action<Stream> write);

    /// <summary>Adds a small top-level member to run.json.</summary>
    void AddToRun(string name, JsonNode value);

    /// <summary>Marks the job as done although some of its parts failed: exit code 3.</summary>
    void MarkPartlyFailed();
}

/// <summary>One of a job's tables.</summary>
internal interface IJobInput
{
    /// <summary>Its file or folder name, with parent folders only where two inputs would share a name.</summary>
    string Name { get; }

    /// <summary>Changes whenever its content does.</summary>
    string Hash { get; }

    /// <summary>Its bytes. Throws <see cref="InputException"/> if it is missing or unreadable.</summary>
    TableSource Open();
}

/// <summary>Bytes that later jobs of the same build may use instead of computing them.</summary>
/// <remarks>A key must name all that the bytes depend on.</remarks>
internal interface IReuseCache
{
    /// <summary>The bytes under a key; null if they are absent or damaged.</summary>
    byte[]? Find(string key);

    void Put(string key, byte[] bytes);
}
