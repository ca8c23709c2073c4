using Fasim.Core;
using Fasim.Core.Adequacy;
using Fasim.Core.Factors;
using Fasim.Core.Inference;
using Fasim.Core.Lasso;
using Fasim.Core.LinearAlgebra;
using Fasim.IO.Analysis;
using Fasim.IO.Tables;

namespace Fasim.Grains.Jobs.Analysis;

/// <summary>The output of the first stage, which every later shard starts from.</summary>
/// <param name="Target">The response's name in the file.</param>
/// <param name="RowLabels">The rows that are used.</param>
/// <param name="TransformCodes">Each predictor's FRED code, or 0.</param>
/// <param name="Data">The data and its factors.</param>
/// <param name="Analysis">The lasso of the ranks; null for a test alone.</param>
/// <param name="Linear">The linear fit; null unless the test is FabTest.</param>
internal sealed record FitOutput(string Target, string[] RowLabels, int[] TransformCodes, FactoredData Data, FittedAnalysis? Analysis, LinearFit? Linear)
{
    public Blocks DrawBlocks => Blocks.OfDraws(Data.Options.Bootstrap, Data.Factors.Rows, Data.Factors.Columns);

    public Blocks ColumnBlocks(int columns) => Blocks.OfColumns(columns, Data.Factors.Rows, Data.Factors.Columns);

    public static FitOutput Compute(AnalysisJob job, TableSource source, bool inference, CancellationToken cancellation)
    {
        var (table, options) = Prepare(job, source, cancellation);
        var data = FactoredData.Of(table.Data, options, cancellation);
        return new(
            table.Target!, table.RowLabels, table.TransformCodes, data, inference ? FittedAnalysis.Of(data, cancellation) : null,
            options.Method == TestMethod.Fabtest ? LinearFit.Of(data, table.Data.X, cancellation) : null);
    }

    public static FitOutput Read(BinaryReader input, AnalysisOptions options)
    {
        var (target, labels, codes) = (input.ReadString(), input.ReadTexts(), input.ReadArray<int>());
        options = options.For(dated: input.ReadBoolean());
        var factors = new FactorModel(
            input.ReadArray<double>(), input.ReadArray<double>(), new(input.ReadArray<double>(), input.ReadMatrix(), input.ReadMatrix()),
            input.ReadArray<double>(), new Design(input.ReadMatrix()));
        var data = new FactoredData(input.ReadTexts(), input.ReadArray<double>(), factors, options, input.ReadNotices());
        return new(
            target, labels, codes, data, input.ReadOptional(() => new FittedAnalysis(data, ReadFit(input), input.ReadArray<int>())),
            input.ReadOptional(() => new LinearFit(ReadFit(input), input.ReadDouble(), input.ReadDouble())));
    }

    public void Write(BinaryWriter output)
    {
        var factors = Data.Factors;
        output.Write(Target);
        output.WriteTexts(RowLabels);
        output.WriteArray(TransformCodes);
        output.Write(Data.Options.Serial);
        output.WriteArray(factors.Means);
        output.WriteArray(factors.Scales);
        output.WriteArray(factors.Components.Eigenvalues);
        output.Write(factors.Components.Scores);
        output.Write(factors.Components.Loadings);
        output.WriteArray(factors.Spreads);
        output.Write(factors.Design.V);
        output.WriteTexts(Data.Names);
        output.WriteArray(Data.Y);
        output.WriteNotices(Data.Notices);
        output.WriteOptional(Analysis, analysis =>
        {
            WriteFit(output, analysis.Fit);
            output.WriteArray(analysis.Reported);
        });
        output.WriteOptional(Linear, linear =>
        {
            WriteFit(output, linear.Fit);
            output.Write(linear.Sigma);
            output.Write(linear.NodewiseLambda);
        });
    }

    /// <summary>Reads and cleans the table, which can be collected once this returns.</summary>
    private static (PreparedTable Table, AnalysisOptions Options) Prepare(AnalysisJob job, TableSource source, CancellationToken cancellation)
    {
        var table = TableReader.Read(source, job.Data with { Keep = [.. job.Data.Keep, job.Target] }, cancellation);
        MemoryNeed.Require(table.RowCount, table.Columns.Count);
        var options = job.Method.Validated().For(dated: table.Dates is not null);
        options = options with { Coefficients = options.Coefficients is null ? null : [.. table.FindAll(options.Coefficients).Select(column => column.Name)] };
        return (PreparedTable.Of(table, job.Target, options, cancellation), options);
    }

    private static SparseFit ReadFit(BinaryReader input) => new(input.ReadArray<double>(), input.ReadArray<double>(), input.ReadDouble(), input.ReadSparse(), input.ReadBoolean());

    private static void WriteFit(BinaryWriter output, SparseFit fit)
    {
        output.WriteArray(fit.Gamma);
        output.WriteArray(fit.Residual);
        output.Write(fit.Lambda);
        output.Write(fit.Coefficients);
        output.Write(fit.Converged);
    }
}
