using System.Numerics;
using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Streaming;

/// <summary>The lower half of a symmetric matrix, as panels of 16 columns that are stored row by row.</summary>
internal sealed record PanelTriangle(int Size, double[] Entries)
{
    public const int Width = 16;

    public static PanelTriangle Zero(int size) => new(size, new double[Start(size, (size + Width - 1) / Width)]);

    public static PanelTriangle Of(Matrix lower)
    {
        var triangle = Zero(lower.Rows);
        for (var first = 0; first < lower.Rows; first += Width)
        {
            var panel = triangle.Panel(first);
            for (var j = first; j < Math.Min(first + Width, lower.Rows); j++)
            {
                for (var i = j; i < lower.Rows; i++)
                {
                    panel[((i - first) * Width) + j - first] = lower[i, j];
                }
            }
        }

        return triangle;
    }

    /// <summary>The panel that begins at a column, from the row of the same number down.</summary>
    public Span<double> Panel(int first) => Entries.AsSpan(Start(Size, first / Width), (Size - first) * Width);

    /// <summary>Adds rows that span the panel at a column and the next, from the row of the same number down.</summary>
    [MethodImpl(Hot.Loop)]
    public void AddTwoPanels(int first, ReadOnlySpan<float> rows)
    {
        for (var offset = 0; offset < 2 * Width && first + offset < Size; offset += Width)
        {
            var panel = MemoryMarshal.Cast<double, Vector<double>>(Panel(first + offset));
            for (int at = 0, from = (offset * 2 * Width) + offset; at < panel.Length; from += Width)
            {
                for (var end = from + Width; from < end; from += Vector<float>.Count, at += 2)
                {
                    Vector.Widen(new Vector<float>(rows[from..]), out var low, out var high);
                    panel[at] += low;
                    panel[at + 1] += high;
                }
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    public Matrix ToMatrix(double scale)
    {
        var matrix = Matrix.Uninitialized(Size, Size);
        for (var first = 0; first < Size; first += Width)
        {
            var panel = Panel(first);
            for (var i = first; i < Size; i++)
            {
                for (var j = first; j < Math.Min(first + Width, i + 1); j++)
                {
                    matrix[i, j] = matrix[j, i] = scale * panel[((i - first) * Width) + j - first];
                }
            }
        }

        return matrix;
    }

    private static int Start(int size, int panel) => checked((int)(Width * (long)panel * (size - (Width * (panel - 1) / 2))));
}
