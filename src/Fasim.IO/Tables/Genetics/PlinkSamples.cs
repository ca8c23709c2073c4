using Fasim.Core.Streaming;
using Fasim.IO.Tables.Cells;
using Fasim.IO.Tables.Syntax;
using Fasim.IO.Tables.Text;

namespace Fasim.IO.Tables.Genetics;

/// <summary>The six fields with which a .fam file, and each line of a .raw file, describe a sample.</summary>
internal sealed class PlinkSamples(ReadContext context)
{
    public const string Family = "FID";
    public const string Individual = "IID";
    public const string Phenotype = "PHENOTYPE";
    public const string FamilyAndIndividual = "FID_IID";
    public const double MissingCode = -9;

    private const int FamilyField = 0;
    private const int IndividualField = 1;
    private const int FatherField = 2, MotherField = 3;
    private const int SexField = 4;
    private const int PhenotypeField = 5;

    private readonly List<string[]> _fields = [];
    private readonly List<int> _lines = [];

    public static string[] Headings { get; } = [Family, Individual, "PAT", "MAT", "SEX", Phenotype];

    public static IEnumerable<LeftOutColumn> LeftOut => Headings.Select((name, position) =>
        new LeftOutColumn(name, position < SexField ? LeftOutColumn.IdentifiesSamples : LeftOutColumn.DescribesSamples));

    /// <summary>Whether the file gives only names, as a VCF file does.</summary>
    public bool HasOnlyNames { get; init; }

    public int Count => _fields.Count;

    public string[] Individuals => Field(IndividualField);

    /// <summary>Samples are named by IID or by FID_IID, and only by the latter if families share an IID.</summary>
    public static List<SampleKey> Keys(string[] families, SampleKey individuals)
    {
        var both = new SampleKey(FamilyAndIndividual, [.. families.Zip(individuals.Names, (fid, iid) => $"{fid}_{iid}")]);
        var familiesShareIds = individuals.Names.Distinct().Count() < both.Names.Distinct().Count();
        return familiesShareIds ? [both] : [individuals, both];
    }

    public List<SampleKey> Keys() =>
        HasOnlyNames ? [new(Individual, Individuals)] : Keys(Field(FamilyField), new SampleKey(Individual, Individuals));

    /// <summary>Adds the sample with which the cursor's row begins.</summary>
    public void Add(RowCursor cursor) =>
        Add([.. Enumerable.Range(0, Headings.Length).Select(field => cursor[field].ToString())], cursor.Line);

    public void Add(string[] fields, int line)
    {
        _fields.Add(fields);
        _lines.Add(line);
    }

    public void NoteRepeats()
    {
        var counts = _fields.CountBy(fields => $"{fields[FamilyField]} {fields[IndividualField]}");
        foreach (var (ids, _) in counts.Where(count => count.Value > 1))
        {
            const string Lead = "Several samples have the same FID and IID, and are treated as independent";
            context.Notices.Add("repeated-ids", Lead, Quoting.Quote(ids));
        }
    }

    /// <summary>The samples with no parent named.</summary>
    public RowChoice Founders(bool onlyMales) => RowChoice.All(Count).Select([.. Enumerable.Range(0, Count).Where(row =>
        _fields[row][FatherField] == "0" && _fields[row][MotherField] == "0" && (!onlyMales || _fields[row][SexField] == "1"))]);

    /// <summary>Sex and phenotype, with PLINK's codes for missing values, and the families if some samples share one.</summary>
    public SampleColumn[] Columns()
    {
        var parser = new CellParser(context.Options.MissingMarkers);
        var sex = parser.Column(Headings[SexField], Field(SexField)).WithMissingCode(MissingCode).WithMissingCode(0);
        var phenotype = parser.Column(Headings[PhenotypeField], Field(PhenotypeField)).WithMissingCode(MissingCode);
        var isStatus = Enumerable.Range(0, Count)
            .All(row => phenotype.Kind(row) != CellKind.Word && phenotype.Values[row] is double.NaN or 0 or 1 or 2);
        if (isStatus && phenotype.Values.Contains(0) && phenotype.Values.Contains(1) && !phenotype.Values.Contains(2))
        {
            context.Notices.Add(
                "zero-status",
                "PHENOTYPE has only 0 and 1, and 0 is missing as in PLINK. If 0 is a control, write 1 for it and 2 for a case.");
        }

        RawColumn[] columns = [sex, isStatus ? phenotype.WithMissingCode(0) : phenotype];
        var read = SampleColumnReader.ReadAll(new RawTable(Count, columns, (row, _) => $"line {_lines[row]}"), context);
        var families = Field(FamilyField);
        var hasFamilies = families.Distinct().Count() is > 1 and var count && count < Count;
        read = hasFamilies ? [.. read, new(Family, context.Name, Numbers: null, families)] : read;
        return Array.ConvertAll(read, column => column with { IsOfPedigree = true });
    }

    private string[] Field(int field) => [.. _fields.Select(fields => fields[field])];
}
