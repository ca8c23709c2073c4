using System.Runtime.InteropServices;
using System.Text.Json;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Formats;
using Fasim.IO.Tables.Parquet;
using Fasim.IO.Tables.Syntax;
using Fasim.IO.Tables.Writing;

namespace Fasim.IO.Tables.Frames;

/// <summary>The binary form in which the Python and R packages pass a data frame. Neither needs a library to write it.</summary>
/// <remarks>
/// The magic, the header's length as a 32-bit integer, the header as JSON, and then each column that is not text as doubles,
/// all little-endian. The header has <c>rows</c>, each column's name in <c>names</c> and kind in <c>kinds</c>, and in
/// <c>texts</c> the cells of each column of text. <c>levels</c> may give the order of each such column's values.
/// NaN and null are missing.
/// </remarks>
internal static class FrameFile
{
    private const string Text = "text", Number = "number", Integer = "integer", Boolean = "boolean";

    public static BinaryFormat Format { get; } =
        new("a data frame", head => head.StartsWith(Magic), (parts, context) => Read(parts[0], context));

    public static ReadOnlySpan<byte> Magic => "FASIMDF\u0001"u8;

    public static RawTable Read(TablePart part, ReadContext context)
    {
        using var input = new BinaryReader(part.Open());
        try
        {
            input.ReadBytes(Magic.Length);
            var length = input.ReadInt32();
            ByteReader.Require(length > 0 && length <= part.Length, "its header has no valid length");
            using var header = JsonDocument.Parse(input.ReadBytes(length));
            return ReadColumns(header.RootElement, input.BaseStream, part.Length, context);
        }
        catch (Exception error) when (error
            is JsonException or EndOfStreamException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new InvalidDataException("it is not a whole data frame", error);
        }
    }

    public static void Write(Stream stream, IReadOnlyList<OutputColumn> columns)
    {
        var header = new MemoryStream();
        using (var json = new Utf8JsonWriter(header))
        {
            json.WriteStartObject();
            json.WriteNumber("rows", columns[0].Length);
            json.WritePropertyName("names");
            WriteTexts(json, columns.Select(column => column.Name));
            json.WritePropertyName("kinds");
            WriteTexts(json, columns.Select(KindOf));
            json.WriteStartArray("texts");
            foreach (var column in columns.OfType<OutputColumn.TextColumn>())
            {
                WriteTexts(json, column.Values);
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        stream.Write(Magic);
        stream.Write(BitConverter.GetBytes((int)header.Length));
        header.WriteTo(stream);
        foreach (var column in columns)
        {
            stream.Write(MemoryMarshal.AsBytes(NumbersOf(column)));
        }
    }

    private static RawTable ReadColumns(JsonElement header, Stream numbers, long bytes, ReadContext context)
    {
        var rows = header.GetProperty("rows").GetInt32();
        var names = Texts(header.GetProperty("names"));
        var kinds = Texts(header.GetProperty("kinds"));
        var texts = new Queue<JsonElement>(header.GetProperty("texts").EnumerateArray());
        var levels = new Queue<JsonElement>(header.TryGetProperty("levels", out var orders) ? orders.EnumerateArray() : []);
        ByteReader.Require(rows >= 0 && rows <= bytes && names.Length == kinds.Length, "its sizes do not agree");
        context.CheckSize(rows, names.Length);
        var parser = new CellParser(context.Options.MissingMarkers);
        var columns = new RawColumn[names.Length];
        for (var j = 0; j < columns.Length; j++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            columns[j] = kinds[j] == Text ? TextColumn(names[j], Texts(texts.Dequeue())) : NumberColumn(names[j]);
            ByteReader.Require(columns[j].Values.Length == rows, "its columns differ in length");
        }

        return new RawTable(rows, columns, (row, _) => $"row {row + 1}") { HasRowNames = true };

        RawColumn NumberColumn(string name)
        {
            var values = new double[rows];
            numbers.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            for (var row = 0; context.Options.MissingMarkers.Count > 0 && row < rows; row++)
            {
                parser.TagStoredNumber(ref values[row]);
            }

            return new(name, values, Tags: null);
        }

        // A frame says what is text and what is missing, so the level "2" is no number, and "None" is a level.
        RawColumn TextColumn(string name, string[] cells)
        {
            var isMissing = Array.ConvertAll(cells, cell => cell.Length == 0 || context.Options.MissingMarkers.Contains(cell));
            double[] values = [.. cells.Select((cell, row) => isMissing[row] ? double.NaN : parser.Intern(cell))];
            var tags = Array.ConvertAll(isMissing, missing => new CellTag(missing ? CellKind.Empty : CellKind.Word));
            var order = levels.TryDequeue(out var own) && own.ValueKind == JsonValueKind.Array ? Texts(own) : [];
            return new(name, values, tags) { Words = parser.Words, OriginalTexts = cells, LevelOrder = order };
        }
    }

    private static string[] Texts(JsonElement array) => [.. array.EnumerateArray().Select(item => item.GetString() ?? "")];

    private static void WriteTexts(Utf8JsonWriter json, IEnumerable<string?> texts)
    {
        json.WriteStartArray();
        foreach (var text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }

    private static string KindOf(OutputColumn column) => column switch
    {
        OutputColumn.TextColumn => Text,
        OutputColumn.IntegerColumn => Integer,
        OutputColumn.BooleanColumn => Boolean,
        _ => Number,
    };

    private static ReadOnlySpan<double> NumbersOf(OutputColumn column) => column switch
    {
        OutputColumn.NumberColumn numbers => numbers.Values.Span,
        OutputColumn.IntegerColumn integers => Array.ConvertAll(integers.Values.ToArray(), value => (double)value),
        OutputColumn.BooleanColumn booleans => Array.ConvertAll(booleans.Values.ToArray(), value => value ? 1.0 : 0),
        _ => [],
    };
}
