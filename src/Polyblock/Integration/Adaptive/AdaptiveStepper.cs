using System.Runtime.InteropServices;

namespace Polyblock;

/// <summary>What error-controlled methods share: the first step, and fitting the wanted step to the limits.</summary>
internal abstract class AdaptiveStepper(Problem problem) : Stepper
{
    // Below this a squared shift 1/h² would overflow.
    protected const double ShortestStep = 1e-140;
    private const double ShortestRelativeStep = 1e-15;

    private readonly Evaluator<Real> evaluator = new(problem.F, problem.Work);

    protected Problem Problem => problem;

    /// <summary>The length of the next step to try; 0 before the first.</summary>
    protected double Step { get; set; }

    /// <summary>f at the last restart.</summary>
    protected double[] FirstSlope { get; } = new double[problem.Size];

    public override double NextTime(double t, double limit)
    {
        double left = Math.Abs(limit - t), step = Math.Min(Step, problem.Options.MaxStep);
        if (step >= left || (1.0001 * step >= left && step < problem.Options.MaxStep))
            return limit;
        if (!(step > Shortest(t)))
            return t;

        // Two equal steps end a span better than a full one and a sliver.
        double next = t + Math.CopySign(step > left / 2 && HalvesLastSteps ? left / 2 : step, limit - t);
        return double.IsFinite(next) ? next : t;
    }

    protected virtual bool HalvesLastSteps => false;

    protected static double Shortest(double t) => Math.Max(ShortestRelativeStep * Math.Abs(t), ShortestStep);

    protected void Evaluate(double t, ReadOnlySpan<double> y, Span<double> dydt) =>
        evaluator.Evaluate(t, MemoryMarshal.Cast<double, Real>(y), MemoryMarshal.Cast<double, Real>(dydt));

    /// <summary>Sets <see cref="FirstSlope"/>, and returns a step on which Euler's method would about meet the tolerance.</summary>
    /// <remarks>After Hairer, Nørsett and Wanner, II.4, with the curvature taken from one short Euler step.</remarks>
    protected double EulerStep(double t, ReadOnlySpan<double> y, double limit)
    {
        Evaluate(t, y, FirstSlope);
        Trouble = new(FailureReason.StepTooSmall);
        double span = Math.Min(Math.Abs(limit - t), 1e6 * Math.Max(1, Math.Abs(t)));
        double speed = Size(FirstSlope, y), size = Math.Max(Size(y, y), 1);
        double trial = Math.Min(speed > 0 ? 0.01 * size / speed : span, 1e-3 * span) * Math.Sign(limit - t);

        double[] moved = new double[y.Length], change = new double[y.Length];
        for (int i = 0; i < y.Length; i++)
            moved[i] = y[i] + trial * FirstSlope[i];
        Evaluate(t + trial, moved, change);
        for (int i = 0; i < y.Length; i++)
            change[i] -= FirstSlope[i];
        double step = Math.Min(Math.Sqrt(Math.Abs(trial) / Size(change, y)), 100 * Math.Abs(trial));
        return Math.Max(step > 0 ? step : 1e-6 * span, 100 * Shortest(t));
    }

    // A component that is zero and has no absolute tolerance sets no scale yet, and is left out.
    private double Size(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double largest = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double weight = problem.Tolerances.Weight(i, Math.Abs(y[i]));
            largest = Math.Max(largest, weight < 1e200 ? Math.Abs(x[i]) * weight : 0);
        }
        return largest;
    }
}
