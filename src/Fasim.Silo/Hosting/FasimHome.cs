using Fasim.IO.Storage;

namespace Fasim.Silo.Hosting;

/// <summary>The folder where fasim keeps unfinished jobs and single-machine clusters.</summary>
internal static class FasimHome
{
    public const string Variable = "FASIM_HOME";
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    /// <summary>FASIM_HOME, or else a folder in the user's data folder.</summary>
    public static string Default
    {
        get
        {
            if (Shell.Current.Variable(Variable) is { Length: > 0 } chosen)
            {
                return Shell.Current.FullPath(chosen);
            }

            var data = Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify);
            if (data.Length == 0)
            {
                throw new InputException($"this user has no data folder. Set {Variable} to a folder that fasim may write to.");
            }

            return Path.Combine(data, "fasim");
        }
    }

    /// <summary>Creates a folder under the home. It holds copies of the user's data, so only the user may enter it.</summary>
    public static string Create(string home, string name)
    {
        var folder = Path.Combine(home, name);
        try
        {
            var created = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(folder)
                : Directory.CreateDirectory(folder, OwnerOnly);
            return created.FullName;
        }
        catch (IOException error) when (DiskFullException.IsMeant(error))
        {
            throw DiskFullException.Of(home, Variable, error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{folder} cannot be created. Set {Variable} to a folder that fasim may write to.", error);
        }
    }
}
