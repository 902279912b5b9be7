using System.Diagnostics;

namespace Polyblock.Cli;

/// <summary>Notices when other programs keep this one waiting for a core, which makes its timings meaningless.</summary>
internal sealed class MachineLoad
{
    private const double MostWaiting = 0.1;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private TimeSpan lastClock, lastWork = Environment.CpuUsage.TotalTime, waited;

    public bool WasBusy => waited > MostWaiting * lastClock;

    /// <summary>Closes a stretch of time. Stretches are judged apart, so that one with many threads hides no other.</summary>
    public void Sample()
    {
        var (now, work) = (clock.Elapsed, Environment.CpuUsage.TotalTime);
        if (now - lastClock < TimeSpan.FromSeconds(0.25))
            return;
        waited += TimeSpan.FromTicks(Math.Max(0, (now - lastClock - (work - lastWork)).Ticks));
        (lastClock, lastWork) = (now, work);
    }
}
