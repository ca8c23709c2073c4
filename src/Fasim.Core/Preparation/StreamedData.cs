using Fasim.Core.LinearAlgebra;

namespace Fasim.Core.Preparation;

/// <summary>Data whose predictors are analysed as a table that stays in its files.</summary>
internal sealed record StreamedData : RawData
{
    public StreamedData(RawData data, ColumnTable table)
        : base(data) => Table = table;

    public ColumnTable Table { get; }
}
