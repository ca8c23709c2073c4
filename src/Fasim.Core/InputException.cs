namespace Fasim.Core;

/// <summary>The data or the options cannot be used. The message names the cause and the remedy.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the error from a message that names the cause and the remedy.</summary>
    /// <param name="message">What is wrong, where, and what to do about it.</param>
    /// <param name="innerException">The failure that revealed the problem, if any.</param>
    public InputException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }

    internal InputException(OptionText text, Exception? innerException = null)
        : base(text.ToString(), innerException) => Text = text;

    /// <summary>
    /// The property of <see cref="AnalysisOptions"/> to change, such as <c>Alpha</c>; null if the message names none.
    /// </summary>
    public string? Option => Text.Parts.OfType<OptionRef>().FirstOrDefault()?.Name;

    /// <summary>The message, with its options as data.</summary>
    internal OptionText Text => field ?? Message;

    /// <summary>The message, with its options as a caller spells them.</summary>
    internal string Spelled(OptionSpelling spelling) => Text.Spelled(spelling);
}
