using System.Text;

namespace Fasim.IO.Tables.Text;

/// <summary>Reads bytes that are not UTF-8 as Windows-1252.</summary>
/// <remarks>This serves both a file in that code page and one that mixes the two.</remarks>
internal sealed class Windows1252Fallback : DecoderFallback
{
    private const int CodePage = 1252;

    /// <summary>The bytes in the longest UTF-8 sequence; each becomes one character.</summary>
    private const int LongestSequence = 4;

    public bool WasUsed { get; private set; }

    public override int MaxCharCount => LongestSequence;

    public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer(this);

    private sealed class Buffer(Windows1252Fallback owner) : DecoderFallbackBuffer
    {
        private string _text = "";
        private int _next;

        public override int Remaining => _text.Length - _next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            owner.WasUsed = true;
            _text = CodePagesEncodingProvider.Instance.GetEncoding(CodePage)!.GetString(bytesUnknown);
            _next = 0;
            return true;
        }

        public override char GetNextChar() => _next < _text.Length ? _text[_next++] : '\0';

        public override bool MovePrevious() => _next > 0 && --_next >= 0;
    }
}
