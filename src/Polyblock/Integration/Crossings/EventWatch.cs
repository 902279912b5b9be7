namespace Polyblock;

/// <summary>What a solve knows of one event's condition.</summary>
internal sealed class EventWatch(OdeEvent watched)
{
    // Gaps between firings that have shrunk this far without a pause are taken to have a finite sum.
    private const double PileUpRatio = 1e-6;

    private double lastGap;
    private double firstGapOfRun;
    private int shrinkingGaps;

    public OdeEvent Event => watched;

    /// <summary>The sign of the condition, or 0 while it has not left zero.</summary>
    public int Side { get; set; }

    /// <summary>The rounding error of a condition that restarted from its own zero.</summary>
    public double Offset { get; set; }

    /// <summary>The times between which a condition that is heading off zero may still read as zero.</summary>
    public (double From, double To) LeavesZeroBy { get; set; } = (double.NaN, double.NaN);

    /// <summary>How far from zero the condition has been since it last fired.</summary>
    public double Reach { get; set; }

    public double Value { get; set; }

    public double FiredAt { get; set; } = double.NaN;

    public double ValueWhenFired { get; set; }

    public static int SideOf(double value) => value > 0 ? 1 : value < 0 ? -1 : 0;

    public bool HasChanged(double t, double value) => Side == 0 ? SideOf(value) != 0
        : Side * value < 0 || (value == 0 && !((t - LeavesZeroBy.From) * (LeavesZeroBy.To - t) >= 0));

    public bool IsDue(double t) => Side != 0 && HasChanged(t, Value)
        && watched.Direction != (Side > 0 ? Crossing.Rising : Crossing.Falling);

    /// <summary>Hears of a firing, and says whether the firings have closed up in time, or into the condition's rounding.</summary>
    public bool PilesUp(double t, double rounding)
    {
        (bool lost, Reach) = (Reach < rounding && !double.IsNaN(FiredAt), 0);
        double gap = Math.Abs(t - FiredAt);
        (shrinkingGaps, firstGapOfRun) = gap < lastGap ? (shrinkingGaps + 1, firstGapOfRun) : (0, gap);
        lastGap = gap;
        return lost || gap <= 1e-13 * Math.Abs(t) || (shrinkingGaps >= 2 && gap < PileUpRatio * firstGapOfRun);
    }
}
