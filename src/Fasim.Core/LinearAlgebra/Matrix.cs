namespace Fasim.Core.LinearAlgebra;

/// <summary>A dense matrix, stored column by column.</summary>
internal sealed class Matrix(int rows, int columns, double[] data) : ColumnTable(rows, columns)
{
    public Matrix(int rows, int columns)
        : this(rows, columns, new double[checked(rows * columns)])
    {
    }

    /// <summary>It may be longer than the <see cref="Entries"/>.</summary>
    public double[] Data { get; } = data;

    public Span<double> Entries => Data.AsSpan(0, Rows * Columns);

    public MatrixView View => new(Data, 0, Rows, Columns, 1, Rows);

    public ref double this[int row, int column] => ref Data[(column * Rows) + row];

    /// <summary>A matrix whose entries the caller will all overwrite.</summary>
    public static Matrix Uninitialized(int rows, int columns)
    {
        var entries = GC.AllocateUninitializedArray<double>(checked(rows * columns));
        return new(rows, columns, entries);
    }

    public Span<double> Column(int column) => Data.AsSpan(column * Rows, Rows);

    public Matrix Copy() => SelectColumns(Indices.Below(Columns));

    public double[] Row(int row)
    {
        var values = new double[Columns];
        for (var j = 0; j < Columns; j++)
        {
            values[j] = this[row, j];
        }

        return values;
    }

    public override void Gather(ReadOnlySpan<int> columns, Span<double> result)
    {
        for (var j = 0; j < columns.Length; j++)
        {
            Column(columns[j]).CopyTo(result[(j * Rows)..]);
        }
    }

    public override ColumnSource Range(int first, int count) => new HeldRange(this, first, count);

    public override IEnumerable<MatrixView> Blocks(int width) => [View];

    public override double[][] Multiply(IReadOnlyList<double[]> vectors, double scale = 1) =>
        Range(0, Columns).Multiply(vectors, scale);

    public override double[] Dots(ReadOnlySpan<double> x, double scale = 1)
    {
        var result = new double[Columns];
        this.Dots(Indices.Below(Columns), x, result, scale);
        return result;
    }

    public override Matrix RowGram(double scale, CancellationToken cancellation, bool isRough = false) =>
        MatrixProduct.Gram(View.Transposed, scale, cancellation);

    public override Matrix TimesGram(Matrix vectors, double scale) =>
        MatrixProduct.Multiply(View, MatrixProduct.Multiply(View.Transposed, vectors.View).View, scale);

    public override Matrix After(Func<ColumnChange> change) => this;

    public override Matrix Filled(double[] values)
    {
        for (var j = 0; j < Columns; j++)
        {
            foreach (ref var value in Column(j))
            {
                value = double.IsNaN(value) ? values[j] : value;
            }
        }

        return this;
    }

    /// <summary>Moves the given columns, which ascend, to the front of the memory. The result replaces this matrix.</summary>
    public override Matrix KeepColumns(ReadOnlySpan<int> columns)
    {
        for (var j = 0; j < columns.Length; j++)
        {
            Column(columns[j]).CopyTo(Column(j));
        }

        return new(Rows, columns.Length, Data);
    }

    public override Matrix SelectRows(ReadOnlySpan<int> rows)
    {
        var selection = Uninitialized(rows.Length, Columns);
        for (var j = 0; j < Columns; j++)
        {
            Vectors.Gather(Column(j), rows, selection.Column(j));
        }

        return selection;
    }

    /// <summary>A copy with room for more columns; the new ones are not initialised.</summary>
    public Matrix Widen(int columns)
    {
        var wider = Uninitialized(Rows, columns);
        Data.AsSpan(0, Rows * Columns).CopyTo(wider.Data);
        return wider;
    }
}

/// <summary>A rectangle of an array: entry (i, j) is at <c>Offset + i·RowStep + j·ColumnStep</c>.</summary>
internal readonly record struct MatrixView(double[] Data, int Offset, int Rows, int Columns, int RowStep, int ColumnStep)
{
    public MatrixView Transposed => new(Data, Offset, Columns, Rows, ColumnStep, RowStep);

    public ref double this[int row, int column] => ref Data[Offset + (row * RowStep) + (column * ColumnStep)];

    public MatrixView Slice(int row, int rows, int column, int columns)
    {
        var anyNegative = (row | rows | column | columns) < 0;
        if (anyNegative || row + rows > Rows || column + columns > Columns)
        {
            throw new ArgumentOutOfRangeException(nameof(rows), "The slice lies outside the matrix.");
        }

        return new(Data, Offset + (row * RowStep) + (column * ColumnStep), rows, columns, RowStep, ColumnStep);
    }

    /// <summary>One column of a view whose columns are contiguous.</summary>
    public Span<double> Column(int column) => Data.AsSpan(Offset + (column * ColumnStep), Rows);

    public MatrixView SliceColumns(int column, int columns) => Slice(0, Rows, column, columns);

    /// <summary>Copies the entries column by column, in tiles, so that a transposed view is read within the cache.</summary>
    [MethodImpl(Hot.Loop)]
    public void CopyTo(Span<double> destination)
    {
        const int Tile = 32;
        for (var row = 0; row < Rows; row += Tile)
        {
            var count = Math.Min(Tile, Rows - row);
            for (var j = 0; j < Columns; j++)
            {
                var target = destination.Slice((j * Rows) + row, count);
                var source = Offset + (row * RowStep) + (j * ColumnStep);
                for (var i = 0; i < target.Length; i++, source += RowStep)
                {
                    target[i] = Data[source];
                }
            }
        }
    }

    public Matrix ToMatrix()
    {
        var copy = Matrix.Uninitialized(Rows, Columns);
        CopyTo(copy.Data);
        return copy;
    }
}
