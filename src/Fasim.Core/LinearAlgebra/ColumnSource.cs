using System.Buffers;

namespace Fasim.Core.LinearAlgebra;

/// <summary>The columns of a table that need not be in memory. They are gathered a few at a time, or met in a pass.</summary>
/// <remarks>A <see cref="Matrix"/> is the case of one block that is kept.</remarks>
internal abstract class ColumnSource(int rows, int columns)
{
    // A block that is visited column by column stays in the second-level cache.
    private const int VisitedCells = 1 << 15;

    // The columns that one product with a basis takes.
    private const int BatchColumns = 768;

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    /// <summary>Where these columns begin in the table of which they are a range.</summary>
    public virtual int First => 0;

    /// <summary>Whether a pass spreads itself over threads and silos, so that its caller need not split it.</summary>
    public virtual bool SpreadsPasses => false;

    /// <summary>Writes the given columns one after another.</summary>
    public abstract void Gather(ReadOnlySpan<int> columns, Span<double> result);

    public abstract ColumnSource Range(int first, int count);

    /// <summary>All columns in order, on this thread. A block lasts until the next is asked for.</summary>
    /// <param name="width">The columns in a block, where blocks have to be made.</param>
    public virtual IEnumerable<MatrixView> Blocks(int width) =>
        Enumerable.Range(0, Columns).Chunk(width).Select(columns => SelectColumns(columns).View);

    /// <summary>What a function makes of each range of columns, in order. The ranges depend on the table's size alone.</summary>
    /// <param name="state">All that the function needs. It may be copied to another silo.</param>
    /// <param name="work">A static lambda.</param>
    public virtual IEnumerable<T> Pass<TState, T>(TState state, Func<TState, ColumnSource, T> work) => [work(state, this)];

    /// <summary>A <see cref="Pass"/> whose ranges give lists, joined in order.</summary>
    public T[] Summarize<TState, T>(TState state, Func<TState, ColumnSource, T[]> work)
    {
        if (!SpreadsPasses)
        {
            return work(state, this);
        }

        var all = new List<T>(Columns);
        foreach (var items in Pass(state, work))
        {
            all.AddRange(items);
        }

        return [.. all];
    }

    /// <summary>A <see cref="Pass"/> whose ranges give sums, added in order.</summary>
    public double[] Sum<TState>(TState state, Func<TState, ColumnSource, double[]> work) =>
        Pass(state, work).Aggregate((sums, more) =>
        {
            Vectors.AddScaled(sums, 1, more);
            return sums;
        });

    /// <summary>Visits each column on this thread, with its position in the whole table.</summary>
    public void ForEach(Action<int, Span<double>> visit)
    {
        var position = First;
        foreach (var block in Blocks(Math.Max(1, VisitedCells / Math.Max(1, Rows))))
        {
            for (var j = 0; j < block.Columns; j++)
            {
                visit(position++, block.Column(j));
            }
        }
    }

    /// <summary>What a function makes of each column, on this thread.</summary>
    public T[] Select<T>(Func<int, Span<double>, T> describe)
    {
        var (items, first) = (new T[Columns], First);
        ForEach((j, column) => items[j - first] = describe(j, column));
        return items;
    }

    public Matrix SelectColumns(ReadOnlySpan<int> columns)
    {
        var selection = Matrix.Uninitialized(Rows, columns.Length);
        Gather(columns, selection.Entries);
        return selection;
    }

    /// <summary><c>scale·Aᵀx</c> for each of the vectors, in one pass.</summary>
    public abstract double[][] Multiply(IReadOnlyList<double[]> vectors, double scale = 1);

    /// <summary><c>scale·Aᵀx</c>.</summary>
    public virtual double[] Dots(ReadOnlySpan<double> x, double scale = 1) => Multiply([x.ToArray()], scale)[0];

    /// <summary>Passes <c>Aᵀx/n</c> to a sink for each of the vectors, in single precision and in one pass.</summary>
    public virtual void Screen(IReadOnlyList<double[]> vectors, IProductSink<float> sink) =>
        throw new NotSupportedException("A matrix is screened in its packed form.");

    /// <summary>Bounds the error of <see cref="Screen"/> on columns of unit spread, as a share of the vector's spread.</summary>
    public virtual double ScreeningError() => 0;

