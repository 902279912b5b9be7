using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Polyblock;

/// <summary>Chooses the branches of f's switches, finds where they stop being the true ones, and calms chattering.</summary>
internal sealed class SwitchMonitor(Problem problem) : CrossingSearch(problem.Size, problem.F.Branches!.Count)
{
    // A switch chatters if it flips this often while its argument stays within a few tolerances of zero.
    private const int ChatteringFlips = 4;
    private const double RampTolerances = 4;

    // Should a ramp not help, as for Floor, this many flips within a fraction of a step each end the solve.
    private const int MostStalls = 200;
    private const double Stall = 1e-7;

    private readonly Branches branches = problem.F.Branches!;
    private readonly Evaluator<Real> atPoint = new(problem.F, problem.Work);
    private readonly Evaluator<Lanes8> atSamples = new(problem.F, problem.Work) { Points = Lanes8.Count };
    private readonly Real[] slope = new Real[problem.Size];
    private readonly AlignedArray<Lanes8> nudged = new(problem.Size);
    private readonly AlignedArray<Lanes8> slopes = new(problem.Size);
    private readonly TimeSwitches? timeSwitches = problem.F.SwitchesOnTimeAlone.Contains(true) ? new(problem) : null;

    // For each switch, its largest margin since it last flipped, and how many flips in a row were idle.
    private readonly (double Reach, int IdleFlips)[] histories = new (double, int)[problem.F.Branches!.Count];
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
        (bool released, branches.Released) = (branches.Released, false);
        double? change = FirstChange(step, step.Start, step.End);
        branches.Released = released;
        stalls = change is null ? 0 : stalls;
        return change;
    }

    /// <summary>Hears that a switch cut a step at (t, y); false if switches keep time from advancing.</summary>
    public bool Pass(StepPolynomial step, double t, ReadOnlySpan<double> y)
    {
        BlendThoseThatChatter(t, y);
        double stall = Math.Max(Stall * Math.Abs(step.End - step.Start), 1e-14 * Math.Abs(t));
        stalls = Math.Abs(t - step.Start) <= stall ? stalls + 1 : 0;
        return stalls <= MostStalls + ChatteringFlips * branches.Count;
    }

    protected override uint Measure(Lanes8 t, ReadOnlySpan<Lanes8> y)
    {
        atSamples.Evaluate(t, y, slopes.Span, BranchMode.Watch);
        uint changed = 0;
        for (int k = 0; k < branches.Count; k++)
        {
            if (timeSwitches?.Watches(k) == true)
                continue;
            (Vector512<double> argument, Interval range) = (branches.Arguments[k], branches.Ranges[k]);
            Margins[k] = Vector512.Min(argument - Vector512.Create(range.Lower), Vector512.Create(range.Upper) - argument);
            histories[k].Reach = Math.Max(histories[k].Reach, Lanes8.Largest(new(Vector512.MaxNumber(Margins[k], default))));
            changed |= branches.LanesOffBranch(k);
        }
        return changed;
    }

    private void BlendThoseThatChatter(double t, ReadOnlySpan<double> y)
    {
        // Lane 0 is the state itself. In the others each component is off by its tolerance, with scrambled signs.
        Span<Lanes8> states = nudged.Span;
        for (int i = 0; i < y.Length; i++)
        {
            Vector512<long> scrambled =
                Vector512.Create((i + 1) * 0x61C8864680B583EB) * Vector512.Create(0L, 1, 3, 5, 7, 11, 13, 17);
            Vector512<double> signs = Vector512.CopySign(Vector512<double>.One.WithElement(0, 0), scrambled.AsDouble());
            states[i] = new Lanes8(signs) / problem.Tolerances.Weight(i, Math.Abs(y[i])) + y[i];
        }
        atSamples.Evaluate(t, states, slopes.Span, BranchMode.Watch);

        for (int k = 0; k < branches.Count; k++)
        {
            if ((branches.LanesOffBranch(k) & 1) == 0 || timeSwitches?.Watches(k) == true)
                continue;
            Lanes8 argument = new(branches.Arguments[k]);
            double halfWidth = Math.Max(RampTolerances * Lanes8.Largest(argument - argument.Values[0]),
                problem.F.SwitchesOnTimeAlone[k] && TimeSwitches.IsRounding(histories[k].Reach) ? TimeSwitches.Rounding : 0);
            histories[k] = (0, histories[k].Reach < halfWidth ? histories[k].IdleFlips + 1 : 0);
            if (histories[k].IdleFlips >= ChatteringFlips)
                branches.Blend(k, halfWidth);
        }
    }
}
