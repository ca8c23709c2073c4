using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Fasim.Jobs.Results;

/// <summary>What all result files in JSON have in common. A number that is not finite is written as null.</summary>
internal static class ResultJson
{
    public const string FileName = "result.json";
    public const int Format = 1;

    /// <summary>Has a line for each message of result.json that names options. It stays in the job store.</summary>
    public const string MessagesFileName = "messages.jsonl";

    private const int MaxPendingBytes = 64 << 10;

    private static readonly JsonWriterOptions WriterOptions = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private static readonly ConditionalWeakTable<Utf8JsonWriter, HashSet<OptionText>> MessagesWithOptions = [];

    /// <summary>Writes a job's result.json, whose messages have flags, and beside it those messages as data.</summary>
    public static void Result(this ResultWriter write, string kind, Action<Utf8JsonWriter> members)
    {
        HashSet<OptionText> messages = [];
        write(FileName, stream => Write(stream, kind, json =>
        {
            MessagesWithOptions.Add(json, messages);
            members(json);
        }));
        if (messages.Count > 0)
        {
            var lines = string.Join('\n', messages.Select(StoredMessages.Encode));
            write(MessagesFileName, stream => stream.Write(Encoding.UTF8.GetBytes(lines)));
        }
    }

    /// <summary>Writes one object, which opens with its format and kind.</summary>
    public static void Write(Stream stream, string kind, Action<Utf8JsonWriter> members, int format = Format) =>
        Write(stream, json =>
        {
            json.WriteNumber("format", format);
            json.WriteString("kind", kind);
            members(json);
        });

    /// <summary>Writes one object, as the same bytes on every system.</summary>
    public static void Write(Stream stream, Action<Utf8JsonWriter> members)
    {
        using (var json = new Utf8JsonWriter(stream, WriterOptions))
        {
            json.WriteStartObject();
            members(json);
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
    }

    public static string Spell(Enum choice) => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());

    public static void Number(this Utf8JsonWriter json, string name, double value)
    {
        json.WritePropertyName(name);
        json.Number(value);
    }

    public static void Number(this Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
        {
            // Adding zero turns −0 into 0.
            json.WriteNumberValue(value + 0.0);
        }
        else
        {
            json.WriteNullValue();
        }
    }

    public static void Texts(this Utf8JsonWriter json, string name, IEnumerable<string> texts) =>
        json.Array(name, texts, json.WriteStringValue);

    public static void Numbers(this Utf8JsonWriter json, string name, IEnumerable<double> values) =>
        json.Array(name, values, json.Number);

    public static void Object(this Utf8JsonWriter json, string name, Action members)
    {
        json.WriteStartObject(name);
        members();
        json.WriteEndObject();
    }

    public static void Objects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> members) =>
        json.Array(name, items, item =>
        {
            json.WriteStartObject();
            members(item);
            json.WriteEndObject();
        });

    /// <summary>Writes the items as they come, so that a long list is never held in memory.</summary>
    public static void Array<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            write(item);
            json.FlushIfFull();
        }

        json.WriteEndArray();
    }

    public static void FlushIfFull(this Utf8JsonWriter json)
    {
        if (json.BytesPending > MaxPendingBytes)
        {
            json.Flush();
        }
    }

    public static void Message(this Utf8JsonWriter json, OptionText text)
    {
        json.WriteStringValue(text.ToString());
        if (!text.IsPlain && MessagesWithOptions.TryGetValue(json, out var messages))
        {
            messages.Add(text);
        }
    }

    public static void Warnings(this Utf8JsonWriter json, IEnumerable<Notice> notices) =>
        json.Objects("warnings", notices, notice =>
        {
            json.WriteString("code", notice.Code);
            json.WritePropertyName("message");
            json.Message(notice.Text);
            if (notice.Columns.Count > 0)
            {
                json.Texts("columns", notice.Columns);
            }
        });

    /// <summary>A member that is a number; NaN if it is null or absent.</summary>
    public static double Number(this JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var member) && member.ValueKind == JsonValueKind.Number
            ? member.GetDouble()
            : double.NaN;

    /// <summary>The items of a list. There are none if it is null, or if an older version wrote the result without it.</summary>
    public static JsonElement[] Items(this JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var list) && list.ValueKind == JsonValueKind.Array ? [.. list.EnumerateArray()] : [];

    public static string Text(this JsonElement parent, string name) => parent.GetProperty(name).GetString() ?? "";
}
