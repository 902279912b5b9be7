using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Polyblock;

/// <summary>Chooses the branches of f's switches, and finds where they stop being the true ones.</summary>
internal sealed class SwitchMonitor(Problem problem) : CrossingSearch(problem.Size, problem.F.Branches!.Count)
{
    // A switch that flips within this fraction of a step has made no progress.
    private const double Stall = 1e-7;
    private const int MostStalls = 200;

    private readonly Branches branches = problem.F.Branches!;
    private readonly Evaluator<Real> atPoint = new(problem.F, problem.Work);
    private readonly Evaluator<Lanes8> atSamples = new(problem.F, problem.Work) { Points = Lanes8.Count };
    private readonly Real[] slope = new Real[problem.Size];
    private readonly AlignedArray<Lanes8> slopes = new(problem.Size);
    private readonly TimeSwitches? timeSwitches = problem.F.SwitchesOnTimeAlone.Contains(true) ? new(problem) : null;
    private int stalls;

    /// <summary>Holds the branches that are true just after t, so that one which changes at t is taken as changed.</summary>
    public void Choose(double t, ReadOnlySpan<double> y, double direction)
    {
        branches.Released = false;
        double justAfter = direction > 0 ? Math.BitIncrement(t) : Math.BitDecrement(t);
        atPoint.Evaluate(justAfter, MemoryMarshal.Cast<double, Real>(y), slope, BranchMode.Choose);
    }

    /// <summary>The first time at which a switch on time alone changes, or else <paramref name="limit"/>.</summary>
    public double NextChangeInTime(double t, double limit) => timeSwitches?.NextChange(t, limit) ?? limit;

    /// <summary>Hears of a failed step. A held branch, as in √max(y, 0), may have no value past its switch.</summary>
    public void Notice(Failure trouble) => branches.Released |= trouble.Reason == FailureReason.NotFinite;

    public double? FirstChange(StepPolynomial step)
    {
        bool released = branches.Released;
        branches.Released = false;
        double? change = FirstChange(step, step.Start, step.End);
        branches.Released = released;
        return change;
    }

    /// <summary>Hears of a step and the switch that cut it, and says whether switches keep time from advancing.</summary>
    public bool Chatters((double Start, double End) step, double? cut)
    {
        double stall = Math.Max(Stall * Math.Abs(step.End - step.Start), 1e-14 * Math.Abs(step.Start));
        stalls = Math.Abs((cut ?? double.PositiveInfinity) - step.Start) <= stall ? stalls + 1 : 0;
        return stalls > MostStalls + 2 * branches.Count;
    }

    protected override uint Measure(Lanes8 t, ReadOnlySpan<Lanes8> y)
    {
        atSamples.Evaluate(t, y, slopes.Span, BranchMode.Watch);
        Vector512<double> changed = default;
        for (int k = 0; k < branches.Count; k++)
        {
            if (timeSwitches?.Watches(k) == true)
            {
                Margins[k] = default;
                continue;
            }
            Vector512<double> argument = branches.Arguments[k];
            Vector512<double> lower = Vector512.Create(branches.Ranges[k].Lower), upper = Vector512.Create(branches.Ranges[k].Upper);
            Margins[k] = Vector512.Min(argument - lower, upper - argument);
            changed |= Vector512.LessThan(argument, lower)
                | Vector512.GreaterThan(argument, Vector512.Create(double.IsFinite(upper[0]) ? Math.BitDecrement(upper[0]) : upper[0]));
        }
        return (uint)changed.ExtractMostSignificantBits();
    }
}
