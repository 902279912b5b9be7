using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Polyblock;

/// <summary>Keeps the side of zero on which each event's condition lies, and fires the events that change theirs.</summary>
internal sealed class EventMonitor(Problem problem, Recorder recorder)
    : CrossingSearch(problem.Size, problem.Options.Events.Count)
{
    private readonly Watch[] watches = [.. problem.Options.Events.Select(e => new Watch(e))];
    private readonly Evaluator<Real> evaluator = new(problem.F, problem.Work);
    private readonly double[] state = new double[problem.Size];
    private readonly double[] slope = new double[problem.Size];
    private bool sidesKnown;

    /// <summary>Drops what is known of the sides, because the state has been replaced.</summary>
    public void Forget() => sidesKnown = false;

    /// <summary>Takes the sides afresh at the start and after a reset. Otherwise they carry over a restart.</summary>
    public void Start(double t, ReadOnlySpan<double> y, double direction)
    {
        if (sidesKnown)
            return;
        sidesKnown = true;
        foreach (Watch watch in watches)
        {
            // A condition that has just fired is zero but for rounding, unless the reset moved it.
            double value = watch.Event.Condition(t, y);
            bool stillAtZero = watch.FiredAt == t && Math.Abs(value) <= Math.Abs(watch.ValueWhenFired);
            watch.Offset = stillAtZero ? value : 0;
            watch.Side = stillAtZero || value == 0 ? Heading(watch, t, y, direction) : SideOf(value);
        }
    }

    /// <summary>Whether an event that is due at (t, y) stops the solve or resets its state.</summary>
    public bool Ends(double t, ReadOnlySpan<double> y)
    {
        bool ends = false;
        foreach (Watch watch in watches)
        {
            watch.Value = watch.Event.Condition(t, y) - watch.Offset;
            ends |= watch.IsDue(t) && (watch.Event.Stops || watch.Event.Reset is not null);
        }
        return ends;
    }

    /// <summary>Fires, in order, the events that <see cref="Ends"/> found due.</summary>
    public (bool Stopped, bool Reset, Failure? Failure) Fire(double t, Span<double> y)
    {
        bool stopped = false, reset = false;
        for (int index = 0; index < watches.Length; index++)
        {
            Watch watch = watches[index];
            bool due = watch.IsDue(t);
            if (watch.HasChanged(t, watch.Value))
                watch.Side = SideOf(watch.Value);
            if (!due)
                continue;
            if (watch.PilesUp(t) && watch.Event.Reset is not null)
                return (false, reset, new(FailureReason.EventsPileUp, Subject: watch.Event.Name ?? $"event {index}"));

            recorder.RecordEvent(index, t, y);
            (watch.FiredAt, watch.ValueWhenFired) = (t, watch.Value + watch.Offset);
            watch.Event.Reset?.Invoke(t, y);
            stopped |= watch.Event.Stops;
            reset |= watch.Event.Reset is not null;
        }

        sidesKnown &= !reset;
        for (int i = 0; i < y.Length && reset; i++)
        {
            if (!double.IsFinite(y[i]))
                return (false, reset, new(FailureReason.NotFinite, i));
        }
        return (stopped, reset, null);
    }

    protected override uint Measure(Lanes8 t, ReadOnlySpan<Lanes8> y)
    {
        uint changed = 0;
        for (int lane = 0; lane < Lanes8.Count; lane++)
        {
            for (int i = 0; i < state.Length; i++)
                state[i] = y[i].Values[lane];
            for (int index = 0; index < watches.Length; index++)
            {
                Watch watch = watches[index];
                double value = watch.Event.Condition(t.Values[lane], state) - watch.Offset;
                Margins[index] = Margins[index].WithElement(lane, watch.Side * value);
                changed |= watch.HasChanged(t.Values[lane], value) ? 1u << lane : 0;
            }
        }
        return changed;
    }

    private static int SideOf(double value) => value > 0 ? 1 : value < 0 ? -1 : 0;

    /// <summary>The side that a condition at zero moves to, by the shortest move along f that shows in it.</summary>
    private int Heading(Watch watch, double t, ReadOnlySpan<double> y, double direction)
    {
        evaluator.Evaluate(t, MemoryMarshal.Cast<double, Real>(y), MemoryMarshal.Cast<double, Real>(slope.AsSpan()));
        double longest = Math.Min(Math.Abs(problem.End - t), Math.Max(1, Math.Abs(t)));
        for (double move = 1e-12 * longest; move < longest; move *= 100)
        {
            for (int i = 0; i < state.Length; i++)
                state[i] = y[i] + direction * move * slope[i];
            if (SideOf(watch.Event.Condition(t + direction * move, state) - watch.Offset) is not 0 and var side)
            {
                watch.LeavesZeroBy = (t, t + 100 * direction * move);
                return side;
            }
        }
        return 0;
    }

    private sealed class Watch(OdeEvent watched)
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

        public double Value { get; set; }

        public double FiredAt { get; set; } = double.NaN;

        public double ValueWhenFired { get; set; }

        public bool HasChanged(double t, double value) => Side == 0 ? SideOf(value) != 0
            : Side * value < 0 || (value == 0 && !((t - LeavesZeroBy.From) * (LeavesZeroBy.To - t) >= 0));

        public bool IsDue(double t) => Side != 0 && HasChanged(t, Value)
            && watched.Direction != (Side > 0 ? Crossing.Rising : Crossing.Falling);

        public bool PilesUp(double t)
        {
            double gap = Math.Abs(t - FiredAt);
            (shrinkingGaps, firstGapOfRun) = gap < lastGap ? (shrinkingGaps + 1, firstGapOfRun) : (0, gap);
            lastGap = gap;
            return gap <= 1e-13 * Math.Abs(t) || (shrinkingGaps >= 2 && gap < PileUpRatio * firstGapOfRun);
        }
    }
}