    /// <summary><c>BᵀA</c> on this thread, for some columns of A at a time. A batch lasts until the next is asked for.</summary>
    public virtual IEnumerable<MatrixView> Coordinates(Matrix basis)
    {
        var size = basis.Columns;
        var rows = ArrayPool<double>.Shared.Rent(BatchColumns * size);
        var coordinates = ArrayPool<double>.Shared.Rent(BatchColumns * size);
        foreach (var block in Blocks(BatchColumns))
        {
            for (var first = 0; first < block.Columns; first += BatchColumns)
            {
                // The product packs its left side, which for a batch is smaller than the basis.
                var batch = block.SliceColumns(first, Math.Min(BatchColumns, block.Columns - first));
                var product = new Matrix(batch.Columns, size, rows).View;
                MatrixProduct.Multiply(batch.Transposed, basis.View, product, scale: 1, add: false, Simd.Widest);
                product.Transposed.CopyTo(coordinates);
                yield return new Matrix(size, batch.Columns, coordinates).View;
            }
        }

        ArrayPool<double>.Shared.Return(rows);
        ArrayPool<double>.Shared.Return(coordinates);
    }
}

/// <summary>A whole table, as cleaning and the factors change it. A change may use up the table that it is made on.</summary>
internal abstract class ColumnTable(int rows, int columns) : ColumnSource(rows, columns)
{
    /// <summary>The vectors that <see cref="TimesGram"/> takes at the cost of one.</summary>
    public const int VectorsInPass = 16;

    public abstract ColumnTable SelectRows(ReadOnlySpan<int> rows);

    /// <summary>The table of the given columns, which ascend.</summary>
    public abstract ColumnTable KeepColumns(ReadOnlySpan<int> columns);

    /// <summary>Some columns, which ascend. This table stays as it is.</summary>
    public virtual ColumnSource Subset(int[] columns) => SelectColumns(columns);

    /// <summary>The table with one value for all that is missing in each column.</summary>
    public abstract ColumnTable Filled(double[] values);

    /// <summary>The table after a pass has changed each column in place. One that is not kept repeats that as it reads.</summary>
    public abstract ColumnTable After(Func<ColumnChange> change);

    /// <summary><c>scale·AAᵀ</c>. A rough one may be summed in single precision, some thousand columns at a time.</summary>
    public abstract Matrix RowGram(double scale, CancellationToken cancellation, bool isRough = false);

    /// <summary><c>scale·AAᵀ</c> times up to twice <see cref="VectorsInPass"/> vectors, to single precision.</summary>
    public abstract Matrix TimesGram(Matrix vectors, double scale);
}

/// <summary>Column j becomes <c>(x − Shifts[j])·Scales[j] − Basis·Weights[:, j]</c>.</summary>
/// <remarks>What is left is orthogonal to the constant and to the basis.</remarks>
internal sealed record ColumnChange(double[] Shifts, double[] Scales, Matrix Basis, Matrix Weights)
{
    /// <summary>A category whose levels' means are taken out as well. The basis is free of it.</summary>
    public Categories? Absorbed { get; init; }
}

/// <summary>Consecutive columns of a matrix, where they lie.</summary>
internal sealed class HeldRange(Matrix whole, int start, int length) : ColumnSource(whole.Rows, length)
{
    public override int First => start;

    public override void Gather(ReadOnlySpan<int> columns, Span<double> result) =>
        whole.Gather(Array.ConvertAll(columns.ToArray(), j => start + j), result);

    public override ColumnSource Range(int first, int count) => new HeldRange(whole, start + first, count);

    public override IEnumerable<MatrixView> Blocks(int width) => [whole.View.SliceColumns(start, Columns)];

    /// <remarks>Each group of columns meets all vectors while it is in the cache.</remarks>
    public override double[][] Multiply(IReadOnlyList<double[]> vectors, double scale = 1)
    {
        double[][] products = [.. vectors.Select(_ => new double[Columns])];
        for (var done = 0; done < Columns; done += ColumnOperations.ColumnsPerPass)
        {
            var columns = Indices.Below(start + Math.Min(Columns, done + ColumnOperations.ColumnsPerPass))[(start + done)..];
            for (var at = 0; at < vectors.Count; at++)
            {
                whole.Dots(columns, vectors[at], products[at].AsSpan(done), scale);
            }
        }

        return products;
    }
}
