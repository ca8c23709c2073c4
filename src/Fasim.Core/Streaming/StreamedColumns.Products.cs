using System.Buffers;
using System.Numerics;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Streaming;

/// <remarks>
/// Calls are multiplied in their two-bit form G. The table is <c>G·diag(w) − E·C</c>, where E is the constant and the change's
/// basis, and it is orthogonal to E. Any absorbed category is taken out of the other side of a product.
/// </remarks>
internal sealed partial class StreamedColumns
{
    // A block of calls has about so many cells, and enough variants to be worth the kernel's tables.
    private const int CallBlockCells = 1 << 25;
    private const int LeastVariants = 512, MostVariants = 2048;

    // Other forms are decoded into blocks of about so many cells.
    private const int DecodedCells = 1 << 19;

    private ColumnChange Change => _layout.Change ?? throw new InvalidOperationException("Only a centred table is multiplied.");

    private int PaddedRows => Calls.WordsFor(Rows) * Calls.InWord;

    private int DecodedWidth => Math.Max(TileKernel.Columns, DecodedCells / Rows);

    private int VariantsInBlock
    {
        get
        {
            var most = Math.Clamp(CallBlockCells / Rows, LeastVariants, MostVariants);
            var blocks = (Columns + most - 1) / most;
            return (Columns + blocks - 1) / blocks;
        }
    }

    /// <summary>The same table with its basis left in, which is less to send to another silo.</summary>
    private StreamedColumns Unprojected =>
        new(_layout with { Change = Change with { Basis = new(Rows, 0), Weights = new(0, Columns), Absorbed = null } });

    public override double[][] Multiply(IReadOnlyList<double[]> vectors, double scale = 1)
    {
        double[][] products = [.. vectors.Select(_ => new double[Columns])];
        var done = 0;
        foreach (var part in vectors.Count == 0 ? [] : Pass(Joined(vectors), static (a, range) => ByVector<double>(range, a)))
        {
            var count = part.Length / vectors.Count;
            for (var at = 0; at < vectors.Count; at++)
            {
                Vectors.ShiftAndScale(part.AsSpan(at * count, count), 0, scale, products[at].AsSpan(done, count));
            }

            done += count;
        }

        return products;
    }

    public override void Screen(IReadOnlyList<double[]> vectors, IProductSink<float> sink)
    {
        var joined = Joined(vectors);
        Vectors.Scale(joined.Entries, 1.0 / Rows);
        var done = 0;
        foreach (var part in Pass(joined, static (a, range) => ByVector<float>(range, a)))
        {
            var count = part.Length / vectors.Count;
            for (var at = 0; at < vectors.Count; at++)
            {
                sink.Take(at, done, part.AsSpan(at * count, count));
            }

            done += count;
        }
    }

    public override double ScreeningError()
    {
        // A sum has a rounding for each pattern and each missing call, and a few for its tables and its scaling.
        const double UnitRoundoff = 6e-8, RoundingsForEachRow = 0.45, OtherRoundings = 12;
        var fixedSpreads = Change.Basis.Select((_, column) => Vectors.RootMeanSquare(column));
        var largest = Enumerable.Range(0, Columns).Max(j =>
            1 + Math.Pow(Offset(j), 2) + fixedSpreads.Select((spread, k) => Math.Pow(spread * Change.Weights[k, j], 2)).Sum()
            + (Change.Absorbed is null ? 0 : 2 * Math.Abs(Offset(j) * Change.Scales[j])));
        return UnitRoundoff * (HoldsCalls ? ((RoundingsForEachRow * Rows) + OtherRoundings) * Math.Sqrt(largest) : 2);
    }

    /// <remarks>Calls are multiplied in single precision. Its errors average out in a sum of squared coordinates.</remarks>
    public override IEnumerable<MatrixView> Coordinates(Matrix basis) =>
        HoldsCalls ? CoordinatesOfCalls<float>(basis) : base.Coordinates(basis);

    public override Matrix RowGram(double scale, CancellationToken cancellation, bool isRough = false)
    {
        var sums = (HoldsCalls ? Unprojected : this)
            .Sum(isRough, static (isRough, range) => ((StreamedColumns)range).GramHere(isRough).Entries);
        var gram = new PanelTriangle(Rows, sums).ToMatrix(scale);
        for (var side = 0; side < 2 && Change.Absorbed is { } absorbed; side++)
        {
            gram.ForEach((_, column) => absorbed.Demean(column));
            gram = gram.View.Transposed.ToMatrix();
        }

        var q = Fixed().Q;
        MatrixProduct.Subtract(q, MatrixProduct.Multiply(q.Transposed, gram.View).View, gram.View);
        MatrixProduct.Subtract(MatrixProduct.Multiply(gram.View, q).View, q.Transposed, gram.View);
        return gram;
    }

