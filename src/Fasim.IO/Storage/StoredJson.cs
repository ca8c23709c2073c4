using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Fasim.IO.Storage;

/// <summary>Reads the JSON files of a job store, each of which states its <c>format</c>.</summary>
internal static class StoredJson
{
    /// <summary>The format that this version writes, and the newest that it reads.</summary>
    public const int Format = 1;

    public static T Read<T>(ReadOnlyMemory<byte> bytes, JsonTypeInfo<T> type, string name, int newest = Format)
    {
        try
        {
            using var document = JsonDocument.Parse(bytes);
            RequireKnown(document.RootElement.GetProperty("format").GetInt32(), name, newest);
            return JsonSerializer.Deserialize(bytes.Span, type)!;
        }
        catch (Exception error) when (IsMalformed(error))
        {
            throw new InputException($"{name} is damaged. Restore it, or delete it.", error);
        }
    }

    /// <summary>Whether an exception means that a text is not JSON, lacks a member, or has one of the wrong type.</summary>
    public static bool IsMalformed(Exception error) =>
        error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException;

    public static void RequireKnown(int format, string name, int newest = Format)
    {
        if (format > newest)
        {
            throw new InputException($"{name} has format {format}, and this fasim reads up to format {newest}. Upgrade fasim.");
        }
    }
}
