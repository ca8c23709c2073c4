namespace Fasim.Core;

/// <summary>Something that was changed in the data, or a reason to doubt a result.</summary>
/// <param name="Code">A stable identifier for programs, such as <c>constant-column</c>.</param>
/// <param name="Message">The explanation for people.</param>
public sealed record Notice(string Code, string Message)
{
    private readonly OptionText? _text;

    internal Notice(string code, OptionText text)
        : this(code, text.ToString()) => Text = text;

    /// <summary>Every column that the notice is about, where the message has room for only some of them.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>The message, with its options as data. Setting it sets <see cref="Message"/> too.</summary>
    internal OptionText Text
    {
        get => _text?.ToString() == Message ? _text! : Message;
        init => (_text, Message) = (value.IsPlain ? null : value, value.ToString());
    }
}
