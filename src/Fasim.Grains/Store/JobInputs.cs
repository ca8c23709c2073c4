using System.Security.Cryptography;
using Fasim.IO.Locations;
using Fasim.IO.Tables;

namespace Fasim.Grains.Store;

/// <summary>Brings the tables that a submitter has found within reach of every silo.</summary>
internal static class JobInputs
{
    private const int BufferBytes = 64 << 10;

    /// <summary>
    /// Hashes local files and bytes, and uploads those that the silos cannot read in place and the store does not have yet.
    /// </summary>
    /// <param name="store">The job store.</param>
    /// <param name="tables">What was found.</param>
    /// <param name="tolerant">Whether an unreadable table is left for the plan to report, instead of being thrown.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static List<InputRef> Stage(
        JobStore store,
        IReadOnlyList<FoundTable> tables,
        bool tolerant,
        CancellationToken cancellation) =>
        [.. tables.Select(table => StageTable(store, table, tolerant, cancellation))];

    private static InputRef StageTable(JobStore store, FoundTable table, bool tolerant, CancellationToken cancellation)
    {
        try
        {
            var parts = table.Files.Select(file => StageFile(store, file, cancellation));
            return new InputRef(table.Name, [.. parts], table.Problem);
        }
        catch (InputException error) when (tolerant)
        {
            return new InputRef(table.Name, Parts: [], error.Message);
        }
    }

    private static InputPart StageFile(JobStore store, FoundFile file, CancellationToken cancellation)
    {
        var part = file.Part;

        // A remote file has no hash. It is read in place, and so is a local file that the silo may read.
        var hash = file.Location is { IsRemote: true } ? null : Copy(part, Stream.Null, cancellation);
        if (hash is null || (file.Location is not null && store.ReadsLocalFiles))
        {
            return new InputPart(part.Name, part.Length, hash, file.Location!.ToString(), file.Version);
        }

        // An old upload is about to be reused, but no stored job names it yet.
        store.Objects.Write(JobStore.ClaimKey(JobStore.InputKey(hash)), []);
        if (store.Objects.Find(JobStore.InputKey(hash))?.Length != part.Length)
        {
            using var upload = store.Objects.Create(JobStore.InputKey(hash));
            if (Copy(part, upload, cancellation) != hash)
            {
                throw new InputException($"{part.Name} changed while it was being read. Run the command again.");
            }

            upload.Commit(durable: !store.ReadsLocalFiles);
        }

        return new InputPart(part.Name, part.Length, hash);
    }

    /// <summary>Copies a file, and returns its SHA-256.</summary>
    private static string Copy(TablePart part, Stream destination, CancellationToken cancellation)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        using var source = part.Open();
        var buffer = new byte[BufferBytes];
        for (int count; (count = source.Read(buffer)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            hash.AppendData(buffer, 0, count);
            destination.Write(buffer, 0, count);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
