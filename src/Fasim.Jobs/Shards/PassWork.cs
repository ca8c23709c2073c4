using System.Reflection;
using System.Runtime.CompilerServices;
using Fasim.Core.LinearAlgebra;

namespace Fasim.Jobs.Shards;

/// <summary>The work of a pass as another silo of the same build receives it: a static lambda of Core, with its state.</summary>
internal sealed class PassWork(MethodInfo method, object? state)
{
    private static readonly Module Core = typeof(ColumnSource).Module;

    public static void Write<TState, T>(BinaryWriter output, TState state, Func<TState, ColumnSource, T> work)
    {
        output.Write(Checked(work.Method).MetadataToken);
        output.WriteValue(state);
    }

    public static PassWork Read(BinaryReader input)
    {
        var method = Checked(Core.ResolveMethod(input.ReadInt32()));
        return new(method, input.ReadValue(method.GetParameters()[0].ParameterType));
    }

    /// <summary>Writes what the work makes of a range.</summary>
    public void Run(ColumnSource range, BinaryWriter output)
    {
        var target = RuntimeHelpers.GetUninitializedObject(method.DeclaringType!);
        output.WriteValue(method.ReturnType, method.Invoke(target, BindingFlags.DoNotWrapExceptions, null, [state, range], null));
    }

    /// <summary>The compiler puts lambdas that capture nothing in a class of this name.</summary>
    private static MethodInfo Checked(MethodBase? method) =>
        method is MethodInfo { DeclaringType.Name: "<>c" } lambda && lambda.Module == Core
        && lambda.GetParameters() is [_, var range] && range.ParameterType == typeof(ColumnSource)
            ? lambda
            : throw new InvalidOperationException($"{method} is not the work of a pass.");
}
