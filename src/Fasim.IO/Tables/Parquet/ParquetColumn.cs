using System.Runtime.InteropServices;
using Fasim.IO.Tables.Cells;

namespace Fasim.IO.Tables.Parquet;

/// <summary>Gathers one field's chunks, from all row groups and part files, into columns.</summary>
/// <param name="name">The field's name.</param>
/// <param name="rowCount">The rows of the whole table.</param>
/// <param name="asText">Whether its values are kept as text.</param>
/// <param name="context">The flags and limits.</param>
/// <param name="onColumnAdded">Told of each column that a list adds, so that the table's size can be checked.</param>
internal sealed class ParquetColumn(string name, int rowCount, bool asText, ReadContext context, Action onColumnAdded)
{
    private const int RowsPerFlush = 16;
    private const string WrongLength = "a column's length differs from its row group's";

    private readonly List<double[]> _numbers = [];
    private readonly List<double> _pending = [];
    private readonly List<int> _pendingRows = [];
    private readonly string[]? _texts = asText ? new string[rowCount] : null;
    private StoredLists? _stored;
    private bool _isList;
    private int _row = -1;

    /// <summary>The length so far of the list that is being read.</summary>
    private int _length;

    /// <summary>The length of the first list that is not empty; 0 until that has ended.</summary>
    private int _expectedLength;

    /// <summary>Describes the first list of another length.</summary>
    private string? _lengthMismatch;

    public void Read(ChunkReader reader, ColumnChunk chunk, ParquetField field, long groupRows)
    {
        var lastRow = _row + groupRows;
        ByteReader.Require(field.IsList ? chunk.ValueCount >= groupRows : chunk.ValueCount == groupRows, WrongLength);
        _isList = field.IsList;
        if (_isList)
        {
            var length = chunk.ValueCount / groupRows;
            if (_row < 0 && context.SetsAside && (double)length * rowCount > context.Limits.CellsBeforeSettingAside)
            {
                _stored = new(rowCount, context);
            }

            context.CheckSize(_stored is null ? groupRows : 1, length);
            PageSink<double> sink = (repetitions, definitions, values) =>
                AddLists(field, lastRow, repetitions, definitions, values);
            reader.Read(chunk, field, ParquetValues.Number(field.Element)!, sink);
            EndList();
        }
        else if (_texts is not null)
        {
            PageSink<string> sink = (_, definitions, values) => Add(_texts, missing: "", field, definitions, values);
            reader.Read(chunk, field, ParquetValues.Text(field.Element), sink);
        }
        else
        {
            var column = _numbers.Count > 0 ? _numbers[0] : AddColumn();
            PageSink<double> sink = (_, definitions, values) => Add(column, missing: double.NaN, field, definitions, values);
            reader.Read(chunk, field, ParquetValues.Number(field.Element)!, sink);
        }

        ByteReader.Require(_row == lastRow, WrongLength);
    }

    public IEnumerable<RawColumn> ToColumns(CellParser parser)
    {
        Flush();
        if (_lengthMismatch is not null)
        {
            var isNeeded = context.WantedColumns is null || context.WantedColumns.Contains(ParquetTable.ElementName(name, 0));
            if (isNeeded)
            {
                var quoted = Quoting.Quote(name);
                throw context.Error(
                    $"the list column {quoted} {_lengthMismatch}. "
                    + $"Give every row a list of the same length, or pass {Opt.Exclude.Naming(name)}.");
            }

            return [ParquetTable.Unread(name, "list of varying length")];
        }

        if (_texts is not null)
        {
            return [parser.Column(name, context.KeepsSpaces ? _texts : Array.ConvertAll(_texts, text => text.Trim()))];
        }

        var columns = _numbers.Count > 0 ? _numbers : _stored is null || _expectedLength == 0 ? [AddColumn()] : _stored.Columns();
        return columns.Select((values, j) =>
        {
            foreach (ref var value in context.Options.MissingMarkers.Count > 0 ? values.AsSpan() : [])
            {
                parser.TagStoredNumber(ref value);
            }

            return new RawColumn(ColumnName(j), values, Tags: null);
        });
    }

    private string ColumnName(int index) => _isList && _expectedLength > 0 ? ParquetTable.ElementName(name, index) : name;

    private void Add<T>(T[] column, T missing, ParquetField field, ReadOnlySpan<int> definitions, ReadOnlySpan<T> values)
    {
        var next = 0;
        foreach (var definition in definitions)
        {
            column[++_row] = definition == field.MaxDefinition ? values[next++] : missing;
        }
    }

    /// <summary>Repetition level 0 starts a row. A null or empty list is a row of missing values.</summary>
    private void AddLists(
        ParquetField field,
        long lastRow,
        ReadOnlySpan<int> repetitions,
        ReadOnlySpan<int> definitions,
        ReadOnlySpan<double> values)
    {
        for (int i = 0, next = 0; i < definitions.Length; i++)
        {
            var startsRow = repetitions[i] == 0;
            if (startsRow)
            {
                EndList();
                _row++;
            }

            ByteReader.Require(_row <= lastRow && (startsRow || _length > 0), "a list column's levels are not valid");
            if (definitions[i] >= field.ListDefinition)
            {
                _pending.Add(definitions[i] == field.MaxDefinition ? values[next++] : double.NaN);
                _length++;
                if (_expectedLength == 0 && _stored is not null)
                {
                    context.CheckStoredSize(rowCount, _length);
                }
                else if (_expectedLength == 0)
                {
                    AddColumn();
                }
            }
        }
    }

    private void EndList()
    {
        if (_expectedLength == 0)
        {
            _expectedLength = _length;
        }

        if (_length != 0 && _length != _expectedLength)
        {
            _lengthMismatch ??=
                $"has {Wording.Count(_length, "value")} in row {_row + 1}, but {_expectedLength:N0} in the rows before";
            _pending.RemoveRange(_pending.Count - _length, _length);
        }
        else if (_length != 0 && _stored is not null)
        {
            _stored.Add(_row, CollectionsMarshal.AsSpan(_pending));
            _pending.Clear();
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

    /// <summary>Moves several lists into the columns at once.</summary>
    /// <remarks>If they were moved one by one, every value of a long list would miss the cache.</remarks>
    private void Flush()
    {
        for (var j = 0; j < _numbers.Count; j++)
        {
            var column = _numbers[j];
            for (var i = 0; i < _pendingRows.Count; i++)
            {
                column[_pendingRows[i]] = _pending[(i * _expectedLength) + j];
            }
        }

        _pending.Clear();
        _pendingRows.Clear();
    }

    private double[] AddColumn()
    {
        if (_numbers.Count > 0)
        {
            onColumnAdded();
        }

        var column = GC.AllocateUninitializedArray<double>(rowCount);
        Array.Fill(column, double.NaN);
        _numbers.Add(column);
        return column;
    }
}
