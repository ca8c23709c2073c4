using System.Text.Json.Nodes;

namespace Fasim.Jobs;

/// <summary>A message as JSON, which keeps its options as data in a store or across a cluster.</summary>
/// <remarks>It is a list of texts and options, and an option is a list of its flag, its written form and its literal.</remarks>
internal static class StoredMessages
{
    public static string Encode(OptionText text) => new JsonArray([.. text.WithFlags().Parts.Select(Encode)]).ToJsonString();

    public static OptionText Decode(string json) => OptionText.Join(JsonNode.Parse(json)!.AsArray().Select(Decode));

    private static JsonNode Encode(object part) =>
        part is Opt option ? new JsonArray(option.Flag, option.Written, option.Literal) : (JsonNode)(string)part;

    private static object Decode(JsonNode? part) => part is JsonArray option
        ? new Opt((string)option[0]!) { Written = (string)option[1]!, Literal = (string?)option[2] }
        : (string)part!;
}
