using System.Buffers;
using System.CommandLine;
using System.Text;
using System.Text.Json;
using Fasim.IO.Locations;
using Fasim.IO.Tables.Frames;
using Fasim.IO.Tables.Writing;
using Fasim.Jobs;
using Fasim.Jobs.Results;

namespace Fasim.Client.Output;

/// <summary>How the command answers when the Python or the R package has started it.</summary>
/// <remarks>
/// Progress, warnings and errors go to standard error as lines of JSON, with arguments in place of flags. Results go to the
/// package's folder, with each table as a <see cref="FrameFile"/>.
/// </remarks>
internal sealed class Exchange(string folder, ArgumentSpelling spelling)
{
    /// <summary>Changes whenever a package of one version could misread a program of another.</summary>
    public const int Protocol = 1;

    private const string FolderVariable = "FASIM_EXCHANGE", CallerVariable = "FASIM_CALLER";
    private const string TableExtension = ".parquet";

    /// <summary>Null when a person or a script has started the command.</summary>
    public static Exchange? Current { get; private set; }

    public ArgumentSpelling Spelling => spelling;

    public static void Open(Command root)
    {
        if (Environment.GetEnvironmentVariable(FolderVariable) is { Length: > 0 } folder)
        {
            Current = new(folder, new(Environment.GetEnvironmentVariable(CallerVariable) == "python", root));
        }
    }

    /// <summary>Whether the package wants this result file. It gets each table once.</summary>
    public static bool Takes(string name) => !name.EndsWith(".csv", StringComparison.Ordinal);

    public void Progress(string text) => Send("progress", text, code: null);

    public void Warn(Notice notice) => Send("warning", notice.Text, notice.Code);

    public void Error(OptionText message) => Send("error", message, code: null);

    public void Put(string name, byte[] content, CancellationToken cancellation)
    {
        if (name.EndsWith(TableExtension, StringComparison.Ordinal))
        {
            PutTable(name[..^TableExtension.Length], WrittenTable.Read(name, content, cancellation));
            return;
        }

        File.WriteAllBytes(Path.Combine(folder, name), name switch
        {
            ResultFolder.MainFile => ForPackage(content),
            ResultFiles.Report => Encoding.UTF8.GetBytes(ReportPage.Respell(Encoding.UTF8.GetString(content), spelling.Spell)),
            _ => content,
        });
    }

    public void PutTable(string name, IReadOnlyList<OutputColumn> columns)
    {
        using var file = File.Create(Path.Combine(folder, name + ".frame"));
        FrameFile.Write(file, columns);
    }

    /// <summary>result.json with arguments in those of its messages that name options. All else keeps its bytes.</summary>
    public byte[] WithArguments(byte[] result, byte[] messages)
    {
        var lines = Encoding.UTF8.GetString(messages).Split('\n');
        var byFlags = lines.Select(StoredMessages.Decode).ToLookup(text => text.ToString());
        var spelled = new MemoryStream();
        var copied = 0;
        var holdsMessages = false;
        for (var reader = new Utf8JsonReader(result); reader.Read();)
        {
            if (reader.TokenType == JsonTokenType.PropertyName)
            {
                holdsMessages = reader.ValueTextEquals("message") || reader.ValueTextEquals("notes");
            }
            else if (holdsMessages && reader.TokenType == JsonTokenType.String && byFlags[reader.GetString()!].Any())
            {
                var textStart = (int)reader.TokenStartIndex + 1;
                spelled.Write(result.AsSpan(copied..textStart));
                spelled.Write(JsonEncodedText.Encode(spelling.Spell(byFlags[reader.GetString()!].First())).EncodedUtf8Bytes);
                copied = textStart + reader.ValueSpan.Length;
            }
        }

        spelled.Write(result.AsSpan(copied));
        return spelled.ToArray();
    }

    /// <summary>A list with an item for each predictor is nearly all of a wide result, and it comes as a table too.</summary>
    private static byte[] Without(byte[] result, string list)
    {
        var reader = new Utf8JsonReader(result);
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var start = (int)reader.TokenStartIndex;
            var isList = reader.ValueTextEquals(list);
            reader.Skip();
            if (isList)
            {
                // The warnings always follow.
                reader.Read();
                return [.. result.AsSpan(0, start), .. result.AsSpan((int)reader.TokenStartIndex)];
            }
        }

        return result;
    }

    private static byte[] ForPackage(byte[] result) => Without(Without(result, "coefficients"), "associations");

    private void Send(string kind, OptionText message, string? code)
    {
        var line = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(line))
        {
            json.WriteStartObject();
            json.WriteString("event", kind);
            json.WriteString("code", code);
            json.WriteString("message", Terminal.Plain(spelling.Spell(message)));
            json.WriteEndObject();
        }

        Console.Error.WriteLine(Encoding.UTF8.GetString(line.WrittenSpan));
    }
}
