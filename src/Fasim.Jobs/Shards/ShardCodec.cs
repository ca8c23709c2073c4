using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Fasim.Core.Streaming;

namespace Fasim.Jobs.Shards;

/// <summary>Stores a tree of fasim's own values, field by field. Only silos of one build read it, so it has no schema.</summary>
/// <remarks>
/// It knows numbers, texts, tuples, arrays and lists, and it leaves out fields marked [NonSerialized]. Libraries either need
/// attributes from their own package in Core, or copy a matrix number by number and cannot pass 2 GB.
/// </remarks>
internal static class ShardCodec
{
    // Arrays are copied in chunks of this many bytes, because a span cannot be longer than 2 GB.
    private const int ChunkBytes = 1 << 27;

    private const int LongestShared = 2;

    private static readonly ConcurrentDictionary<string, string> Shared = new();
    private static readonly ConcurrentDictionary<Type, Codec> Codecs = new();

    public static void WriteValue<T>(this BinaryWriter output, T value) =>
        Of(value is Array items ? items.GetType() : typeof(T)).Write(output, value);

    public static T ReadValue<T>(this BinaryReader input) => (T)Of(typeof(T)).Read(input)!;

    public static void WriteValue(this BinaryWriter output, Type type, object? value) => Of(type).Write(output, value);

    public static object? ReadValue(this BinaryReader input, Type type) => Of(type).Read(input);

    /// <summary>The value that a shard wrote first. A tuple reads as many values as it has items.</summary>
    public static T Read<T>(this IJobContext job, string stage, int shard = 0) => job.Read(stage, shard, ReadValue<T>);

    /// <summary>The arrays that all shards of a stage wrote, joined in shard order.</summary>
    public static T[] ReadAll<T>(this IJobContext job, string stage) =>
        [.. Enumerable.Range(0, job.ShardCount(stage)).SelectMany(shard => job.Read<T[]>(stage, shard))];

    /// <summary>The value under a key of the cache; null if there is none.</summary>
    public static T? Find<T>(this IReuseCache cache, string key)
        where T : class => cache.Find(key) is { } bytes ? new BinaryReader(new MemoryStream(bytes)).ReadValue<T>() : null;

    public static void Keep<T>(this IReuseCache cache, string key, T value)
    {
        var bytes = new MemoryStream();
        new BinaryWriter(bytes).WriteValue(value);
        cache.Put(key, bytes.ToArray());
    }

    private static Codec Of(Type type) => Codecs.GetOrAdd(type, static type =>
        Nullable.GetUnderlyingType(type) is { } value ? OrNull(NotNull(value))
        : type.IsValueType ? NotNull(type)
        : OrNull(NotNull(type)));

    private static Codec OrNull(Codec codec) => new(
        (output, value) =>
        {
            output.Write(value is not null);
            if (value is not null)
            {
                codec.Write(output, value);
            }
        },
        input => input.ReadBoolean() ? codec.Read(input) : null);

    private static Codec NotNull(Type type) => type switch
    {
        _ when type == typeof(double) => new((output, value) => output.Write((double)value!), input => input.ReadDouble()),
        _ when type == typeof(string) => new((output, value) => output.Write((string)value!), ReadText),
        _ when type == typeof(OptionText) => new(
            (output, value) => output.Write(StoredMessages.Encode((OptionText)value!)),
            input => StoredMessages.Decode(input.ReadString())),
        _ when type == typeof(IPassHost) => new((_, _) => { }, input => ((ShardReader)input).Host),
        _ when type == typeof(IStoredBytes) => new(
            (output, value) => output.Write(((IStoredBytes)value!).Key),
            input => ((ShardReader)input).ReadFile()),
        _ when type.IsPrimitive || type.IsEnum => new(
            (output, value) => output.Write7BitEncodedInt64(Convert.ToInt64(value, provider: null)),
            input => type.IsEnum
                ? Enum.ToObject(type, input.Read7BitEncodedInt64())
                : Convert.ChangeType(input.Read7BitEncodedInt64(), type, provider: null)),
        { IsArray: true } => OfList(type.GetElementType()!),
        { GenericTypeArguments: [var item] } when type.IsAssignableFrom(item.MakeArrayType()) => OfList(item),
        { GenericTypeArguments: [var item] } when type.GetGenericTypeDefinition() == typeof(List<>) =>
            OfList(item) with { Read = input => Activator.CreateInstance(type, OfList(item).Read(input)) },
        _ when type.Namespace!.StartsWith(nameof(Fasim), StringComparison.Ordinal) =>
            type.IsSealed ? OfFields(type) : OfAnySubtype(type),
        _ when type.IsAssignableTo(typeof(ITuple)) => OfFields(type),
        _ => throw new NotSupportedException($"A shard's output cannot hold a {type}."),
    };

