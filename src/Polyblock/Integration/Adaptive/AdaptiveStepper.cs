namespace Polyblock;

/// <summary>What error-controlled methods share: the first step, and fitting the wanted step to the limits.</summary>
internal abstract class AdaptiveStepper(Problem problem) : Stepper
{
    protected const double ShortestStep = StepLimits.ShortestStep;

    protected FirstStep FirstStep { get; } = new(problem);

    protected Problem Problem => problem;

    /// <summary>The length of the next step to try; 0 before the first.</summary>
    public double Step { get; protected set; }

    /// <summary>f at the last restart.</summary>
    protected double[] FirstSlope { get; } = new double[problem.Size];

    public override double NextTime(double t, double limit) =>
        StepLimits.NextTime(t, limit, Step, problem.Options.MaxStep, HalvesLastSteps);

    protected virtual bool HalvesLastSteps => false;

    protected void Evaluate(double t, ReadOnlySpan<double> y, Span<double> dydt) => FirstStep.Evaluate(t, y, dydt);

    /// <summary>Sets <see cref="FirstSlope"/>, and returns a step on which Euler's method would about meet the tolerance.</summary>
    protected double EulerStep(double t, ReadOnlySpan<double> y, double limit)
    {
        Trouble = new(FailureReason.StepTooSmall);
        return FirstStep.Euler(t, y, limit, FirstSlope);
    }
}
