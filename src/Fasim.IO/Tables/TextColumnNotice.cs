namespace Fasim.IO.Tables;

/// <summary>The notice that columns of text were left out. A later use of one withdraws it.</summary>
internal static class TextColumnNotice
{
    private const string Code = "text-column";
    private const string Lead = "Left out because they hold text";

    public static void Add(string name, NoticeLog notices) => notices.AddColumn(Code, Lead, name);

    /// <summary>A notice without its mention that some columns were left out as text; null if nothing else remains.</summary>
    public static Notice? Without(Notice notice, IReadOnlySet<string> columns)
    {
        if (notice.Code != Code)
        {
            return notice;
        }

        var rest = new NoticeLog();
        foreach (var name in notice.Columns.Where(name => !columns.Contains(name)))
        {
            Add(name, rest);
        }

        return rest.ToNotices().FirstOrDefault();
    }
}
