using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Text;

namespace Fasim.IO.Tables.Formats;

/// <summary>Reaches the bytes of a file of any format, with or without gzip.</summary>
internal static class FileBytes
{
    /// <summary>Enough bytes to recognise any format. PLINK's .raw files need the most, for six names.</summary>
    private const int HeadLength = 128;
    private const int CopyBlockBytes = 1 << 16;

    /// <summary>A file that is unpacked in memory may take one eighth of the machine's memory.</summary>
    private const int MemoryShareDivisor = 8;

    private static ReadOnlySpan<byte> GzipMagic => [0x1F, 0x8B];

    public static byte[] Head(TablePart part)
    {
        var head = new byte[HeadLength];
        using var stream = part.Open();
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }

    /// <summary>A file's first bytes. They are read once, because opening a blob downloads a whole range of it.</summary>
    public static byte[] Head(TablePart part, ReadContext context) =>
        context.Heads.TryGetValue(part, out var head) ? head : context.Heads[part] = Head(part);

    public static TablePart Unpacked(TablePart part, ReadContext context) => Head(part, context).StartsWith(GzipMagic)
        ? part with { Open = () => new UnpackingStream(part.Open(), context) }
        : part;

    /// <summary>Reads a file that can only be text, with or without gzip.</summary>
    public static T ReadText<T>(TablePart part, ReadContext context, Func<Func<TextReader>, T> read) =>
        Guarded(context, () => TextFile.Decode(Unpacked(part, context), context, read));

    /// <summary>Turns damage and a lack of memory into errors about the file.</summary>
    public static T Guarded<T>(ReadContext context, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException error)
        {
            var damage = error.Message.TrimEnd('.');
            throw context.Error($"the file is damaged or incomplete ({damage}). Save or download it again.", error);
        }
        catch (OutOfMemoryException error)
        {
            throw context.Error("the table does not fit in this machine's memory. Split it, or use a larger machine.", error);
        }
    }

    /// <summary>Unpacks into memory for the formats that need to seek.</summary>
    public static TablePart CopyToMemory(TablePart part, ReadContext context)
    {
        var limit = Math.Min(Array.MaxLength / 2, context.Limits.MemoryBytes / MemoryShareDivisor);
        using var source = part.Open();
        var memory = new MemoryStream();
        var block = new byte[CopyBlockBytes];
        for (int count; (count = source.Read(block)) > 0;)
        {
            if (memory.Length + count > limit)
            {
                throw context.Error("it is too large to unpack in memory. Unpack it with gunzip first.");
            }

            memory.Write(block, 0, count);
        }

        var bytes = memory.GetBuffer();
        var length = (int)memory.Length;
        return new TablePart(part.Name, length, () => new MemoryStream(bytes, 0, length, writable: false));
    }
}