    /// <summary>A million variants share a few chromosomes and alleles.</summary>
    private static string ReadText(BinaryReader input)
    {
        var text = input.ReadString();
        return text.Length <= LongestShared ? Shared.GetOrAdd(text, text) : text;
    }

    /// <summary>The stored token can only name a type of this build that the field may hold.</summary>
    private static Codec OfAnySubtype(Type type)
    {
        var subtypes = new ConcurrentDictionary<Type, Codec>();
        return new(
            (output, value) =>
            {
                output.Write(value!.GetType().MetadataToken);
                subtypes.GetOrAdd(value.GetType(), OfFields).Write(output, value);
            },
            input => type.Module.ResolveType(input.ReadInt32()) is var actual && actual.IsAssignableTo(type)
                ? subtypes.GetOrAdd(actual, OfFields).Read(input)
                : throw new InvalidDataException($"A stored {actual} is no {type}."));
    }

    private static Codec OfFields(Type type)
    {
        // A field's codec is found on first use, as a type may hold itself.
        var fields = Array.ConvertAll(FieldsOf(type), field => (Field: field, Codec: new Lazy<Codec>(() => Of(field.FieldType))));
        return new(
            (output, value) => Array.ForEach(fields, one => one.Codec.Value.Write(output, one.Field.GetValue(value))),
            input =>
            {
                var value = RuntimeHelpers.GetUninitializedObject(type);
                Array.ForEach(fields, one => one.Field.SetValue(value, one.Codec.Value.Read(input)));
                return value;
            });
    }

    private static FieldInfo[] FieldsOf(Type? type) => type is null ? [] :
    [
        .. FieldsOf(type.BaseType),
        .. type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly)
            .Where(field => !field.IsDefined(typeof(NonSerializedAttribute)))
            .OrderBy(field => field.MetadataToken),
    ];

    /// <summary>A list is stored as an array. Items that hold only numbers are copied as bytes.</summary>
    private static Codec OfList(Type item)
    {
        var size = HoldsOnlyNumbers(item) ? RuntimeHelpers.SizeOf(item.TypeHandle) : 0;
        return new(Write, Read);

        void Write(BinaryWriter output, object? list)
        {
            var items = list as Array ?? ToArray([.. ((IEnumerable)list!).Cast<object>()]);
            output.Write(items.Length);
            ForEachChunk(items, size, bytes => output.Write(bytes));
            for (var at = 0; size == 0 && at < items.Length; at++)
            {
                Of(item).Write(output, items.GetValue(at));
            }
        }

        object Read(BinaryReader input)
        {
            var items = Array.CreateInstance(item, input.ReadInt32());
            ForEachChunk(items, size, input.BaseStream.ReadExactly);
            for (var at = 0; size == 0 && at < items.Length; at++)
            {
                items.SetValue(Of(item).Read(input), at);
            }

            return items;
        }

        Array ToArray(object[] values)
        {
            var items = Array.CreateInstance(item, values.Length);
            Array.Copy(values, items, values.Length);
            return items;
        }
    }

    private static bool HoldsOnlyNumbers(Type type) =>
        type.IsPrimitive || (type.IsValueType && FieldsOf(type).All(field => HoldsOnlyNumbers(field.FieldType)));

    private static void ForEachChunk(Array items, int itemSize, Action<Span<byte>> copy)
    {
        for (long start = 0, end = (long)items.Length * itemSize; start < end; start += ChunkBytes)
        {
            ref var first = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(items), (nint)start);
            copy(MemoryMarshal.CreateSpan(ref first, (int)Math.Min(ChunkBytes, end - start)));
        }
    }

    private sealed record Codec(Action<BinaryWriter, object?> Write, Func<BinaryReader, object?> Read);
}
