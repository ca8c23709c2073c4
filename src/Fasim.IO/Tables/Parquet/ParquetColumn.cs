using Fasim.Core;

namespace Fasim.IO.Tables;

/// <summary>Gathers one field's chunks, from all row groups and part files, into columns.</summary>
/// <param name="name">The field's name.</param>
/// <param name="rowCount">The rows of the whole table.</param>
/// <param name="asText">Whether its values are kept as text.</param>
/// <param name="context">The flags and limits.</param>
/// <param name="widen">Told of each column that a list adds, so that the table's size can be checked.</param>
internal sealed class ParquetColumn(string name, int rowCount, bool asText, ReadContext context, Action widen)
{
    private const int RowsPerFlush = 16;
    private readonly List<double[]> _numbers = [];
    private readonly List<double> _pending = [];
    private readonly List<int> _pendingRows = [];
    private readonly string[]? _texts = asText ? new string[rowCount] : null;
    private bool _isList;
    private int _row = -1;
    private int _length;
    private int _usualLength;
    private string? _raggedness;

    public void Read(ChunkReader reader, ColumnChunk chunk, ParquetField field, long groupRows)
    {
        var last = _row + groupRows;
        ByteReader.Require(field.IsList ? chunk.ValueCount >= groupRows : chunk.ValueCount == groupRows, "a column's length differs from its row group's");
        _isList = field.IsList;
        if (_isList)
        {
            context.CheckSize(groupRows, chunk.ValueCount / groupRows);
            reader.Read(chunk, field, ParquetValues.Number(field.Element)!, (repetitions, definitions, values) => AddLists(field, last, repetitions, definitions, values));
            EndList();
        }
        else if (_texts is not null)
        {
            reader.Read(chunk, field, ParquetValues.Text(field.Element), (_, definitions, values) => Add(_texts, "", field, definitions, values));
        }
        else
        {
            var column = _numbers.Count > 0 ? _numbers[0] : AddColumn();
            reader.Read(chunk, field, ParquetValues.Number(field.Element)!, (_, definitions, values) => Add(column, double.NaN, field, definitions, values));
        }

        ByteReader.Require(_row == last, "a column's length differs from its row group's");
    }

    public IEnumerable<RawColumn> ToColumns(CellParser parser)
    {
        Flush();
        if (_raggedness is not null)
        {
            return context.Only?.Contains(ParquetTable.ElementName(name, 0)) == false
                ? [ParquetTable.Unread(name, "list of varying length")]
                : throw context.Error($"the list column {Quoting.Quote(name)} {_raggedness}. Give every row a list of the same length, or pass --exclude {Quoting.Quote(name)}.");
        }

        if (_texts is not null)
        {
            return [parser.Column(name, _texts)];
        }

        if (_numbers.Count == 0)
        {
            AddColumn();
        }

        foreach (var values in context.Options.MissingMarkers.Count > 0 ? _numbers : [])
        {
            foreach (ref var value in values.AsSpan())
            {
                parser.Stored(ref value);
            }
        }

        return _numbers.Select((values, j) => new RawColumn(_isList && _usualLength > 0 ? ParquetTable.ElementName(name, j) : name, values, null));
    }

    private void Add<T>(T[] column, T missing, ParquetField field, ReadOnlySpan<int> definitions, ReadOnlySpan<T> values)
    {
        var next = 0;
        foreach (var definition in definitions)
        {
            column[++_row] = definition == field.MaxDefinition ? values[next++] : missing;
        }
    }

    /// <summary>Repetition level 0 starts a row. A null or empty list is a row of missing values.</summary>
    private void AddLists(ParquetField field, long lastRow, ReadOnlySpan<int> repetitions, ReadOnlySpan<int> definitions, ReadOnlySpan<double> values)
    {
        for (int i = 0, next = 0; i < definitions.Length; i++)
        {
            if (repetitions[i] == 0)
            {
                EndList();
                _row++;
            }

            ByteReader.Require(_row <= lastRow && (repetitions[i] == 0 || _length > 0), "a list column's levels are not valid");
            if (definitions[i] >= field.ListDefinition)
            {
                _pending.Add(definitions[i] == field.MaxDefinition ? values[next++] : double.NaN);
                if (++_length > _numbers.Count && _usualLength == 0)
                {
                    AddColumn();
                }
            }
        }
    }

    private void EndList()
    {
        _usualLength = _usualLength == 0 ? _length : _usualLength;
        if (_length != 0 && _length != _usualLength)
        {
            _raggedness ??= $"has {Wording.Count(_length, "value")} in row {_row + 1}, but {_usualLength:N0} in the rows before";
            _pending.RemoveRange(_pending.Count - _length, _length);
        }
        else if (_length != 0)
        {
            _pendingRows.Add(_row);
        }

        _length = 0;
        if (_pendingRows.Count == RowsPerFlush)
        {
            Flush();
        }
    }

    /// <summary>Moves several lists into the columns at once; one by one, every value of a long list would miss the cache.</summary>
    private void Flush()
    {
        for (var j = 0; j < _usualLength; j++)
        {
            var column = _numbers[j];
            for (var i = 0; i < _pendingRows.Count; i++)
            {
                column[_pendingRows[i]] = _pending[(i * _usualLength) + j];
            }
        }

        _pending.Clear();
        _pendingRows.Clear();
    }

    private double[] AddColumn()
    {
        if (_numbers.Count > 0)
        {
            widen();
        }

        _numbers.Add(GC.AllocateUninitializedArray<double>(rowCount));
        Array.Fill(_numbers[^1], double.NaN);
        return _numbers[^1];
    }
}
