using Fasim.Core.LinearAlgebra;
using Fasim.Core.Streaming;

namespace Fasim.Core.Tests;

/// <summary>A table that stays in its files, against MathNet on the same numbers.</summary>
[Trait("Area", "Kernels")]
public class StreamingTests
{
    public static TheoryData<int, int> FormsAndRows =>
        [.. from form in Enum.GetValues<ColumnForm>() from rows in (int[])[5, 33, 64, 271] select ((int)form, rows)];

    [Theory]
    [MemberData(nameof(KernelTests.Widths), MemberType = typeof(KernelTests))]
    public void Patterns_give_the_product_with_the_same_bits_at_every_width(int width)
    {
        var random = new Random(width);
        foreach (var (rows, sweeps, columns, first) in new[] { (1, 1, 8, 0), (37, 3, 16, 5), (3100, 2, 24, 9) })
        {
            var a = new Matrix(rows, sweeps * PatternKernel.WordEntries);
            var words = new ulong[rows * sweeps];
            for (var at = 0; at < a.Data.Length; at++)
            {
                var (row, column, count) = (at % rows, at / rows, random.Next(3));
                a[row, column] = count;
                words[(column / PatternKernel.WordEntries * rows) + row] |= (ulong)count << (2 * column);
            }

            PatternKernel.Encode(words);
            var byRow = random.Matrix(columns, a.Columns);
            double[] product = new double[(rows - first) * columns], widest = new double[product.Length];
            PatternKernel.Multiply<double>(words, rows, first, byRow.Data, product, columns, (SimdWidth)width);
            PatternKernel.Multiply<double>(words, rows, first, byRow.Data, widest, columns, Simd.Widest);
            AssertClose(byRow.Dense().TransposeAndMultiply(a.Dense()).ToColumnMajorArray()[(first * columns)..], product, 1e-12);
            Assert.Equal(widest, product);
        }
    }

    [Theory]
    [MemberData(nameof(FormsAndRows))]
    public void Any_choice_of_rows_reads_back_exactly(int form, int rows)
    {
        var random = new Random(rows);
        var x = Values(random, (ColumnForm)form, rows, columns: 9);
        Assert.Equal((ColumnForm)form, ColumnFile.FormOf(x.Data, ColumnForm.Calls));
        var all = Vectors.Range(0, rows);
        foreach (var chosen in new[] { all, [.. all.Where(i => i == 1 || random.Next(5) > 0)], [.. all.Reverse()] })
        {
            var read = StreamedColumns.Hold(Stored(x, (ColumnForm)form).SelectRows(chosen), "");
            Assert.Equal(Enumerable.Range(0, x.Columns).SelectMany(j => chosen.Select(i => x[i, j])), read.Data);
        }
    }

    [Theory]
    [MemberData(nameof(FormsAndRows))]
    public void Products_of_the_filled_and_projected_table_are_those_of_its_matrix(int form, int rows)
    {
        var random = new Random(rows);
        var x = Values(random, (ColumnForm)form, rows, columns: rows == 33 ? 2100 : 77);
        var fills = x.Select((_, column) => column.ToArray().Where(double.IsFinite).DefaultIfEmpty(1).Average());
        var scales = Array.ConvertAll(fills, _ => 0.5 + random.NextDouble());
        var z = new Matrix(rows, x.Columns).Dense()
            .MapIndexed((i, j, _) => double.IsNaN(x[i, j]) ? 0 : (x[i, j] - fills[j]) * scales[j]);
        var drawn = random.Matrix(rows, 2).Dense();
        var basis = drawn.MapIndexed((_, k, value) => value - drawn.Column(k).Average());
        var weights = basis.QR().Solve(z);
        var v = z - (basis * weights);
        var table = Stored(x, (ColumnForm)form).Filled(fills).After(() => new(
            fills, scales, new(rows, 2, basis.ToColumnMajorArray()), new(2, x.Columns, weights.ToColumnMajorArray())));

        AssertClose(v.ToColumnMajorArray(), StreamedColumns.Hold(table, "").Data, 1e-12);
        var gram = v.TransposeAndMultiply(v) / x.Columns;
        AssertClose(gram.ToColumnMajorArray(), table.RowGram(1.0 / x.Columns, default).Data, 1e-12);
        AssertClose(gram.ToColumnMajorArray(), table.RowGram(1.0 / x.Columns, default, isRough: true).Data, 1e-5);
        foreach (var count in (int[])[1, 9, 17, 32])
        {
            var a = random.Matrix(rows, count);
            var products = v.TransposeThisAndMultiply(a.Dense());
            var vectors = a.Select((_, column) => column.ToArray());
            AssertClose(products.ToColumnMajorArray(), table.Multiply(vectors).SelectMany(product => product), 1e-11);
            AssertClose((gram * a.Dense()).ToColumnMajorArray(), table.TimesGram(a, 1.0 / x.Columns).Data, 1e-4);
            var coordinates = table.Coordinates(a).SelectMany(batch => batch.ToMatrix().Data);
            AssertClose(products.ToRowMajorArray(), coordinates, 1e-4);
        }
    }

    private static Matrix Values(Random random, ColumnForm form, int rows, int columns) =>
        new(rows, columns, Array.ConvertAll(random.Normals(rows * columns), normal => form switch
        {
            _ when random.Next(20) == 0 => double.NaN,
            ColumnForm.Calls => random.Next(3),
            ColumnForm.Decimals => random.Next(20_001) / 1e4,
            ColumnForm.Singles => (float)normal,
            _ => normal,
        }));

    /// <summary>The columns in two files, each after a header.</summary>
    private static StreamedColumns Stored(Matrix x, ColumnForm form)
    {
        const int Header = 3;
        var (size, rows) = (ColumnFile.BytesOf(form, x.Rows), RowChoice.All(x.Rows));
        var columns = Enumerable.Range(0, x.Columns).Chunk((x.Columns + 1) / 2).SelectMany(chunk =>
        {
            var bytes = new byte[Header + (chunk.Length * size)];
            var file = new ColumnFile(new HeldBytes(bytes), Header, x.Rows, form);
            return chunk.Select((j, at) =>
            {
                ColumnFile.Encode(x.Column(j), form, bytes.AsSpan(Header + (at * size), size));
                return new StoredColumn(file, at, rows);
            });
        });
        return StreamedColumns.Of(columns, new OneThread());
    }

    private sealed record HeldBytes(byte[] Bytes) : IStoredBytes
    {
        public string Key => "";

        public void Read(long offset, Span<byte> bytes) => Bytes.AsSpan((int)offset, bytes.Length).CopyTo(bytes);
    }

    private sealed class OneThread : IPassHost
    {
        public CancellationToken Cancellation => default;

        public IEnumerable<T> Run<TState, T>(
            int count, Func<int, ColumnSource> range, TState state, Func<TState, ColumnSource, T> work) =>
            Enumerable.Range(0, count).Select(at => work(state, range(at)));

        public void RequireMemory(double bytes, OptionText why) => Assert.InRange(bytes, 1, 1e8);
    }
}
