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
}
