using System.IO.Hashing;

namespace Fasim.IO.Storage;

/// <summary>The size and XXH3-128 hash of some bytes.</summary>
internal sealed record Checksum(long Length, string Hash)
{
    /// <summary>Reads a stream to its end, and copies it on the way if there is a destination.</summary>
    public static Checksum Of(Stream source, Stream? destination = null)
    {
        var hashing = new HashingStream(destination ?? Stream.Null);
        source.CopyTo(hashing);
        return hashing.Checksum;
    }
}

/// <summary>Passes bytes on and hashes them. Closing it leaves the destination open.</summary>
internal sealed class HashingStream(Stream destination) : WriteOnlyStream
{
    private readonly XxHash128 _hash = new();

    public Checksum Checksum => new(Length, Convert.ToHexStringLower(_hash.GetCurrentHash()));

    protected override void Append(ReadOnlySpan<byte> bytes)
    {
        _hash.Append(bytes);
        destination.Write(bytes);
    }
}
