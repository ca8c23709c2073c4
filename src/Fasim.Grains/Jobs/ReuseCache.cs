using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using Fasim.IO.Storage;

namespace Fasim.Grains.Jobs;

/// <summary>Bytes that later jobs of the same build may use instead of computing them. A key must name all that the bytes depend on.</summary>
internal sealed class ReuseCache(ObjectStore store)
{
    public const string Folder = "reuse";

    /// <summary>Looks a key up. A damaged entry counts as absent.</summary>
    public bool TryGet(string key, [NotNullWhen(true)] out byte[]? bytes)
    {
        var stored = StoredKey(key);
        long written;
        try
        {
            using var file = store.TryOpen(stored);
            if (file is null)
            {
                bytes = null;
                return false;
            }

            var copy = new MemoryStream((int)file.Length);
            bytes = SealedFile.Read(file, stored, stream =>
            {
                stream.CopyTo(copy);
                return copy.ToArray();
            });
            file.Position = 0;
            written = BinaryPrimitives.ReadInt64LittleEndian(SealedFile.ReadNote(file, stored));
        }
        catch (DamagedFileException)
        {
            bytes = null;
            return false;
        }

        // Pruning goes by age, so an entry that is still in use is renewed.
        if (DateTimeOffset.UtcNow - DateTimeOffset.FromUnixTimeSeconds(written) > TimeSpan.FromDays(1))
        {
            Put(key, bytes);
        }

        return true;
    }

    public void Put(string key, byte[] bytes) => SealedFile.Write(store, StoredKey(key), stream =>
    {
        stream.Write(bytes);
        var written = new byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(written, DateTimeOffset.UtcNow.ToUnixTimeSeconds());
        return written;
    });

    private static string StoredKey(string key)
    {
        var hash = JobSpec.Digest([ProgramVersion.Build, key]);
        return $"{Folder}/{hash[..2]}/{hash[2..40]}";
    }
}
