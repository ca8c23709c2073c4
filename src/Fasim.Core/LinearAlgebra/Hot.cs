namespace Fasim.Core.LinearAlgebra;

/// <summary>Compilation hints for the numerical hot paths.</summary>
internal static class Hot
{
    /// <summary>Compiled once, optimised and for this processor, so that even a short process never runs it slowly.</summary>
    public const MethodImplOptions Loop = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
}
