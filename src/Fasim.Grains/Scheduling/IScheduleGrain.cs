namespace Fasim.Grains.Scheduling;

/// <summary>One schedule. Its key is the schedule's name, and every call may be repeated.</summary>
[Alias("fasim.schedule")]
internal interface IScheduleGrain : IGrainWithStringKey
{
    Task<ScheduleStatus> AddAsync(Schedule schedule);

    [ResponseTimeout("00:00:05")]
    Task<ScheduleStatus?> DescribeAsync();

    /// <summary>Starts a firing now, unless one is running or the firing with this number has already started.</summary>
    Task<ScheduleStatus?> RunAsync(int number, Vintage? vintage);

    /// <summary>Replaces what was asked for, and pauses or resumes. A running firing ends as it began.</summary>
    Task<ScheduleStatus?> UpdateAsync(Schedule schedule, bool paused);

    /// <summary>Brings the record up to date, and gives its firings and scores as JSON.</summary>
    [ResponseTimeout("00:05:00")]
    Task<string?> HistoryAsync();

    Task<Vintage[]?> FindVintagesAsync(string[] locations);

    /// <summary>Starts or resumes whatever is due, and sets the reminder for what is not.</summary>
    Task WakeAsync();

    /// <summary>Deletes the schedule and cancels its running job, and leaves its results.</summary>
    Task RemoveAsync();
}