    public override Matrix TimesGram(Matrix vectors, double scale)
    {
        var width = vectors.Columns > VectorsInPass ? 2 * VectorsInPass : VectorsInPass;
        var rows = new float[PaddedRows * width];
        var result = vectors.Copy();
        result.ForEach(Project);
        ToRows(result.View, rows.AsSpan(), width);
        var sums = new double[Rows * width];
        foreach (var part in Unprojected.Pass(rows, static (a, range) => ((StreamedColumns)range).TimesGramHere(a)))
        {
            Add(part, scale, sums);
        }

        new MatrixView(sums, 0, Rows, vectors.Columns, width, 1).CopyTo(result.Entries);
        result.ForEach(Project);
        return result;

        void Project(int _, Span<double> column)
        {
            Change.Absorbed?.Demean(column);
            Fixed().Residualize(column);
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Add(float[] part, double scale, double[] sums)
    {
        for (var at = 0; at < sums.Length; at++)
        {
            sums[at] += scale * part[at];
        }
    }

    /// <summary>Writes a matrix row by row, into rows that may be longer.</summary>
    [MethodImpl(Hot.Loop)]
    private static void ToRows<T>(MatrixView a, Span<T> rows, int length)
        where T : unmanaged, INumber<T>
    {
        // Both sides stay in the cache for so many columns.
        const int Tile = 32;
        var data = a.Data;
        for (var first = 0; first < a.Columns; first += Tile)
        {
            var (count, step) = (Math.Min(Tile, a.Columns - first), a.ColumnStep);
            for (var i = 0; i < a.Rows; i++)
            {
                var from = a.Offset + (i * a.RowStep) + (first * step);
                foreach (ref var entry in rows.Slice((i * length) + first, count))
                {
                    entry = T.CreateTruncating(data[from]);
                    from += step;
                }
            }
        }
    }

    /// <summary>The products of a range with the first vector, then with the second, and so on.</summary>
    private static T[] ByVector<T>(ColumnSource range, Matrix vectors)
        where T : unmanaged, INumber<T>
    {
        var products = GC.AllocateUninitializedArray<T>(range.Columns * vectors.Columns);
        var streamed = (StreamedColumns)range;
        var done = 0;
        foreach (var batch in streamed.HoldsCalls ? streamed.CoordinatesOfCalls<T>(vectors) : streamed.Decoded(vectors))
        {
            ToRows(batch, products.AsSpan(done), range.Columns);
            done += batch.Columns;
        }

        return products;
    }

    private IEnumerable<MatrixView> Decoded(Matrix vectors) =>
        Blocks(DecodedWidth).Select(block => MatrixProduct.Multiply(vectors.View.Transposed, block).View);

    private Matrix Joined(IReadOnlyList<double[]> vectors)
    {
        var joined = Matrix.Uninitialized(Rows, vectors.Count);
        joined.ForEach((at, column) => vectors[at].CopyTo(column));
        return joined;
    }

    /// <summary>E.</summary>
    private Matrix WithConstant()
    {
        var e = Matrix.Uninitialized(Rows, 1 + Change.Basis.Columns);
        e.Column(0).Fill(1);
        Change.Basis.Entries.CopyTo(e.Entries[Rows..]);
        return e;
    }

    private OrthonormalBasis Fixed() => _fixed ??= new(WithConstant());

    /// <summary>w.</summary>
    private double Weight(int j) => CallBlock.IsFlipped(Change.Shifts[j]) ? -Change.Scales[j] : Change.Scales[j];

    /// <summary>The first row of C.</summary>
    private double Offset(int j) => Change.Scales[j] * (Change.Shifts[j] - (CallBlock.IsFlipped(Change.Shifts[j]) ? 2 : 0));

    private IEnumerable<(CallBlock Block, double[] Weights, int First)> CallBlocks()
    {
        var size = VariantsInBlock;
        using var block = new CallBlock(Rows, size);
        for (var first = 0; first < Columns; first += size)
        {
            var columns = Vectors.Range(first, Math.Min(size, Columns - first));
            Load(block, columns);
            yield return (block, Array.ConvertAll(columns, Weight), first);
        }
    }

    private void Load(CallBlock block, int[] columns)
    {
        using var reader = new Reader(_layout, columns);
        block.Clear();
        for (var at = 0; at < columns.Length; at++)
        {
            block.Add(reader.Bytes(at), SourceOf(columns[at]).Rows, Change.Shifts[columns[at]], Fill(columns[at]));
        }
    }

    private IEnumerable<MatrixView> CoordinatesOfCalls<T>(Matrix a)
        where T : unmanaged, INumber<T>
    {
        if (Change.Absorbed is { } absorbed)
        {
            a = a.Copy();
            a.ForEach((_, column) => absorbed.Demean(column));
        }

        var onFixed = MatrixProduct.Multiply(a.View.Transposed, WithConstant().View);
        var room = ArrayPool<double>.Shared.Rent(a.Columns * VariantsInBlock);
        foreach (var (block, weights, first) in CallBlocks())
        {
            var products = new Matrix(a.Columns, block.Variants, room);
            MultiplyPanels<T>(block, weights, a, products);
            var c = Matrix.Uninitialized(onFixed.Columns, block.Variants);
            for (var j = 0; j < c.Columns; j++)
            {
                c[0, j] = Offset(first + j);
                Change.Weights.Column(first + j).CopyTo(c.Column(j)[1..]);
            }

            MatrixProduct.Subtract(onFixed.View, c.View, products.View);
            yield return products.View;
        }

        ArrayPool<double>.Shared.Return(room);
    }

    /// <summary><c>AᵀG·diag(w)</c>, for as many columns of A at a time as the kernel takes.</summary>
    [MethodImpl(Hot.Loop)]
    private void MultiplyPanels<T>(CallBlock block, double[] weights, Matrix a, Matrix products)
        where T : unmanaged, INumber<T>
    {
        var narrow = PatternKernel.RowBytes / Unsafe.SizeOf<T>();
        var panel = ArrayPool<T>.Shared.Rent(2 * narrow * block.PaddedSamples);
        var room = ArrayPool<T>.Shared.Rent((2 * narrow * block.Variants) + narrow);
        for (var first = 0; first < a.Columns; first += 2 * narrow)
        {
            Host.Cancellation.ThrowIfCancellationRequested();
            var count = Math.Min(2 * narrow, a.Columns - first);
            var width = count > narrow ? 2 * narrow : narrow;
            var sums = room.AsSpan(Packing.AlignedStart(room), width * block.Variants);
            sums.Clear();
            panel.AsSpan((count < width ? 0 : width * Rows)..(width * block.PaddedSamples)).Clear();
            ToRows(a.View.SliceColumns(first, count), panel.AsSpan(), width);
            block.MultiplyTransposed<T>(panel, sums, width);
            for (var j = 0; j < block.Variants; j++)
            {
                var to = products.Column(j).Slice(first, count);
                var from = sums.Slice(j * width, count);
                for (var k = 0; k < to.Length; k++)
                {
                    to[k] = weights[j] * double.CreateTruncating(from[k]);
                }
            }
        }

        ArrayPool<T>.Shared.Return(panel);
        ArrayPool<T>.Shared.Return(room);
    }

    /// <summary>This range's part of <see cref="RowGram"/>, but for multiples of E.</summary>
    private PanelTriangle GramHere(bool isRough)
    {
        if (!HoldsCalls)
        {
            var lower = new Matrix(Rows, Rows);
            foreach (var block in Blocks(DecodedWidth))
            {
                MatrixProduct.Multiply(block, block.Transposed, lower.View, 1, add: true, Simd.Widest, lowerOnly: true);
            }

            return PanelTriangle.Of(lower);
        }

        var gram = PanelTriangle.Zero(Rows);
        foreach (var (block, weights, _) in CallBlocks())
        {
            Vectors.Multiply(weights, weights, weights);
            if (isRough)
            {
                block.AddGram<float>(weights, gram);
            }
            else
            {
                block.AddGram<double>(weights, gram);
            }
        }

        return gram;
    }

    /// <summary>This range's part of <see cref="TimesGram"/>, but for multiples of E. Both sides are stored row by row.</summary>
    [MethodImpl(Hot.Loop)]
    private float[] TimesGramHere(float[] a)
    {
        var width = a.Length / PaddedRows;
        if (!HoldsCalls)
        {
            Matrix transposed = new(width, Rows, Array.ConvertAll(a, x => (double)x)), sum = new(width, Rows);
            foreach (var block in Blocks(DecodedWidth))
            {
                var products = MatrixProduct.Multiply(transposed.View, block);
                MatrixProduct.Multiply(products.View, block.Transposed, sum.View, scale: 1, add: true, Simd.Widest);
            }

            return Array.ConvertAll(sum.Data, x => (float)x);
        }

        var room = ArrayPool<float>.Shared.Rent((Rows + VariantsInBlock + Calls.InWord + 1) * width);
        var sums = room.AsSpan(Packing.AlignedStart(room), Rows * width);
        var between = room.AsSpan(Packing.AlignedStart(room) + sums.Length, (VariantsInBlock + Calls.InWord) * width);
        sums.Clear();
        foreach (var (block, weights, _) in CallBlocks())
        {
            between.Clear();
            block.MultiplyTransposed<float>(a, between, width);
            for (var at = 0; at < block.Variants * width; at++)
            {
                between[at] *= (float)(weights[at / width] * weights[at / width]);
            }

            block.Multiply<float>(between, sums, width);
        }

        var result = sums.ToArray();
        ArrayPool<float>.Shared.Return(room);
        return result;
    }
}
