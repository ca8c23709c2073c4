namespace Fasim.IO.Tables.Text;

/// <summary>Walks the rows of a text file or a sheet.</summary>
internal abstract class RowCursor : IDisposable
{
    /// <summary>The number, from 1, of the line on which the current row starts.</summary>
    public int Line { get; protected set; }

    /// <summary>The cells in the current row, empty ones included.</summary>
    public int Count { get; protected set; }

    /// <summary>The line of a last row that no line end follows; otherwise 0.</summary>
    public int UnendedLine { get; protected set; }

    /// <summary>What the file's rows are called in messages.</summary>
    public virtual string RowWord => "line";

    /// <summary>A cell's text, without quotes and outer spaces. It is valid until the next move.</summary>
    public abstract ReadOnlySpan<char> this[int index] { get; }

    public abstract bool MoveNext();

    /// <summary>Moves to the next row that is not blank.</summary>
    public bool MoveNextFilled()
    {
        while (MoveNext())
        {
            if (Extent() > 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Gives the value of a cell that the file stores as a number rather than as text.</summary>
    public virtual bool TryGetNumber(int index, out double value)
    {
        value = double.NaN;
        return false;
    }

    /// <summary>Notes what a person would see differently in these lines, which have been read.</summary>
    public virtual void NoteLayout(int firstLine, int lastLine)
    {
    }

    /// <summary>The cells up to the last one that is not empty.</summary>
    public int Extent()
    {
        var extent = Count;
        while (extent > 0 && this[extent - 1].IsEmpty)
        {
            extent--;
        }

        return extent;
    }

    public string[] ToArray()
    {
        var cells = new string[Extent()];
        for (var i = 0; i < cells.Length; i++)
        {
            cells[i] = this[i].ToString();
        }

        return cells;
    }

    public abstract void Dispose();
}
