using System.Numerics;
using System.Runtime.InteropServices;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Streaming;

/// <summary>Bytes that never change, and that every silo of a job can find by their key.</summary>
internal interface IStoredBytes
{
    string Key { get; }

    void Read(long offset, Span<byte> bytes);
}

/// <summary>How a column's values are stored. Each form is exact.</summary>
internal enum ColumnForm
{
    /// <summary>Two bits each, as in a .bed file.</summary>
    Calls,

    /// <summary>Ten-thousandths in 16 bits, which suits dosages and shares. The largest number stands for NaN.</summary>
    Decimals,

    Singles,
    Doubles,
}

/// <summary>Columns of one length and form, one after another.</summary>
/// <param name="Bytes">The file.</param>
/// <param name="Start">Where the first column begins.</param>
/// <param name="Rows">The values in each.</param>
/// <param name="Form">How they are stored.</param>
internal sealed record ColumnFile(IStoredBytes Bytes, int Start, int Rows, ColumnForm Form)
{
    private const double DecimalUnits = 10_000;

    public int ColumnBytes => BytesOf(Form, Rows);

    public static int BytesOf(ColumnForm form, int rows) => form switch
    {
        ColumnForm.Calls => Calls.BytesFor(rows),
        ColumnForm.Decimals => sizeof(ushort) * rows,
        ColumnForm.Singles => sizeof(float) * rows,
        _ => sizeof(double) * rows,
    };

    /// <summary>The smallest form that holds the values, and all that another form holds.</summary>
    [MethodImpl(Hot.Loop)]
    public static ColumnForm FormOf(ReadOnlySpan<double> values, ColumnForm atLeast)
    {
        var calls = atLeast == ColumnForm.Calls;
        bool decimals = calls || atLeast == ColumnForm.Decimals, singles = calls || atLeast == ColumnForm.Singles;
        for (var i = 0; i < values.Length && (decimals || singles); i++)
        {
            if (values[i] is var x and not (0 or 1 or 2 or double.NaN))
            {
                calls = false;
                decimals = decimals && x is >= 0 and < (ushort.MaxValue - 1) / DecimalUnits
                    && Math.Round(x * DecimalUnits) / DecimalUnits == x;
                singles &= (float)x == x;
            }
        }

        return calls ? ColumnForm.Calls : decimals ? ColumnForm.Decimals : singles ? ColumnForm.Singles : ColumnForm.Doubles;
    }

    /// <summary>Writes one column in a form that holds it.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Encode(ReadOnlySpan<double> values, ColumnForm form, Span<byte> bytes)
    {
        switch (form)
        {
            case ColumnForm.Calls:
                Calls.Encode(values, bytes);
                break;
            case ColumnForm.Decimals:
                var units = MemoryMarshal.Cast<byte, ushort>(bytes);
                for (var i = 0; i < values.Length; i++)
                {
                    units[i] = double.IsNaN(values[i]) ? ushort.MaxValue : (ushort)Math.Round(values[i] * DecimalUnits);
                }

                break;
            case ColumnForm.Singles:
                Vectors.Narrow(values, 1, MemoryMarshal.Cast<byte, float>(bytes));
                break;
            default:
                MemoryMarshal.AsBytes(values).CopyTo(bytes);
                break;
        }
    }

    /// <summary>Reads as many consecutive columns as the bytes hold.</summary>
    public void Read(int firstColumn, Span<byte> bytes) => Bytes.Read(Start + ((long)firstColumn * ColumnBytes), bytes);

    /// <summary>
    /// Writes <c>(x − shift)·scale</c> for some rows of a column, with <paramref name="fill"/> for a missing x.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void Decode(ReadOnlySpan<byte> bytes, RowChoice rows, double fill, double shift, double scale, Span<double> result)
    {
        if (Form == ColumnForm.Calls)
        {
            Calls.Decode(bytes, rows, fill, shift, scale, result);
            return;
        }

        var chosen = rows.Rows;
        if (Form == ColumnForm.Decimals)
        {
            var units = MemoryMarshal.Cast<byte, ushort>(bytes);
            for (var i = 0; i < chosen.Length; i++)
            {
                result[i] = units[chosen[i]] is var x and < ushort.MaxValue ? x / DecimalUnits : double.NaN;
            }
        }
        else if (Form == ColumnForm.Singles)
        {
            var singles = MemoryMarshal.Cast<byte, float>(bytes);
            for (var i = 0; i < chosen.Length; i++)
            {
                result[i] = singles[chosen[i]];
            }
        }
        else if (rows.AreAll)
        {
            MemoryMarshal.Cast<byte, double>(bytes).CopyTo(result);
        }
        else
        {
            Vectors.Gather(MemoryMarshal.Cast<byte, double>(bytes), chosen, result);
        }

        var vectors = MemoryMarshal.Cast<double, Vector<double>>(result);
        foreach (ref var x in vectors)
        {
            x = (Vector.ConditionalSelect(Vector.IsNaN(x), new Vector<double>(fill), x) - new Vector<double>(shift)) * scale;
        }

        foreach (ref var x in result[(vectors.Length * Vector<double>.Count)..])
        {
            x = ((double.IsNaN(x) ? fill : x) - shift) * scale;
        }
    }
}

/// <summary>Where one column is stored.</summary>
/// <param name="File">Its file.</param>
/// <param name="Index">Its place among that file's columns.</param>
/// <param name="Rows">The rows that are used.</param>
internal readonly record struct StoredColumn(ColumnFile File, int Index, RowChoice Rows)
{
    public double[] Read() => Read(offset: 0, File.ColumnBytes, Rows);

    /// <summary>Consecutive rows of the file, from a multiple of 4 on.</summary>
    public double[] Read(int first, int count) =>
        Read(ColumnFile.BytesOf(File.Form, first), ColumnFile.BytesOf(File.Form, count), RowChoice.All(count));

    private double[] Read(int offset, int length, RowChoice rows)
    {
        var (bytes, values) = (new byte[length], new double[rows.Count]);
        File.Bytes.Read(File.Start + ((long)Index * File.ColumnBytes) + offset, bytes);
        File.Decode(bytes, rows, fill: double.NaN, shift: 0, scale: 1, values);
        return values;
    }
}
