namespace Fasim.Core.Ranks;

/// <summary>A response as the method uses it: its percentiles, and the cost of having estimated them.</summary>
internal interface IResponse
{
    /// <summary>y, as it was observed. The link and FabTest use it.</summary>
    double[] Values { get; }

    /// <summary>The estimate of <c>F(y)</c> at each row, from 0 to 1.</summary>
    double[] Percentiles { get; }

    /// <summary>The influence <c>z∘e + m(z)</c> of each row on the score zᵀe, where m is its effect through F.</summary>
    void Influence(ReadOnlySpan<double> z, ReadOnlySpan<double> e, Span<double> result, Span<double> scratch);
}
