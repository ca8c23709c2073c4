namespace Fasim.Core;

/// <summary>Something that was changed in the data, or a reason to doubt a result.</summary>
/// <param name="Code">A stable identifier for programs, such as <c>constant-column</c>.</param>
/// <param name="Message">The explanation for people.</param>
public sealed record Notice(string Code, string Message)
{
    /// <summary>Every column that the notice is about, where the message has room for only some of them.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>The message, if it names options that no caller has spelled yet.</summary>
    [field: NonSerialized]
    internal OptionText? Text { get; private init; }

    /// <summary>A notice whose message names options.</summary>
    internal static Notice About(string code, OptionText text) => new(code, text.ToString()) { Text = text };

    /// <summary>The notice, with its options as a caller spells them.</summary>
    internal Notice Spelled(OptionSpelling spelling) =>
        Text is null ? this : this with { Message = Text.Spelled(spelling), Text = null };
}
